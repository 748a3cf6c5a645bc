"""Each duct's line: which taps it goes through, with what weights, and how well it fits.

These choices are made once, from the nominal readings, and then held.
"""

from dataclasses import dataclass, fields

import numpy as np
from scipy.special import chdtrc

from reduce.arrays import Array
from reduce.physics.developed import SCATTER_CHANCE, Readings, choose_taps
from reduce.physics.lines import apply, diagonal, solve
from reduce.reduction.network import NO_FRAME, Network, Pattern
from reduce.reduction.noise import Noise
from reduce.results.graphs import STATUSES

USED, DEVELOPING, OFF_LINE, NEAR_FITTING, NOT_CHOSEN, IN_FITTING, MISSING = range(len(STATUSES))

RECOVERY = 35  # diameters: the longest recovery behind a turbulent expansion
ENTRY = 60  # diameters in which turbulent flow may still be developing; laminar flow takes 0.06·Re
WAKE = 10  # diameters behind a fitting in which the pressure may swing either way
APPROACH = 10  # diameters ahead of a duct's end in which what follows may be felt


@dataclass(frozen=True)
class Stretch:
    """What a line is fitted to. Arrays are (points,) or (points, taps of the whole rig)."""

    members: Array
    chosen: Array | None  # the members that the rig file names, if it does
    x: Array
    pressure: Array
    start: Array
    end: Array
    diameter: Array
    Re: Array
    follows_fitting: bool


@dataclass(frozen=True)
class HeldLine:
    """Arrays lead with the point; "taps" are the duct's own. Weights apply to the taps' pressures."""

    status: Array  # (points, taps)
    measured: Array  # whether the taps give a gradient
    slope: Array  # (points, taps): weights for the gradient
    levels: Array  # (points, frames, taps): weights for a point on the line, in each frame
    frames: Array  # (points, frames)
    residual: Array  # (points, taps)
    deviation: Array  # the standard deviation to expect of each residual
    noise: Array  # and of each tap's pressure
    fixed_share: Array  # the part of a tap's variance that is the same error at every point
    dof: Array
    scatter: Array  # the observed over the expected scatter
    exceeds: Array  # whether that is significant against a stated precision
    by_scatter: Array  # whether the scatter sets the readings' precision
    extra: Array  # the variance that each reading then has beyond the stated
    scatter_dof: Array
    straight: Array


def _blank(points: int, taps: int, frames: int) -> HeldLine:
    shapes = dict.fromkeys(("slope", "residual", "deviation", "noise", "fixed_share"), (points, taps))
    arrays = {field.name: np.zeros(shapes.get(field.name, points)) for field in fields(HeldLine)}
    arrays |= {name: np.zeros(points, dtype=bool) for name in ("measured", "exceeds", "by_scatter")}
    arrays |= {"status": np.full((points, taps), MISSING), "frames": np.full((points, frames), NO_FRAME)}
    return HeldLine(
        **arrays | {"levels": np.zeros((points, frames, taps)), "straight": np.ones(points, dtype=bool)}
    )


