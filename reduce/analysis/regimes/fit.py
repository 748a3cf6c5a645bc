"""Fit as many lines as the points support, while learning their scatter and setting slips aside.

Errors in flow move Re as well as f, which would flatten a steep line fitted by ordinary least squares. So f
is fitted against u = x + shear·y, with the shear that makes the error in u independent of the residual about
the shortest line. That gives the errors-in-variables line and keeps the exact search. The other lines are
too long to be flattened noticeably.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reduce.analysis.regimes import scatter, slips
from reduce.analysis.regimes.lines import Polyline, Search
from reduce.analysis.regimes.scatter import Scatter, chance
from reduce.analysis.regimes.series import Series, across
from reduce.arrays import Array

_ROUNDS = 6
_SIGNIFICANT = 0.003  # nominal: a joint is free to seek out noise, which makes the true chance a few times it
_ORDINARY = 0.02  # the scatter in f expected of a rig, which helps to judge a handful of points


@dataclass(frozen=True)
class Response:
    """How well one line is known, and how one deviation of each shared error moves it."""

    centre: float
    slope_deviation: float
    lifts: Array
    tilts: Array

    def at(self, u: float) -> Array:
        return self.lifts + self.tilts * (u - self.centre)


@dataclass(frozen=True)
class Fit:
    """Lines of y against u = x + shear·y, through the kept points of a series."""

    series: Series
    kept: Array
    shear: float
    lines: Polyline
    scatter: Scatter

    @property
    def count(self) -> int:
        return len(self.lines.slopes)

    @cached_property
    def u(self) -> Array:
        return self.series.x + self.shear * self.series.y

    @cached_property
    def segment(self) -> Array:
        return self.lines.segment(self.u)

    @cached_property
    def residuals(self) -> Array:
        return self.series.y - self.lines(self.u)

    @cached_property
    def directions(self) -> Array:
        """Each line's run in x and rise in y, per unit of u."""
        return np.array([1 - self.shear * self.lines.slopes, self.lines.slopes])

    @cached_property
    def variances(self) -> Array:
        return np.sum(self.scatter.covariance * across(self.directions)[:, self.segment], axis=0)

    @property
    def slopes(self) -> Array:
        """In log f against log Re. A line that is upright, or leans back, is very steep."""
        return self.directions[1] / np.maximum(self.directions[0], 1e-6)

    @property
    def limits(self) -> Array:
        """The joints, in ln Re."""
        return self.lines.joints - self.shear * self.lines(self.lines.joints)

    def members(self, line: int) -> Array:
        """The kept points of a line, apart from any that sits on a joint."""
        clear = np.abs(self.u[:, None] - self.lines.joints).min(axis=1, initial=1.0) > 1e-9
        return self.kept & (self.segment == line) & clear

    def response(self, line: int) -> Response:
        ends = np.concatenate([[-np.inf], self.lines.joints, [np.inf]])
        own = self.kept & (self.u >= ends[line] - 1e-9) & (self.u <= ends[line + 1] + 1e-9)
        weights = np.where(own, 1 / self.variances, 0.0)
        total = weights.sum() + 1e-30
        centre = weights @ self.u / total
        lever = weights * (self.u - centre)
        spread = lever @ (self.u - centre) + 1e-6
        (run, rise), (dx, dy) = self.directions[:, line], self.series.biases
        lifts, tilts = (run * (dy @ w) - rise * (dx @ w) for w in (weights / total, lever / spread))
        return Response(centre, spread**-0.5, lifts, tilts)

    def search(self, first_slope: float | None = None, without: int | None = None) -> Search:
        kept = self.kept if without is None else self.kept & (np.arange(len(self.kept)) != without)
        held = None if first_slope is None else first_slope / (1 + self.shear * first_slope)
        least = 2 if without is None else 3
        return Search(self.u[kept], self.series.y[kept], 1 / self.variances[kept], held, least)

    def with_lines(self, lines: Polyline) -> "Fit":
        return replace(self, lines=lines)

    def refitted(self, count: int, first_slope: float | None = None) -> "Fit":
        return self.with_lines(self.search(first_slope).best(count))


