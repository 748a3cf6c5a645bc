"""The readings that a rig's own instruments would show for the predicted flows and pressures."""

from collections.abc import Mapping

import numpy as np

from reduce.arrays import Array
from reduce.errors import RigError, suggest
from reduce.physics.properties import ATMOSPHERE
from reduce.planning.pressures import Prediction, predict_pressures
from reduce.reduction.binding import bind
from reduce.reduction.fluid import ROOM
from reduce.reduction.ledger import Ledger
from reduce.reduction.setup import Scene, Setup
from reduce.reduction.slots import HEAD, Slot, requests_of
from reduce.rig.channel import ByRow
from reduce.rig.model import Rig
from reduce.rig.options import Plan
from reduce.sampling.points import Points, Series
from reduce.units import KINDS, parse_unit

POINTS = 13
USUAL_RE, USUAL_TIME = (1e3, 1e5), 60.0
_ROUNDS = 6

# The reading that sets the flow, and the power of the flow that it follows.
_FOLLOWS_FLOW = {
    "flow.rate": 1,
    "flow.velocity": 1,
    "flow.collected": 1,
    "flow.time": -1,
    "flow.meter.dp": 2,
    "flow.meter.frequency": 1,
    "flow.meter.count": 1,
}


def _unit(rig: Rig, slot: Slot) -> str:
    """The unit that the data file would have, as far as the rig file tells it."""
    if isinstance(slot.channel.instrument, ByRow):
        raise RigError(
            "a plan needs one instrument for each channel", "Name the one to plan for.", place=slot.key
        )
    instrument = rig.instrument.get(slot.channel.instrument or "")
    if isinstance(slot.channel.unit, str):
        return slot.channel.unit
    if instrument and instrument.calibration and instrument.calibration.unit:
        return instrument.calibration.input or ""
    hints = (
        [error.extent.unit for error in instrument.biases + instrument.precision if error.extent.of == "unit"]
        if instrument
        else []
    )
    hints += [instrument.range[1].unit.text] if instrument and instrument.range else []
    hints += ["mm"] if instrument and instrument.is_column and slot.kinds == HEAD else []
    return next((hint for hint in hints if parse_unit(hint).kind in slot.kinds), KINDS[slot.kinds[0]][0])


def _points(rig: Rig, slots: Mapping[str, Slot], raw: Mapping[str, Array]) -> Points:
    series, texts, ones = {}, {}, np.ones(POINTS)
    read_alone = {tap for slot in slots.values() if not slot.tap for tap in slot.ends or ()}
    for key, slot in slots.items():
        for request in (
            requests_of(rig, {key: slot}) if slot.tap is None or slot.tap not in read_alone else ()
        ):
            if request.text:
                texts[request] = (_unit(rig, slot),) * POINTS
                continue
            idle = request.key != key or request.column in slot.channel.legs[1:]  # a zero, or a second leg
            header = str(request.column).replace("{tap}", str(slot.tap))
            series[request] = Series(
                header, _unit(rig, slot), 0 * ones if idle else raw[key], ones, np.nan * ones
            )
    names = tuple(str(number + 1) for number in range(POINTS))
    return Points(names, ("predicted",) * POINTS, series, texts)


def _conditions(plan: Plan, slots: Mapping[str, Slot], driver: str) -> dict[str, float]:
    """What the columns that neither the flow nor the pressures settle are taken to hold, in SI."""
    temperature, time = (
        plan.temperature.value if plan.temperature else ROOM,
        plan.time.value if plan.time else USUAL_TIME,
    )
    usual = {
        "temperature": temperature,
        "fluid.pressure": ATMOSPHERE,
        "flow.time": time,
        "flow.meter.time": time,
    }
    usual |= {f"wall.{key}": temperature + 10 for key in ("temperature", "inlet", "outlet")}
    usual |= {"flow.collected": plan.collected.value} if plan.collected else {}
    conditions = {}
    for key, slot in slots.items():
        if key in plan.assume:
            parse_unit(plan.assume[key].unit.text, *slot.kinds)
        if slot.channel.columns and not slot.ends and key != driver:
            if key not in plan.assume and key not in usual:
                remedy = f'Add assume = {{ "{key}" = "..." }} to [plan].'
                raise RigError("this comes from the readings, which a plan does not have", remedy, place=key)
            conditions[key] = plan.assume[key].value if key in plan.assume else usual[key]
    return conditions


