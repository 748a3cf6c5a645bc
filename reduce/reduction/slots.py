"""Every number that a rig needs, by its key in the rig file, and the columns to ask the data for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from numpy.polynomial.polynomial import polyfit, polyroots

from reduce.errors import RigError, suggest
from reduce.physics.sections import SHAPES
from reduce.rig.channel import ByRow, Channel
from reduce.rig.geometry import CrossSection
from reduce.rig.instrument import Calibration, Instrument
from reduce.rig.model import Rig
from reduce.sampling.points import Request
from reduce.units import parse_unit

Role = Literal["flow", "pressure", "temperature", "other"]
LENGTH, ANGLE, NUMBER, TEMPERATURE = ("length",), ("angle",), ("number",), ("temperature",)
HEAD = ("pressure", "length")
PLAIN = Instrument.model_construct()  # reads in its unit, with no stated error

_METER_KINDS = {
    "dp": HEAD,
    "pipe": LENGTH,
    "bore": LENGTH,
    "coefficient": NUMBER,
    "flow": ("volume flow", "mass flow"),
    "at": HEAD,
    "k_factor": ("per volume",),
    "frequency": ("frequency",),
    "count": NUMBER,
    "time": ("time",),
}
_FITTING_KINDS = {
    "angle": ANGLE,
    "convergence": ANGLE,
    "divergence": ANGLE,
    "spacing": LENGTH,
    "long_K": NUMBER,
}


@dataclass(frozen=True)
class Slot:
    key: str
    label: str  # what a technician would call it
    channel: Channel
    kinds: tuple[str, ...]
    role: Role = "other"
    tap: str | None = None  # the tap that "{tap}", or a row of the data, stands for
    ends: tuple[str, str | None] | None = None  # a pressure reading is p(first) − p(second or the datum)

    @property
    def entry(self) -> str:
        """The key of the table that it comes from, which may stand for many taps."""
        return self.key.removesuffix(f".{self.tap}") if self.tap else self.key


def _sizes(key: str, label: str, section: CrossSection) -> Iterator[Slot]:
    for size in SHAPES[section.shape].sizes:
        word = f"{size} diameter" if size in ("outer", "inner") else size
        yield Slot(f"{key}.{size}", f"{label} {word}", getattr(section, size), LENGTH)


def _stated(key: str, label: str, table: object, kinds: Mapping[str, tuple[str, ...]]) -> Iterator[Slot]:
    for name, kind in kinds.items():
        if channel := getattr(table, name):
            yield Slot(f"{key}.{name}", f"{label} {name.replace('_', ' ')}", channel, kind)


def _geometry(rig: Rig, taps: Mapping[str, Channel]) -> Iterator[Slot]:
    for duct in rig.duct:
        key = f"duct.{duct.name}"
        yield from _sizes(key, duct.name, duct)
        for index, channel in enumerate(duct.span or ()):
            yield Slot(f"{key}.span.{index + 1}", f"{duct.name} {('start', 'end')[index]}", channel, LENGTH)
        yield from _stated(key, duct.name, duct, {"roughness": LENGTH, "slope": ANGLE, "long_fRe": NUMBER})
    for fitting in rig.fitting:
        yield from _stated(f"fitting.{fitting.name}", fitting.name, fitting, _FITTING_KINDS)
        if fitting.throat:
            yield from _sizes(f"fitting.{fitting.name}.throat", f"{fitting.name} throat", fitting.throat)
    for name, channel in taps.items():
        yield Slot(f"taps.at.{name}", "tap positions", channel, LENGTH)


def _flow(rig: Rig) -> Iterator[Slot]:
    for name, label, kinds in (
        ("rate", "flow rate", ("volume flow", "mass flow")),
        ("velocity", "velocity", ("velocity",)),
        ("collected", "amount collected", ("mass", "volume")),
        ("time", "collection time", ("time",)),
    ):
        if channel := getattr(rig.flow, name):
            yield Slot(
                f"flow.{name}", label, channel, kinds, "flow" if name in ("rate", "velocity") else "other"
            )
    for slot in _stated("flow.meter", "meter", rig.flow.meter, _METER_KINDS) if rig.flow.meter else ():
        follows_flow = slot.key in ("flow.meter.dp", "flow.meter.frequency")
        yield Slot(slot.key, slot.label, slot.channel, slot.kinds, "flow" if follows_flow else "other")


def _conditions(rig: Rig) -> Iterator[Slot]:
    if rig.temperature:
        yield Slot("temperature", "temperature", rig.temperature, TEMPERATURE, "temperature")
    if rig.gravity:
        yield Slot("gravity", "gravity", rig.gravity, ("acceleration",))
    fluid = {
        "pressure": ("pressure",),
        "density": ("density",),
        "viscosity": ("viscosity", "kinematic viscosity"),
    }
    yield from _stated("fluid", "fluid", rig.fluid, fluid)
    if rig.wall:
        for slot in _stated(
            "wall", "wall", rig.wall, dict.fromkeys(("temperature", "inlet", "outlet"), TEMPERATURE)
        ):
            yield Slot(slot.key, slot.label, slot.channel, slot.kinds, "temperature")
    column = {"liquid_density": ("density",), "temperature": TEMPERATURE, "incline": ANGLE}
    for name, instrument in rig.instrument.items():
        yield from _stated(f"instrument.{name}", name, instrument, column)
    for name, channel in rig.given.items():
        yield Slot(f"given.{name}", f"given {name}", channel, NUMBER)


def _pressures(rig: Rig, taps: Mapping[str, Channel]) -> Iterator[Slot]:
    for index, entry in enumerate(rig.pressure):
        key = f"pressure.{index + 1}"
        plus, minus = entry.between or (entry.tap, None)
        for name in (plus, minus):
            if name not in (None, "{tap}", *taps):
                raise RigError(f'there is no tap "{name}"', suggest(str(name), taps), place=key)
        if not taps:
            raise RigError("the rig has no taps", 'Add [taps.at], with lines like a = "0.8 m".', place=key)
        if plus not in (None, "{tap}") and minus != "{tap}":
            label = f"pressure {plus} − {minus}" if minus else f"pressure at {plus}"
            yield Slot(key, label, entry, HEAD, "pressure", ends=(str(plus), minus))
        elif entry.is_pattern or rig.data.layout != "columns":
            for tap in (tap for tap in taps if tap not in (plus, minus)):
                ends = (str(plus), tap) if minus == "{tap}" else (tap, minus)
                yield Slot(f"{key}.{tap}", "pressure readings", entry, HEAD, "pressure", tap, ends)
        else:
            remedy = 'Add between = ["a", "b"] or tap = "a", or put {tap} in the column\'s name.'
            raise RigError("this does not say which tap it reads", remedy, place=key)


def rig_slots(rig: Rig, taps: Mapping[str, Channel]) -> dict[str, Slot]:
    slots = {
        slot.key: slot
        for slot in (*_geometry(rig, taps), *_flow(rig), *_conditions(rig), *_pressures(rig, taps))
    }
    for slot in slots.values():
        name = slot.channel.instrument
        if isinstance(name, str) and name not in rig.instrument:
            remedy = f"{suggest(name, rig.instrument)} Or add [instrument.{name}]."
            raise RigError(f'there is no instrument "{name}"', remedy, place=slot.key)
    return slots


def instruments_of(rig: Rig, slot: Slot) -> list[Instrument]:
    """Those that may read the slot."""
    name = slot.channel.instrument
    return (
        [rig.instrument[name]]
        if isinstance(name, str)
        else [PLAIN, *(rig.instrument.values() if name else ())]
    )


def _at_rest(channel: Channel, calibration: Calibration | None) -> tuple[str, float] | None:
    """The raw signal at which a calibration gives no flow."""
    written = calibration and (calibration.input or channel.unit)
    if calibration is None or not isinstance(written, str):
        return None
    terms = [term.value for term in calibration.coefficients]
    if calibration.points:
        readings, true = zip(*calibration.points, strict=True)
        terms = polyfit(readings, true, calibration.degree or 1).tolist()
    roots, unit = [root.real for root in polyroots(terms) if root.imag == 0], parse_unit(written)
    return (unit.kind, float(unit.to_si(min(roots, key=abs)))) if roots else None


def number_request(slot: Slot, instrument: Instrument, column: str | int, zero: bool = False) -> Request:
    if zero:
        return Request(column, "other", f"{slot.key}.zero", slot.tap if "{tap}" in str(column) else None)
    channel, limits = slot.channel, None
    instrument = instrument if isinstance(channel.instrument, str) else PLAIN
    if instrument.range:
        limits = instrument.range[1].unit.kind, instrument.range[0].value, instrument.range[1].value
    unit = channel.unit if isinstance(channel.unit, str) else None
    at_rest = _at_rest(channel, instrument.calibration) if slot.role == "flow" else None
    return Request(column, slot.role, slot.key, slot.tap, False, slot.tap is not None, limits, unit, at_rest)


def text_request(slot: Slot, by_row: ByRow) -> Request:
    return Request(
        by_row.column, "other", slot.key, slot.tap if "{tap}" in str(by_row.column) else None, text=True
    )


def requests_of(rig: Rig, slots: Mapping[str, Slot]) -> list[Request]:
    requests = []
    for slot in slots.values():
        channel, instruments = slot.channel, instruments_of(rig, slot)
        requests += [number_request(slot, instruments[0], column) for column in channel.columns]
        requests += [
            text_request(slot, key) for key in (channel.unit, channel.instrument) if isinstance(key, ByRow)
        ]
        for zero in filter(None, [channel.zero or instrument.zero for instrument in instruments]):
            requests += [number_request(slot, PLAIN, column, zero=True) for column in zero.columns]
    return list(dict.fromkeys(requests))
