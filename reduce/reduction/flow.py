"""The volume flow as a function of the inputs, however it was measured."""

from collections.abc import Callable, Mapping

import numpy as np

from reduce.arrays import Array
from reduce.errors import RigError
from reduce.physics import meters
from reduce.physics.sections import Section
from reduce.reduction.fluid import Fluid, State
from reduce.reduction.ledger import Ledger
from reduce.reduction.signals import Signal, Signals
from reduce.rig.flow import Meter
from reduce.rig.model import Rig
from reduce.uncertainty.propagation import Values
from reduce.uncertainty.sources import Z95, Source

FlowFunction = Callable[[Values, State, Mapping[str, Section]], Array]


def _as_volume(signal: Signal, x: Values, state: State) -> Array:
    return signal(x) / state.density if signal.kind.startswith("mass") else signal(x)


def _standard_coefficients(meter: Meter, signals: Signals, fluid: Fluid, ledger: Ledger) -> None:
    """C and ε become inputs, held at each point's own flow, with the standard's uncertainties as biases."""
    x = ledger.nominal
    state, pipe, bore = fluid.state(x), signals["flow.meter.pipe"](x), signals["flow.meter.bore"](x)
    if (bore >= pipe).any():
        raise RigError(
            "the bore is not smaller than the pipe", "Check both, and their units.", place="flow.meter.bore"
        )
    exponent = np.full(ledger.points, np.nan)
    if fluid.rig.fluid.name:
        sound = fluid.table().at("sound_speed", state.temperature, state.pressure)
        exponent = np.where(fluid.table().is_gas, state.density * sound**2 / state.pressure, np.nan)
    design = "orifice" if meter.kind == "orifice" else meter.finish or "machined"
    taps = "D" if meter.taps == "D and D/2" else meter.taps or "corner"
    drop = state.pressure_of(signals["flow.meter.dp"], x)
    found = meters.discharge(
        design, taps, pipe, bore, drop, (state.pressure, state.density, state.viscosity, exponent)
    )
    terms = [("expansibility", found.expansibility, found.expansibility_share)]
    if not meter.coefficient:
        terms.append(("discharge coefficient", found.coefficient, found.coefficient_share))
        ledger.flag_points(
            ~found.within_limits & np.isfinite(found.Re),
            "meter_out_of_range",
            lambda point: (
                f"The {meter.kind} (pipe {pipe[point] * 1e3:.4g} mm, β {bore[point] / pipe[point]:.2f}, Re "
                f"{found.Re[point]:.0f}) is outside the limits of ISO 5167, so the flow may be further out "
                "than its uncertainty says. Calibrate the meter, and give its coefficient."
            ),
        )
    for name, value, share in terms:
        key = ledger.add_input(f"flow.meter.{name}", value)
        source = Source(key, f"meter {name}", "bias", "by ISO 5167", "meter", unit="%")
        ledger.add_effect(source, {key: value * share / Z95}, u=100 * share / Z95)


def _meter(meter: Meter, signals: Signals, fluid: Fluid, ledger: Ledger) -> FlowFunction:
    part = {
        key.removeprefix("flow.meter."): signal
        for key, signal in signals.items()
        if key.startswith("flow.meter.")
    }

    def pulses(x: Values, state: State, sections: Mapping[str, Section]) -> Array:
        frequency = part["frequency"](x) if meter.frequency else part["count"](x) / part["time"](x)
        return frequency / part["k_factor"](x)

    def calibrated(x: Values, state: State, sections: Mapping[str, Section]) -> Array:
        at = part["at"](x) * (state.density * state.gravity if part["at"].kind == "length" else 1.0)
        return _as_volume(part["flow"], x, state) * np.sqrt(state.pressure_of(part["dp"], x) / at)

    def standard(x: Values, state: State, sections: Mapping[str, Section]) -> Array:
        coefficient = part["coefficient"](x) if meter.coefficient else x["flow.meter.discharge coefficient"]
        coefficient, drop = coefficient * x["flow.meter.expansibility"], state.pressure_of(part["dp"], x)
        return (
            meters.mass_flow(coefficient, part["pipe"](x), part["bore"](x), drop, state.density)
            / state.density
        )

    if meter.kind in ("pulse", "calibrated"):
        return pulses if meter.kind == "pulse" else calibrated
    _standard_coefficients(meter, signals, fluid, ledger)
    return standard


def flow_function(rig: Rig, signals: Signals, fluid: Fluid, ledger: Ledger) -> FlowFunction:
    if rig.flow.meter:
        return _meter(rig.flow.meter, signals, fluid, ledger)
    if rig.flow.rate:
        return lambda x, state, sections: _as_volume(signals["flow.rate"], x, state)
    if rig.flow.collected:
        return lambda x, state, sections: (
            _as_volume(signals["flow.collected"], x, state) / signals["flow.time"](x)
        )
    return lambda x, state, sections: (
        signals["flow.velocity"](x) * sections[rig.flow.duct or rig.duct[0].name].area
    )