def _rough_slope(x: Array, pressure: Array, frames: Array) -> Array:
    """The median slope between neighbours in the duct's later part, to turn position errors into pressures."""
    pairs = np.flatnonzero(frames[1:] == frames[:-1])
    pairs = pairs[len(pairs) // 3 :]
    if not len(pairs):
        return np.zeros(len(x))
    run, rise = (values[:, pairs + 1] - values[:, pairs] for values in (x, pressure))
    return np.median(np.divide(rise, run, out=np.zeros_like(rise), where=np.abs(run) > 1e-6), axis=1)


def _trace(form: Array, covariance: Array) -> Array:
    return np.einsum("pij,pij->p", form, np.broadcast_to(covariance, form.shape))


def _gives_slope(used: Array, x: Array, in_frame: Array) -> Array:
    """Whether two used taps of one frame lie apart."""
    both = used[:, :, None] & in_frame
    reach = np.where(both, x[:, :, None], -np.inf).max(axis=1) - np.where(both, x[:, :, None], np.inf).min(
        axis=1
    )
    return (reach > 1e-6).any(axis=1)


def _statuses(
    stretch: Stretch, readings: Readings, in_frame: Array, points: Array, taps: Array
) -> tuple[Array, Array]:
    status, straight = np.full(readings.x.shape, USED), np.ones(len(points), dtype=bool)
    if stretch.chosen is not None:
        status[:, ~np.isin(taps, stretch.chosen)] = NOT_CHOSEN
        return status, straight
    if len(taps) > readings.design.shape[2]:
        choice = choose_taps(readings, stretch.x.shape[1])
        status = np.select(
            [choice.developing, choice.off_line, choice.near_end], [DEVELOPING, OFF_LINE, NEAR_FITTING], USED
        )
        straight = choice.straight
        # If only the last two taps lie beyond any recovery, they are better than a bent line through three.
        recovered = readings.x[:, -2] - stretch.start[points] >= RECOVERY * stretch.diameter[points]
        last_two = (
            ~straight
            & recovered
            & (readings.x[:, -3] - stretch.start[points] < RECOVERY * stretch.diameter[points])
        )
        last_two &= stretch.follows_fitting
        status[last_two, :-2], status[last_two, -2:], straight = DEVELOPING, USED, straight | last_two
    # A tap that is alone in its frame cannot be checked against the line, so it must not be in a wake.
    used = status == USED
    alone = (
        used
        & ((used @ in_frame.astype(int)) @ in_frame.T == 1)
        & _gives_slope(used, readings.x, in_frame)[:, None]
    )
    status[alone & readings.may_develop & stretch.follows_fitting] = DEVELOPING
    return status, straight


def _fit_pattern(stretch: Stretch, pattern: Pattern, noise: Noise, trusted: bool, line: HeldLine) -> None:
    points, own = pattern.points, np.flatnonzero(pattern.frames[stretch.members] != NO_FRAME)
    if not len(own):
        return
    taps, cells = stretch.members[own], np.ix_(pattern.points, own)
    x, pressure, matrix = (
        stretch.x[np.ix_(points, taps)],
        stretch.pressure[np.ix_(points, taps)],
        pattern.matrix[taps],
    )
    frames = np.unique(pattern.frames[taps])
    in_frame = pattern.frames[taps][:, None] == frames
    pressure = pressure - (pressure @ (in_frame / in_frame.sum(axis=0))) @ in_frame.T
    centred = x - x.mean(axis=1, keepdims=True)
    design = np.concatenate([np.broadcast_to(in_frame, (*x.shape, len(frames))), centred[:, :, None]], axis=2)
    everything = np.ones(x.shape, dtype=bool)
    sloped = _gives_slope(everything, x, in_frame)
    design[:, :, -1] *= sloped[:, None]

    # `unit` is the taps' covariance if each reading had a variance of 1. Any error common to a frame is
    # absorbed by its level, so adding one only keeps the matrix invertible.
    unit = matrix @ matrix.T
    common = (in_frame @ in_frame.T).astype(float) * (np.linalg.matrix_rank(unit) < len(taps))
    fixed = noise.bias.between_taps(points, matrix)
    diagonal(fixed)[:] += (
        _rough_slope(x, pressure, pattern.frames[taps])[:, None] ** 2 * noise.position[np.ix_(points, taps)]
    )
    stated = noise.stated.between_taps(points, matrix)
    expected = stated + fixed
    if noise.sampled.total.any():
        # A few repeats give each tap a variance too rough to weight it by, so the duct's taps share one.
        sampled = noise.sampled.between_taps(points, matrix)
        form = solve(design, np.broadcast_to(unit + common, stated.shape), everything)[1]
        room = _trace(form, unit)
        pooled = np.where(
            room > 1e-6, _trace(form, sampled) / np.maximum(room, 1e-6), diagonal(sampled).mean(axis=1)
        )
        expected += pooled[:, None, None] * unit
    precise = (noise.stated.total + noise.sampled.total)[points][:, matrix.any(axis=0)] > 0
    known = precise.all(axis=1) & precise.any(axis=1) & (diagonal(expected).max(axis=1) > 0)
    covariance = np.where(known[:, None, None], expected, unit)
    size = diagonal(covariance).mean(axis=1)[:, None, None]
    covariance = covariance + np.where(size > 0, size, 1.0) * (common + 1e-12 * np.eye(len(taps)))

    behind = (x - stretch.start[points, None]) / stretch.diameter[points, None]
    Re = stretch.Re[points, None]
    may_develop = behind < np.where(Re < 4000, np.maximum(ENTRY, 0.06 * Re), ENTRY)
    near_end = stretch.end[points, None] - x < APPROACH * stretch.diameter[points, None]
    wake = (behind < WAKE) & stretch.follows_fitting
    readings = Readings(x, pressure, covariance, design, known & trusted, may_develop, wake, near_end)
    status, line.straight[points] = _statuses(stretch, readings, in_frame, points, taps)
    used = status == USED
    measured = _gives_slope(used, x, in_frame)
    design[:, :, -1] *= measured[:, None]
    estimator, form = solve(design, covariance, used)
    has_frame = used @ in_frame
    line.status[cells], line.measured[points], line.slope[cells] = status, measured, estimator[:, -1]
    line.levels[np.ix_(points, range(len(frames)), own)] = estimator[:, :-1]
    line.frames[points, : len(frames)] = np.where(has_frame, frames, NO_FRAME)

    dof = used.sum(axis=1) - has_frame.sum(axis=1) - measured
    residual = pressure - apply(design, apply(estimator, pressure))
    chi2 = np.maximum((apply(form, residual) * residual).sum(axis=1), 0) * (dof > 0)
    due, per_unit = _trace(form, expected), np.maximum(_trace(form, unit), 1e-300)
    exceeds = known & (dof > 0) & (chdtrc(np.maximum(dof, 1), chi2) < SCATTER_CHANCE)
    by_scatter = (dof > 0) & (chi2 > due) & (exceeds | ~known | (not trusted))
    extra = np.where(by_scatter, (chi2 - due) / per_unit, 0.0)
    # Only this share of the scatter goes to the readings, and it must carry all of the scatter's doubt.
    share = (chi2 - due + _trace(form, stated)) / np.where(chi2 > 0, chi2, 1.0)
    line.dof[points], line.exceeds[points], line.by_scatter[points] = dof, exceeds, by_scatter
    line.extra[points], line.scatter_dof[points] = extra, np.where(by_scatter, dof * share**2, np.inf)
    line.scatter[points] = np.sqrt(chi2 / np.maximum(dof, 1))

    actual, miss = expected + extra[:, None, None] * unit, np.eye(len(taps)) - design @ estimator
    on_line = (has_frame @ in_frame.T) & measured[:, None]
    line.residual[cells] = np.where(on_line, residual, np.nan)
    line.deviation[cells] = np.sqrt(np.maximum(np.einsum("pij,pij->pi", miss @ actual, miss), 0))
    line.noise[cells] = np.sqrt(diagonal(actual))
    line.fixed_share[cells] = diagonal(fixed) / np.maximum(diagonal(actual), 1e-300)


def fit_line(stretch: Stretch, network: Network, noise: Noise, trusted: bool = True) -> HeldLine:
    """`trusted` says whether the stated precision is to be believed where the scatter does not refute it."""
    frames = max(len(np.unique(pattern.frames[stretch.members])) for pattern in network.patterns)
    line = _blank(len(stretch.x), len(stretch.members), max(frames, 1))
    for pattern in network.patterns:
        _fit_pattern(stretch, pattern, noise, trusted, line)
    return line


def is_understated(line: HeldLine) -> bool:
    """Whether so many points scatter beyond the stated precision that it cannot be believed at the rest."""
    return bool(line.exceeds.sum() >= max(2, 0.25 * (line.dof > 0).sum()))
