"""The reduction of one run, step by step: bind, choose the lines, propagate, check."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reduce.arrays import Array
from reduce.reduction import methods
from reduce.reduction.assumed_friction import assume_friction
from reduce.reduction.binding import bind
from reduce.reduction.equations import reduction_equations
from reduce.reduction.friction_checks import check_friction
from reduce.reduction.graphs import profiles, working_graphs
from reduce.reduction.layout import TOUCHING
from reduce.reduction.ledger import Ledger
from reduce.reduction.line_scatter import add_line_scatter
from reduce.reduction.lines import ENTRY, USED, HeldLine, Stretch, fit_line, is_understated, neighbours_floor
from reduce.reduction.network import NO_FRAME, Network, link
from reduce.reduction.noise import reading_noise
from reduce.reduction.probes import Prober
from reduce.reduction.result_checks import check_compressibility, check_losses
from reduce.reduction.setup import Held, Scene, Setup
from reduce.reduction.slots import Slot
from reduce.reduction.subjects import labels_of, subjects_of
from reduce.reduction.tap_checks import check_taps
from reduce.reduction.withholding import withhold
from reduce.results.graphs import Graphs
from reduce.results.record import Record
from reduce.rig.model import Rig
from reduce.sampling.points import Points
from reduce.uncertainty.estimates import Estimates
from reduce.uncertainty.propagation import Model, propagate

TURBULENT = 4000  # the Re from which Singh's regions are reported

Lines = dict[str, tuple[HeldLine, Stretch]]


@dataclass(frozen=True)
class Reduction:
    record: Record
    model: Model  # for Monte Carlo


def _present(setup: Setup, scene: Scene, x: Array) -> Array:
    """The readings that can be used: made, convertible, and at taps whose place is known and in
    their duct."""
    layout = setup.layout
    placed = np.column_stack([setup.signals[f"taps.at.{tap}"].present for tap in layout.taps])
    for duct, taps in layout.members.items():
        start, end = (end[:, None] for end in scene.shape.spans[duct])
        placed[:, taps] &= (x[:, taps] >= start - TOUCHING) & (x[:, taps] <= end + TOUCHING)
    ends = [[layout.taps.index(tap) for tap in signal.slot.ends or () if tap] for signal in setup.readings]
    made = np.column_stack(
        [
            signal.present & placed[:, taps].all(axis=1)
            for signal, taps in zip(setup.readings, ends, strict=True)
        ]
    )
    return made & np.isfinite(np.column_stack(scene.readings)) & np.isfinite(setup.usable)[:, None]


def _fit_lines(setup: Setup, scene: Scene, x: Array, ledger: Ledger) -> tuple[Network, Array, Lines]:
    rig, layout, datum = setup.rig, setup.layout, len(setup.layout.taps)
    positions = [setup.signals[f"taps.at.{tap}"] for tap in layout.taps]
    noise, present = (
        reading_noise(setup.readings, positions, scene.state, ledger),
        _present(setup, scene, x),
    )
    ends = [
        (layout.taps.index(plus), layout.taps.index(minus) if minus else datum)
        for plus, minus in (signal.slot.ends or ("", None) for signal in setup.readings)
    ]
    network = link(ends, datum, present, noise.stated.total + noise.sampled.total + noise.bias.total)
    pressure = network.pressures(np.where(present, np.column_stack(scene.readings), 0.0))
    lines = {}
    for duct in rig.duct:
        chosen = None if duct.use_taps is None else np.flatnonzero(np.isin(layout.taps, duct.use_taps))
        stream, follows = scene.streams[duct.name], rig.fitting_before(duct.name) is not None
        span, diameter = scene.shape.spans[duct.name], stream.section.hydraulic_diameter
        stretch = Stretch(
            layout.members[duct.name],
            chosen,
            x,
            pressure,
            *span,
            diameter,
            stream.Re,
            follows,
            np.zeros(ledger.points),
        )
        line = fit_line(stretch, network, noise)
        if (floor := neighbours_floor(line, stream.Re)).any():
            stretch = replace(stretch, least_variance=floor)
            line = fit_line(stretch, network, noise)
        if is_understated(line):
            line = fit_line(stretch, network, noise, trusted=False)
            ledger.flag_run(
                "precision_understated",
                f"Over the run, the taps of {duct.name} scatter more than their precision allows, so each "
                "point takes its own line's scatter where that is the larger. Check any precision that was "
                "stated, and the taps.",
            )
        lines[duct.name] = line, stretch
    add_line_scatter(
        setup.readings,
        scene.readings,
        layout,
        {duct: line for duct, (line, _) in lines.items()},
        noise,
        ledger,
    )
    return network, pressure, lines


def _hold(setup: Setup, scene: Scene, prober: Prober, x: Array, pressure: Array, ledger: Ledger) -> Held:
    rig, laws = setup.rig, {}
    for duct in rig.duct:
        line = prober.lines[duct.name]
        needed = ~line.measured & (line.frames != NO_FRAME).any(axis=1)
        if needed.any() and any(duct.name in fitting.ducts for fitting in rig.fitting):
            laws[duct.name] = assume_friction(duct, scene.streams[duct.name].Re, needed, ledger)
    slopes = {duct.name: prober.slope(duct.name) for duct in rig.duct}
    return Held(
        slopes, laws, {fitting.name: prober.of_fitting(fitting, pressure, x) for fitting in rig.fitting}
    )


def _check(
    setup: Setup, scene: Scene, lines: Lines, graphs: Graphs, estimates: Estimates, ledger: Ledger
) -> None:
    for duct in setup.rig.duct:
        length, developing = 1.0, np.zeros(ledger.points, dtype=bool)
        if duct.name in lines and len(lines[duct.name][1].members):
            line, stretch = lines[duct.name]
            check_taps(
                duct.name,
                graphs.lines[duct.name].taps,
                line,
                stretch,
                np.isfinite(setup.usable),
                duct.name in setup.held.laws,
                ledger,
            )
            x = stretch.x[:, stretch.members]
            nearest = np.where(line.status == USED, x, np.inf).min(axis=1) - stretch.start
            length, developing = (
                float(np.median(np.ptp(x, axis=1))),
                (line.dof == 0) & (nearest < ENTRY / 6 * stretch.diameter),
            )
        check_friction(duct, scene.shape.sections[duct.name], estimates, length, developing, ledger)
    for fitting in setup.rig.fitting:
        check_losses(fitting, estimates, ledger)
    check_compressibility(setup, scene, graphs.pressure, ledger)


@np.errstate(all="ignore")  # a missing or impossible reading travels as NaN, and is flagged
def reduce_points(rig: Rig, slots: Mapping[str, Slot], points: Points) -> Reduction:
    ledger = Ledger(len(points.names))
    setup = bind(rig, slots, points, ledger)
    scene, lines, held = setup.scene(ledger.nominal), Lines(), Held()
    nothing = np.zeros((ledger.points, 0))
    graphs = Graphs((), nothing, nothing, nothing, nothing, nothing.astype(int), {})
    if setup.readings:
        x = np.column_stack(scene.shape.positions)
        network, pressure, lines = _fit_lines(setup, scene, x, ledger)
        prober = Prober(setup.layout, network, {duct: line for duct, (line, _) in lines.items()})
        held = _hold(setup, scene, prober, x, pressure, ledger)
        graphs = working_graphs(replace(setup, held=held), scene, network, prober.lines, x, pressure)
    annuli = {
        duct.name: scene.streams[duct.name].Re >= TURBULENT for duct in rig.duct if duct.shape == "annulus"
    }
    turbulent = {duct: np.where(fast, 1.0, np.nan) for duct, fast in annuli.items() if fast.any()}
    setup = replace(setup, held=replace(held, turbulent=turbulent))

    model = Model(partial(reduction_equations, setup), dict(ledger.nominal), tuple(ledger.effects.values()))
    estimates = withhold(setup, propagate(model), scene, lines, ledger)
    _check(setup, scene, lines, graphs, estimates, ledger)
    subjects = subjects_of(setup)
    record = Record(
        title=rig.title,
        points=points.names,
        origins=points.origins,
        subjects=subjects,
        estimates=estimates,
        graphs=graphs,
        point_flags=tuple(
            (*points.point_flags.get(p, ()), *ledger.point_flags.get(p, ())) for p in range(ledger.points)
        ),
        flags=(*points.flags, *ledger.flags),
        labels=labels_of(setup, scene, estimates),
        profiles=tuple(profiles(setup, scene, graphs, estimates)),
        traces=points.traces,
        notes=(*points.notes, *ledger.notes),
        exact=tuple(ledger.exact),
        methods=methods.describe(
            setup, {duct: line for duct, (line, _) in lines.items()}, subjects, estimates
        ),
        checksums=points.checksums,
    )
    return Reduction(record, model)