def _flows(plan: Plan, setup: Setup, scene: Scene) -> Array:
    if plan.flow:
        low, high = (
            end.value / (scene.state.density if end.unit.kind == "mass flow" else 1.0) for end in plan.flow
        )
    else:
        sections = [scene.shape.sections[duct.name] for duct in setup.rig.duct]
        narrowest = min(sections, key=lambda section: section.area[0])
        per_Re = scene.state.viscosity / scene.state.density * narrowest.area / narrowest.hydraulic_diameter
        low, high = (Re * per_Re for Re in plan.Re or USUAL_RE)
    return np.minimum(low, high) * (np.maximum(low, high) / np.minimum(low, high)) ** np.linspace(
        0, 1, POINTS
    )


@np.errstate(all="ignore")
def planned_points(rig: Rig, plan: Plan, slots: Mapping[str, Slot]) -> tuple[Points, Prediction]:
    """Newton's method on the raw readings, so that zeros, calibrations and manometers all count as
    in a run."""
    drivers = [key for key in _FOLLOWS_FLOW if key in slots and slots[key].channel.columns]
    if not drivers or not rig.pressure:
        raise RigError(
            "a plan needs flow and pressures that are read from columns", "Give each a column.", place="flow"
        )
    driver = "flow.time" if plan.collected and "flow.time" in drivers else drivers[0]
    losses = [f"{fitting.name}.{'C' if fitting.into else 'K'}" for fitting in rig.fitting]
    for key in set(plan.assume) - {*slots, *losses}:
        raise RigError(f'"{key}" is nothing to assume', suggest(key, [*losses, *slots]), place="plan.assume")
    wanted: dict[str, Array | float] = {**_conditions(plan, slots, driver), driver: 1.0}
    raw = {key: np.ones(POINTS) for key, slot in slots.items() if slot.channel.columns}
    raw |= {
        key: raw[key] * parse_unit(_unit(rig, slots[key])).from_si(value) for key, value in wanted.items()
    }

    def shown(raw: Mapping[str, Array]) -> tuple[Setup, Scene, dict[str, Array]]:
        ledger = Ledger(POINTS)
        setup = bind(rig, slots, _points(rig, slots, raw), ledger)
        scene = setup.scene(ledger.nominal)
        values = {key: setup.signals[key](scene.x) for key in raw if key in setup.signals}
        return (
            setup,
            scene,
            values
            | {signal.slot.key: value for signal, value in zip(setup.readings, scene.readings, strict=True)},
        )

    prediction = Prediction({}, ())
    for _ in range(2 * _ROUNDS):
        setup, scene, values = shown(raw)
        if np.isfinite(scene.flow).all():
            wanted[driver] = (
                values[driver] * (_flows(plan, setup, scene) / scene.flow) ** _FOLLOWS_FLOW[driver]
            )
            prediction = predict_pressures(
                setup, scene, {key: value.value for key, value in plan.assume.items()}
            )
            for signal in setup.readings:
                plus, minus = signal.slot.ends or ("", None)
                wanted[signal.slot.key] = prediction.pressures[plus] - prediction.pressures.get(
                    minus or "", 0.0
                )
        steps = {key: 1e-6 * np.maximum(np.abs(raw[key]), 1e-3) for key in wanted}
        nudged = shown(raw | {key: raw[key] + step for key, step in steps.items()})[2]
        raw |= {
            key: raw[key] + (wanted[key] - values[key]) * step / (nudged[key] - values[key])
            for key, step in steps.items()
        }
    if not prediction.pressures or not np.allclose(scene.flow, _flows(plan, setup, scene), rtol=1e-3, atol=0):
        cause = "the flow meter cannot show these flows, or the fluid is out of its range"
        raise RigError(cause, "Give a range of flow that it can, and check the temperature.", place="plan")
    return _points(rig, slots, raw), prediction
