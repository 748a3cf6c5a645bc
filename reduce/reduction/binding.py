"""Joining a rig to its points: every input, every stated error, and the equations before any line
is chosen."""

from collections.abc import Collection, Mapping

import numpy as np

from reduce.errors import DataError
from reduce.reduction.binder import Binder
from reduce.reduction.flow import flow_function
from reduce.reduction.fluid import Fluid
from reduce.reduction.layout import TOUCHING, geometry, lay_out
from reduce.reduction.ledger import Ledger
from reduce.reduction.precision import add_precision, lend_scatter
from reduce.reduction.rounding import written_steps
from reduce.reduction.sanity import possible_points
from reduce.reduction.setup import Setup
from reduce.reduction.signals import Signal
from reduce.reduction.slots import Slot
from reduce.rig.model import Rig
from reduce.sampling.points import Points


def _check_readings(slots: Mapping[str, Slot], readings: list[Signal], read: Collection[str | None]) -> None:
    for entry in dict.fromkeys(slot.entry for slot in slots.values() if slot.tap):
        own = [slot for slot in slots.values() if slot.entry == entry]
        found = any(signal.slot in own for signal in readings)
        for slot in (slot for slot in own if slot.tap not in read or not found):
            column = str(slot.channel.columns[0]).replace("{tap}", str(slot.tap))
            remedy = "Check the column's name with `reduce inspect`, or take the tap out of [taps]."
            raise DataError(f'the data has no column "{column}" for tap {slot.tap}', remedy, place=entry)
    if readings and not any(signal.present.any() for signal in readings):
        raise DataError(
            "the pressure columns hold no numbers", "Check them with `reduce inspect`.", place="pressure"
        )


def bind(rig: Rig, slots: Mapping[str, Slot], points: Points, ledger: Ledger) -> Setup:
    binder = Binder(rig, points, ledger)
    signals = {key: signal for key, slot in slots.items() if (signal := binder.bind(slot))}
    readings = [signal for signal in signals.values() if signal.slot.ends]
    taps = [key.removeprefix("taps.at.") for key in slots if key.startswith("taps.at.")]
    read = {tap for signal in readings for tap in signal.slot.ends or ()}
    _check_readings(slots, readings, read)
    timed = [signals[key].parts[0].sensors[0] for key in ("flow.collected", "flow.time") if key in signals]
    ledger.steps = written_steps(binder.sensors.values())
    add_precision(binder.sensors, binder.precision, points.scatter, timed, ledger)
    lend_scatter(binder.sensors, binder.precision, binder.zeroed, ledger)

    possible, x = possible_points(rig, signals, ledger), ledger.nominal
    if unread := [tap for tap in taps if tap not in read]:
        ledger.notes.append(f"No [[pressure]] reads these taps, so they were not used: {', '.join(unread)}.")
    layout = lay_out(rig, signals, [tap for tap in taps if tap in read], x)
    fluid = Fluid(rig, signals, ledger)
    flow, state, shape = (
        flow_function(rig, signals, fluid, ledger),
        fluid.state(x),
        geometry(rig, signals, layout.taps, x),
    )
    rate = flow(x, state, shape.sections)
    measured = np.logical_and.reduce(
        [signal.present for key, signal in signals.items() if key.startswith("flow.")]
    )
    ledger.flag_points(
        ~((rate > 0) & np.isfinite(rate)) & measured & possible & np.isfinite(state.density),
        "no_flow",
        "The flow is zero or backwards, so the point is left blank. If these are the readings at rest, "
        "give any that is not 0 as its channel's zero: a single row is not taken off the others by itself.",
    )
    usable = possible & (rate > 0) & np.isfinite(rate * state.density)
    narrower = {
        fitting.name: min(
            fitting.ducts, key=lambda duct: np.nanmedian(shape.sections[duct].area) // TOUCHING**2
        )
        for fitting in rig.fitting
    }
    return Setup(rig, signals, readings, layout, fluid, flow, np.where(usable, 1.0, np.nan), narrower)
