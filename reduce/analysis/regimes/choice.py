"""Choose the fit whose lines are regimes, leaving out far ends that bend away from them."""

from dataclasses import dataclass

import numpy as np

from reduce.analysis.regimes import slips
from reduce.analysis.regimes.fit import Fit, settle
from reduce.analysis.regimes.naming import (
    LAMINAR,
    LAMINAR_SLOPES,
    TURBULENT,
    TURBULENT_SLOPES,
    name_lines,
    name_whole,
    stretches,
)
from reduce.analysis.regimes.series import Series
from reduce.arrays import Array
from reduce.uncertainty.significance import chance

_SHORTEST = np.log(4)  # a bent line is not cut below this range of Re,
_FEWEST = 6  # nor below this many points


@dataclass(frozen=True)
class Choice:
    fit: Fit  # perhaps of only the points nearer to transition
    names: tuple[str, ...]  # of its lines; none if the series cannot be named
    slips: Array  # among all the points


def choose(series: Series) -> Choice:
    whole = _with_ends(settle(series, slips.screen(series.x, series.y)))
    fit, kept, named = whole, whole.kept.copy(), None
    for _ in range(4):
        names = name_lines(fit)
        if names:
            named = Choice(fit, names, ~kept)
        low, high = _straight_range(fit, names, fit.series.x[-1] < series.x[-1])
        inside = (series.x >= max(low, fit.series.x[0])) & (series.x <= min(high, fit.series.x[-1]))
        if not _FEWEST <= np.count_nonzero(inside & kept) < np.count_nonzero(fit.kept):
            break
        fit = settle(series.take(inside), kept[inside])
        kept[inside] = fit.kept
    if named:
        return named
    if whole.count == 3 and (names := name_lines(fit := whole.refitted(2))):
        return Choice(fit, names, ~whole.kept)
    fit = whole.refitted(1)
    name = name_whole(whole, fit)
    return Choice(fit, (name,) if name else (), ~whole.kept)


def _with_ends(fit: Fit) -> Fit:
    """Take back a run of slips at either end, if it makes sense as a regime that the series just reaches."""
    inner = np.flatnonzero(fit.kept)
    for end in (slice(inner[-1] + 1, None), slice(0, inner[0])):
        run = fit.residuals[end]
        if len(run) > 1 and abs(np.sign(run).sum()) == len(run):
            kept = fit.kept.copy()
            kept[end] = True
            other = settle(fit.series, kept)
            if other.kept[kept].all() and len(name_lines(other) or ()) >= max(fit.count, 2):
                fit = other
    return fit


def _straight_range(fit: Fit, names: tuple[str, ...] | None, cut: bool) -> tuple[float, float]:
    """The range of ln Re to fit next. Rough walls, and even smooth ones, curve over decades of Re."""
    if names:
        low = fit.limits[0] - (_reach(fit, 0, False) if names[0] == LAMINAR else np.inf)
        return low, fit.limits[-1] + (_reach(fit, fit.count - 1, cut) if names[-1] == TURBULENT else np.inf)
    if fit.count == 3:  # a joint may have been spent on a bend, and have hidden a limit
        first, middle, last = stretches(fit)
        if middle.may_be(TURBULENT_SLOPES) and last.may_be(TURBULENT_SLOPES):
            return -np.inf, np.inf if first.may_be(TURBULENT_SLOPES) else fit.limits[1]
        if middle.may_be(LAMINAR_SLOPES) and not last.may_be(LAMINAR_SLOPES):
            return fit.limits[0], np.inf
    if fit.count > 1:  # or a gauge's zero may have bent the lowest points out of recognition
        dy = fit.series.biases[1]
        bends = np.linalg.norm(dy - dy[:, -1:], axis=0)
        if bends[0] > 0.05:
            return fit.series.x[np.argmax(bends < bends[0] / 3)], np.inf
    return -np.inf, np.inf


def _reach(fit: Fit, line: int, known_curved: bool) -> float:
    """How far from its limit to fit an outer line: half as far as now, if its points are curved."""
    own, limit = fit.members(line), fit.limits[0 if line == 0 else -1]
    distance = np.abs(fit.series.x[own] - limit)
    if len(distance) <= _FEWEST:
        return np.inf
    reach = max(distance.max() / 2, _SHORTEST, np.sort(distance)[_FEWEST - 1] + 1e-9)
    if reach > 0.8 * distance.max():
        return np.inf
    scale = fit.variances[own] ** -0.5
    basis, _ = np.linalg.qr(np.vander(fit.u[own] - fit.u[own].mean(), 3, increasing=True) * scale[:, None])
    scores = fit.residuals[own] * scale
    parts, dof = scores @ basis, len(scores) - 3
    rest = max((scores @ scores - parts @ parts) / dof, 0.01)
    return reach if chance(parts[2] ** 2 / rest, 1, dof) < (0.2 if known_curved else 0.01) else np.inf
