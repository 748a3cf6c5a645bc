"""The limits' 95 % intervals: the profile of the sum of squares, widened by the errors that points share."""

from dataclasses import dataclass

import numpy as np

from reduce.analysis.regimes.fit import Fit
from reduce.analysis.regimes.naming import LAMINAR, TURBULENT, TURN
from reduce.analysis.regimes.result import Limit
from reduce.arrays import Array
from reduce.uncertainty.estimates import coverage_factor
from reduce.uncertainty.sources import Z95


@dataclass(frozen=True)
class Limits:
    fit: Fit
    limits: tuple[Limit, ...]
    inside: int | None  # the points between two limits
    open_ended: bool  # an interval reaches as far as the points allow


def find_limits(fit: Fit, names: tuple[str, ...], laminar_slope: float | None) -> Limits:
    """One limit for each joint, or two where laminar and turbulent lines meet with no transition seen."""
    search = fit.search(laminar_slope)
    best = search.best(fit.count)
    fit = fit.with_lines(best)
    ceiling = best.rss + float(coverage_factor(fit.scatter.dof)) ** 2
    hidden = names == (LAMINAR, TURBULENT) and search.allows(3)
    trials = search.within(search.best(3) if hidden else best, ceiling)
    x = trials.joints - fit.shear * trials.heights
    reach = fit.shear * np.sqrt(trials.variances * np.maximum(ceiling - trials.rss, 0))
    possible = x[0] - reach[0] <= x[-1] + reach[-1]
    if hidden:  # a middle line that merely continues an outer one is no transition
        slope = np.diff(trials.heights, axis=0)[0] / np.maximum(x[1] - x[0], 1e-9)
        possible &= np.abs(slope[:, None] - fit.slopes).min(axis=1) >= TURN
    values = np.resize(fit.limits, 1 if fit.count == 2 and names != (LAMINAR, TURBULENT) else 2)
    low = np.resize((x - reach).min(axis=1, where=possible, initial=np.inf), len(values))
    high = np.resize((x + reach).max(axis=1, where=possible, initial=-np.inf), len(values))

    inside = np.count_nonzero(fit.members(1)) if fit.count == 3 else None
    loose = inside is not None and inside < 2
    if not possible.any() or values[0] > values[-1] and not loose:  # upright, or leaning back
        low[:], high[:] = (x - reach).min(), (x + reach).max()
        values[:] = values.mean()
    low, high = np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1]
    if loose:
        values = _middle_of_gap(fit)
    low, high = np.minimum(low, values), np.maximum(high, values)

    shared = Z95 * np.resize(_shared_deviations(fit, loose), len(values))
    widen = np.add if loose else np.hypot  # the truth is as likely at a bracket's edge as at its middle
    bounds = np.array([values, values - widen(values - low, shared), values + widen(high - values, shared)])
    limits = tuple(Limit(*map(float, np.exp(np.clip(column, -700, 700)))) for column in bounds.T)
    return Limits(fit, limits, inside, search.reaches_end(trials.joints[:, possible]))


def _middle_of_gap(fit: Fit) -> Array:
    """With fewer than two points on the middle line, each limit is put midway between its neighbours."""
    x, joints = fit.series.x, fit.lines.joints
    before, after = (x[fit.kept & side] for side in (fit.u <= joints[0] + 1e-9, fit.u >= joints[1] - 1e-9))
    steps = np.sort([before.max(), *x[fit.members(1)], after.min()])
    return np.array([steps[:2].mean(), steps[-2:].mean()])


def _shared_deviations(fit: Fit, loose: bool) -> Array:
    """The standard uncertainty of each ln Re that comes from biases."""
    moves = []
    for k, joint in enumerate(fit.lines.joints):
        if loose:  # the limit goes with the points beside it
            moves.append(fit.series.biases[0][:, np.argmin(np.abs(fit.u - joint))])
            continue
        left, right = fit.response(k).at(joint), fit.response(k + 1).at(joint)
        slopes = fit.lines.slopes
        along = (right - left) / (slopes[k] - slopes[k + 1] or 1e-9)
        moves.append(along - fit.shear * (left + slopes[k] * along))
    return np.linalg.norm(moves, axis=1)
