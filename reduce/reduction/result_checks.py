"""A second pair of eyes on the results, and the withholding of those that the data cannot support."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reduce.arrays import Array
from reduce.reduction.assumed_friction import LAMINAR_UNTIL
from reduce.reduction.ledger import Ledger
from reduce.reduction.lines import RECOVERY, USED, HeldLine, Stretch
from reduce.reduction.setup import Scene, Setup
from reduce.results.quantities import MEANINGS, split
from reduce.rig.geometry import Fitting
from reduce.uncertainty.estimates import Estimates

REATTACHED = 20  # step heights behind an expansion, about twice the length of the separated flow
SHORTEST_RECOVERY = 3  # diameters
COMPRESSIBLE_DROP, COMPRESSIBLE_MACH = 0.02, 0.2

_FROM_THE_GRADIENT = ("f", "f_fanning", "gradient", "f_inner", "f_outer", "Cf")
_FROM_THE_GAP = ("K", "alpha", "Kc", "Ke", "Cc", "Ce", "K2", "drop", "pressure_coefficient", "percent_loss")


def _unrecovered(fitting: Fitting, line: HeldLine, stretch: Stretch, scene: Scene, ledger: Ledger) -> Array:
    """Flag a line that the flow had not reached, and give the points where it is beyond use."""
    duct = fitting.ducts[-1]
    last = np.where(line.status == USED, stretch.x[:, stretch.members], -np.inf).max(axis=1)
    reach = (last - stretch.start) / stretch.diameter
    short = np.zeros(ledger.points, dtype=bool)
    if fitting.kind in ("diffuser", "expansion", "insert") and stretch.chosen is None:
        jet = scene.shape.sections[fitting.name if fitting.throat else fitting.ducts[0]].hydraulic_diameter
        least = np.maximum(SHORTEST_RECOVERY, REATTACHED * (1 - jet / stretch.diameter) / 2)
        short = line.measured & ((reach < least) | (~line.straight & (reach < RECOVERY)))
    ledger.flag_points(
        short,
        "not_recovered",
        lambda point: (
            f"The taps of {duct} end {reach[point]:.2g} diameters behind {fitting.name}, before the "
            f"pressure has recovered, so neither its loss nor f in {duct} can be had. Add taps further "
            f"downstream: recovery takes up to {RECOVERY} diameters."
        ),
    )
    ledger.flag_points(
        line.measured & ~line.straight & ~short,
        "not_recovered",
        lambda point: (
            f"The pressure along {duct} is still bending at its last taps, {reach[point]:.3g} diameters "
            f"behind {fitting.name}, so the loss and f may be further out than their uncertainties say. "
            "Check those taps, or add some further downstream."
        ),
    )
    # The length of a recovery changes little with the flow, but at low flow it is lost in the noise.
    seen = line.measured & (short | ~line.straight)
    ledger.flag_points(
        line.measured & ~seen & (seen.sum() >= max(2, 0.25 * line.measured.sum())),
        "not_recovered",
        f"At {seen.sum()} other points the pressure along {duct} had not recovered by its last taps. It may "
        "be so here too, by too little to see, so the loss and f may be further out than their "
        "uncertainties say.",
    )
    return short


def _rising(duct: str, estimates: Estimates, ledger: Ledger) -> Array:
    if f"{duct}.gradient" not in estimates.values:
        return np.zeros(ledger.points, dtype=bool)
    gradient = estimates.interval(f"{duct}.gradient")
    ledger.flag_points(
        gradient.value >= 0,
        "pressure_rising",
        lambda point: (
            f"The pressure does not fall along {duct} ({gradient.value[point]:+.3g} ± "
            f"{gradient.U95[point]:.2g} Pa/m), which friction cannot do. Check the order of the taps, the "
            "sign and zero of the readings, any slope of the duct, and whether the flow is still "
            "recovering there."
        ),
    )
    return gradient.value > 1.5 * gradient.U95


def withhold(
    setup: Setup,
    estimates: Estimates,
    scene: Scene,
    lines: Mapping[str, tuple[HeldLine, Stretch]],
    ledger: Ledger,
) -> Estimates:
    rig, blank = setup.rig, dict[str, Array]()
    rising = {duct.name: _rising(duct.name, estimates, ledger) for duct in rig.duct}
    for fitting in (fitting for fitting in rig.fitting if fitting.name in setup.held.fittings):
        duct = fitting.ducts[-1]
        short = (
            _unrecovered(fitting, *lines[duct], scene, ledger)
            if len(lines[duct][1].members)
            else rising[duct]
        )
        blank |= {f"{duct}.{quantity}": short for quantity in _FROM_THE_GRADIENT}
        lost = short | rising[fitting.ducts[0]] | rising[duct]
        blank |= {f"{fitting.name}.{quantity}": lost for quantity in (*_FROM_THE_GAP, "C")}
        for probes, what in (
            (("before", "after"), "its loss"),
            (("tap", "line"), f"what tap {fitting.own_tap} gives"),
        ):
            held = [setup.held.fittings[fitting.name].get(name) for name in probes]
            ledger.flag_points(
                np.logical_or.reduce([~probe.valid for probe in held if probe]) & np.isfinite(setup.usable),
                "no_loss",
                f"No readings link the taps that {fitting.name} needs, so {what} is left blank. It takes a "
                "tap in developed flow on each side, read against one datum or against each other.",
            )
    blank = {name: where for name, where in blank.items() if name in estimates.values and where.any()}
    blank = {
        name: where
        for name, where in blank.items()
        if split(name)[0] not in {split(key)[0] for key in rig.given}
    }
    values = {name: np.where(where, np.nan, estimates.values[name]) for name, where in blank.items()}
    contributions = {name: estimates.contributions[name] * ~where for name, where in blank.items()}
    return replace(
        estimates,
        values={**estimates.values, **values},
        contributions={**estimates.contributions, **contributions},
    )


def check_losses(fitting: Fitting, estimates: Estimates, ledger: Ledger) -> None:
    own = {
        split(name)[1]: value for name, value in estimates.values.items() if split(name)[0] == fitting.name
    }
    for quantity in ("alpha" if "alpha" in own else "K", "K1", "K2", "C"):
        if quantity in own:
            _check_loss(fitting, quantity, own, estimates, ledger)
    if "entrance_length" in own and (
        count := (np.isnan(own["entrance_length"]) & np.isfinite(own["C"])).sum()
    ):
        ledger.notes.append(
            f"At {count} of {ledger.points} points {fitting.name} has no entrance length: too few taps "
            "stand clearly above the developed line. Add taps nearer the entrance, or use a finer "
            "instrument."
        )


def _check_loss(
    fitting: Fitting, quantity: str, own: Mapping[str, Array], estimates: Estimates, ledger: Ledger
) -> None:
    # A laminar profile has a κ of up to 2, so on κ = 1 a true loss can look negative.
    widens = fitting.kind in ("diffuser", "expansion")
    least = np.where(own["Re"] < LAMINAR_UNTIL, own["sigma"] ** 2 - 1, 0.0) if widens else 0.0
    negative = own[quantity] < least
    if negative.any():
        U95 = estimates.interval(f"{fitting.name}.{quantity}").U95
        ledger.flag_points(
            negative,
            "negative_loss",
            lambda point: (
                f"{MEANINGS[quantity].symbol} of {fitting.name} is negative ({own[quantity][point]:.3g} ± "
                f"{U95[point]:.2g}), which no fitting can give. Check the sign and zero of the pressures, "
                "the sizes and the flow meter, and that the taps are clear of the fitting."
            ),
        )


def check_compressibility(setup: Setup, scene: Scene, pressure: Array, ledger: Ledger) -> None:
    state, named = scene.state, bool(setup.rig.fluid.name and setup.rig.temperature)
    gas = setup.fluid.table().is_gas if named else state.density < 100
    if not gas.any():
        return
    sound = np.sqrt(1.4 * state.pressure / state.density)
    sound = setup.fluid.table().at("sound_speed", state.temperature, state.pressure) if named else sound
    mach = np.max([stream.V for stream in scene.streams.values()], axis=0) / sound
    drop = (
        np.fmax.reduce(pressure, axis=1, initial=-np.inf) - np.fmin.reduce(pressure, axis=1, initial=np.inf)
    ) / state.pressure
    ledger.flag_points(
        gas & ((drop > COMPRESSIBLE_DROP) | (mach > COMPRESSIBLE_MACH)),
        "compressible",
        lambda point: (
            f"The pressure changes by {100 * max(drop[point], 0):.2g} % of its absolute value along the "
            f"rig, at up to Mach {mach[point]:.2f}, so the gas is compressible and one density does not fit "
            "every tap. Give the mean absolute pressure in [fluid], and expect errors of about half that "
            "change."
        ),
    )
