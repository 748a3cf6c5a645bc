"""How the flow is measured."""

from typing import Literal, Self

from pydantic import model_validator

from reduce.rig.base import Spec
from reduce.rig.channel import Measured

# kind: (the keys it needs, the keys it may have)
_METER_KEYS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "orifice": (("dp", "pipe", "bore"), ("taps", "coefficient")),
    "venturi": (("dp", "pipe", "bore"), ("finish", "coefficient")),
    "calibrated": (("dp", "flow", "at"), ()),
    "pulse": (("k_factor",), ("frequency", "count", "time")),
}


class Meter(Spec):
    kind: Literal["orifice", "venturi", "calibrated", "pulse"]
    dp: Measured | None = None
    pipe: Measured | None = None
    bore: Measured | None = None
    taps: Literal["corner", "flange", "D and D/2"] | None = None
    finish: Literal["machined", "cast", "welded"] | None = None
    coefficient: Measured | None = None
    flow: Measured | None = None
    at: Measured | None = None
    k_factor: Measured | None = None
    frequency: Measured | None = None
    count: Measured | None = None
    time: Measured | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        among = tuple(key for key in type(self).model_fields if key != "kind")
        self.keys_for(f'kind = "{self.kind}"', among, *_METER_KEYS[self.kind])
        if self.kind in ("orifice", "venturi"):
            self.one_of(*_METER_KEYS[self.kind][1])
        if self.kind == "pulse":
            counted = self.one_of("frequency", "count") == "count"
            self.keys_for("a count" if counted else "a frequency", ("time",), ("time",) if counted else ())
        return self


class Flow(Spec):
    rate: Measured | None = None
    collected: Measured | None = None
    time: Measured | None = None
    velocity: Measured | None = None
    duct: str | None = None
    meter: Meter | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        way = self.one_of("rate", "collected", "velocity", "meter")
        needs, may = ("time",) if way == "collected" else (), ("duct",) if way == "velocity" else ()
        self.keys_for(f"a flow given by {way}", ("time", "duct"), needs, may)
        return self
