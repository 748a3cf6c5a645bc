"""The tables that ask for analyses and set how results are shown. None of them changes a point's results."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from reduce.rig.base import Spec, as_list
from reduce.rig.instrument import SizeField
from reduce.rig.quantity import Quantity, quantity_of, validator
from reduce.units import parse_unit

Names = Annotated[tuple[str, ...], BeforeValidator(as_list)]


def _unit_of(*kinds: str) -> Any:
    return validator(lambda text: parse_unit(str(text), *kinds).text)


class DisplayUnits(Spec):
    length: Annotated[str, _unit_of("length")] | None = None
    pressure: Annotated[str, _unit_of("pressure")] | None = None
    velocity: Annotated[str, _unit_of("velocity")] | None = None
    flow: Annotated[str, _unit_of("volume flow")] | None = None
    temperature: Annotated[str, _unit_of("temperature")] | None = None


class Report(Spec):
    units: Annotated[DisplayUnits, BeforeValidator(lambda units: _system(units))] = (
        DisplayUnits.model_construct()
    )
    friction: Literal["darcy", "fanning"] = "darcy"


def _system(written: Any) -> Any:
    if not isinstance(written, str):
        return written
    if written.upper() not in ("SI", "US"):
        raise ValueError(f'"{written}" is not a system of units. Write "SI", "US" or a table of units.')
    us = {"length": "ft", "pressure": "psi", "velocity": "ft/s", "flow": "gpm", "temperature": "°F"}
    return us if written.upper() == "US" else {}


class Regimes(Spec):
    find: bool = True
    laminar_slope: Annotated[float, Field(ge=-1.5, le=-0.4)] | None = None
    by: str | int | None = None


class Published(Spec):
    """A table of others' values. With `tolerance`, its rows are set beside the averages that they match."""

    file: str
    label: str | None = None
    tolerance: Annotated[float, Field(gt=0)] | None = None


class Average(Spec):
    result: str
    by: Names = ()
    min: Mapping[str, float] = Field(default_factory=dict)
    max: Mapping[str, float] = Field(default_factory=dict)
    published: Annotated[tuple[Published, ...], BeforeValidator(as_list)] = ()


class Plan(Spec):
    Re: tuple[Annotated[float, Field(gt=0)], Annotated[float, Field(gt=0)]] | None = None
    flow: tuple[Annotated[Quantity, quantity_of("volume flow", "mass flow")], ...] | None = None
    temperature: Annotated[Quantity, quantity_of("temperature")] | None = None
    collected: Annotated[Quantity, quantity_of("mass", "volume")] | None = None
    time: Annotated[Quantity, quantity_of("time")] | None = None
    target: Mapping[str, SizeField] = Field(default_factory=dict)
    assume: Mapping[str, Annotated[Quantity, quantity_of()]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for pair in (("Re", "flow"), ("collected", "time")):
            if self.stated(*pair):
                self.one_of(*pair)
        if self.flow is not None and (len(self.flow) != 2 or min(end.value for end in self.flow) <= 0):
            raise ValueError('flow is a range above zero. Write it like ["2 L/min", "20 L/min"].')
        if any(amount.value <= 0 for amount in (self.collected, self.time) if amount):
            raise ValueError("the amount collected and its time must be above zero. Correct the value.")
        return self