def settle(series: Series, kept: Array) -> Fit:
    """Alternate between the lines, the slips and the scatter until they agree."""
    level = Polyline(np.empty(0), np.zeros((1, 2)), np.array([-0.5]), 0.0)
    fit = _resheared(Fit(series, kept, 0.0, level, scatter.first_guess(series)))
    seen = []
    for turn in range(_ROUNDS):
        fit = fit.with_lines(_supported(fit))
        kept = _keep(fit)
        errors = scatter.estimate(series, fit.residuals, fit.directions, fit.segment, kept)
        seen.append((fit.count, fit.kept.tobytes()))
        if turn and (seen[-2][0], kept.tobytes()) == seen[-1] or turn == _ROUNDS - 1:
            break
        fit = _resheared(replace(fit, kept=kept, scatter=errors))
    return replace(fit, scatter=errors)


def _resheared(fit: Fit) -> Fit:
    """The same lines, against the abscissa that suits the shortest of them."""
    ends = np.concatenate([fit.series.x[:1], fit.limits, fit.series.x[-1:]])
    line = 1 if fit.count == 3 else int(np.argmin(np.diff(ends)))
    own = fit.members(line)
    xx, xy, yy = fit.scatter.covariance[:, own if own.any() else fit.kept].mean(axis=1)
    slope = max(fit.slopes[line], -1.5)
    shear = float(np.clip((slope * xx - xy) / max(yy - slope * xy, 1e-30), 0.0, 0.45))
    change, old = shear - fit.shear, fit.lines
    joints = np.sort(old.joints + change * old(old.joints))
    anchors = old.anchors + np.outer(old.anchors[:, 1], [change, 0.0])
    slopes = old.slopes / np.maximum(1 + change * old.slopes, 0.05)
    return replace(fit, shear=shear, lines=Polyline(joints, anchors, slopes, old.rss))


def _supported(fit: Fit) -> Polyline:
    """One line, or more where they fit significantly better and not for the sake of one point alone."""
    search, points = fit.search(), np.count_nonzero(fit.kept)
    chosen = search.best(1)
    for count in (2, 3):
        if points < count + 3 or not search.allows(count):
            break
        lines, fewer = search.best(count), len(chosen.slopes)
        if _chance(fit, chosen.rss, lines, 2 * (count - fewer)) > _SIGNIFICANT:
            continue
        gains = ((fit.series.y - chosen(fit.u)) ** 2 - (fit.series.y - lines(fit.u)) ** 2) / fit.variances
        rest = fit.search(without=int(np.argmax(np.where(fit.kept, gains, -np.inf))))
        if (
            not rest.allows(fewer)
            or _chance(fit, rest.best(fewer).rss, lines, 2 * (count - fewer) - 1) < 0.03
        ):
            chosen = lines
    return chosen


def _chance(fit: Fit, simpler_rss: float, lines: Polyline, extra: int) -> float:
    """How often noise alone gains this much. Stated errors may be generous, so the scatter is asked too."""
    gain, dof = (simpler_rss - lines.rss) / extra, max(np.count_nonzero(fit.kept) - 2 * len(lines.slopes), 0)
    ordinary = np.mean((_ORDINARY * fit.directions[0, fit.segment]) ** 2 / fit.variances)
    by_scatter = chance(gain * (dof + 3) / (lines.rss + 3 * ordinary + 1e-9), extra, dof + 3)
    if not fit.series.complete or fit.scatter.excess > 1:
        return by_scatter
    return min(by_scatter, chance(gain / max(lines.rss / max(dof, 1), 1.0), extra, fit.series.dof))


def _keep(fit: Fit) -> Array:
    series, run = fit.series, np.abs(fit.directions[0, fit.segment])
    trusted = series.complete and fit.scatter.excess == 1
    kept = slips.judge(fit.residuals, np.sqrt(fit.variances), slips.GROSS * run, fit.segment, float(trusted))
    if fit.count == 3 and np.count_nonzero(fit.members(1)) < 3:
        # The middle line is hardly known, so any point on the way from one outer line to the other may be on it.
        before, after = fit.members(0), fit.members(2)
        if before.any() and after.any():
            between = np.ones(len(series), dtype=bool)
            for value in (series.x, series.y + 2 * series.x):
                between &= (value > value[before].max()) & (value < value[after].min())
            kept |= (
                between & (series.y < series.y[after].max() + 0.1) & (series.y > series.y[before].min() - 0.1)
            )
    return kept if np.count_nonzero(kept) > len(kept) / 2 else np.ones(len(kept), dtype=bool)
