"""From a series to its limits, regimes, labels and flags."""

from collections.abc import Iterator

import numpy as np

from reduce.analysis.regimes.choice import Choice, choose
from reduce.analysis.regimes.fit import Fit
from reduce.analysis.regimes.limits import Limits, find_limits
from reduce.analysis.regimes.naming import LAMINAR, NAMES, TRANSITIONAL, TURBULENT, name_points, stretches
from reduce.analysis.regimes.result import Limit, Regime, Regimes
from reduce.analysis.regimes.series import Series
from reduce.arrays import Array
from reduce.errors import ReduceError
from reduce.flags import Flag
from reduce.uncertainty.estimates import coverage_factor

_NARROWEST = np.log(1.25)  # over a smaller range of Re, a slope says little


def describe(
    Re: Array, f: Array, series: Series, laminar_slope: float | None, darcy: bool = False
) -> Regimes:
    """The regimes of the points (Re, f), of which `series` holds the usable ones."""
    if laminar_slope is not None and not -1.5 <= laminar_slope <= -0.4:
        raise ReduceError(
            f"a laminar slope of {laminar_slope:g} is not physical",
            "Give one from -1.5 to -0.4; developed laminar flow has -1.",
        )
    flags = []
    if missing := len(Re) - len(series):
        message = (
            f"{_points(missing)} of {len(Re)} left out of the regimes: Re or f is missing or not positive."
        )
        flags.append(Flag("regimes-unusable-points", message))
    choice = choose(series) if _has_range(series) else None
    Re1: Limit | None = None
    Re2: Limit | None = None
    lines: dict[str, tuple[float, Array]] = {}
    if choice is None or not choice.names:
        own = name_points(series.x, series.y, darcy)
        flags += _unnamed(choice, own)
    else:
        fit, names = choice.fit, choice.names
        held = laminar_slope if names[0] == LAMINAR else None
        own = np.full(len(series), names[0], dtype=object)
        found = find_limits(fit, names, held) if fit.count > 1 else None
        if found:
            Re1 = found.limits[0] if names[0] == LAMINAR else None
            Re2 = found.limits[-1] if names[-1] == TURBULENT else None
            own[series.x > np.log(found.limits[0].value)] = TRANSITIONAL
            own[series.x >= (np.log(Re2.value) if Re2 else np.inf)] = TURBULENT
            flags += _cautions(series, found, names)
        flags += _held(fit, held)
        lines = _lines(found.fit if found else fit.refitted(1, held), names, found)
        if held is not None:
            lines[LAMINAR] = held, lines[LAMINAR][1]
    outliers = np.sort(series.index[choice.slips]) if choice else np.empty(0, dtype=int)
    if choice and len(outliers):
        flags += _slips(series, choice.slips)
    regimes = []
    for name in NAMES:
        count = int(np.count_nonzero(own == name))
        if name in lines:
            slope, ends = lines[name]
            regimes.append(Regime(name, slope, count, tuple(map(tuple, ends.tolist()))))
        elif count:
            regimes.append(Regime(name, None, count))
    labels = np.full(len(Re), None, dtype=object)
    labels[series.index] = own
    return Regimes(Re1, Re2, tuple(regimes), tuple(outliers.tolist()), tuple(labels), tuple(flags), Re, f)


def _has_range(series: Series) -> bool:
    """Whether Re was varied, rather than wandering about one setting."""
    if len(series) < 3:
        return False
    stray = len(series) // 50
    span = series.x[-1 - stray] - series.x[stray]
    return bool(span > max(_NARROWEST, 6 * np.sqrt(np.median(series.stated[0]))))


def _lines(fit: Fit, names: tuple[str, ...], found: Limits | None) -> dict[str, tuple[float, Array]]:
    """The slope and the two (Re, f) ends of each line that the points determine."""
    x = fit.series.x[fit.kept]
    limits = np.log([limit.value for limit in found.limits][: fit.count - 1]) if found else []
    ends = np.array([x[0], *limits, x[-1]])
    lines = {}
    for k, (name, slope, (u, y)) in enumerate(zip(names, fit.slopes, fit.lines.anchors, strict=True)):
        if found and found.inside is not None and k == 1 and (found.inside < 2 or ends[1] == ends[2]):
            continue
        heights = y + slope * (ends[k : k + 2] - (u - fit.shear * y))
        lines[name] = float(slope), np.exp(np.clip(np.column_stack([ends[k : k + 2], heights]), -700, 700))
    return lines


def _unnamed(choice: Choice | None, labels: Array) -> Iterator[Flag]:
    if choice is not None and choice.fit.kept.sum() >= 6 and stretches(choice.fit)[0].doubt < 0.25:
        yield Flag(
            "regimes-unclear",
            f"The points (overall slope {choice.fit.slopes[0]:.2f} in log f against log Re) do not follow laminar, "
            "transitional or turbulent lines, so no limits are given. Check the columns and the gauge's zero, "
            "and that the points come from one duct.",
        )
    elif not all(labels):
        yield Flag(
            "regimes-undetermined",
            "There are too few points, or they cover too small a range of Re, to tell the flow regime.",
        )


def _cautions(series: Series, found: Limits, names: tuple[str, ...]) -> Iterator[Flag]:
    fit = found.fit
    if found.inside is not None and found.inside < 2:
        yield Flag(
            "transition-bracketed",
            f"{'Only one point lies' if found.inside else 'No point lies'} inside the transition, so the limits "
            f"are only bracketed: quote their intervals, not their values. Measure more points between Re "
            f"{found.limits[0].low:.0f} and {found.limits[1].high:.0f}.",
        )
    elif names == (LAMINAR, TURBULENT):
        yield Flag(
            "transition-unresolved",
            "No transitional line can be told from the laminar and turbulent ones. Both limits are given as "
            "their crossing, and the intervals show how wide a transition the scatter could hide.",
        )
    elif fit.limits[0] > fit.limits[-1]:
        yield Flag(
            "transition-overlaps",
            "Laminar and turbulent points overlap in Re, so the two limits are given as one. If the flow was "
            "both raised and lowered, split the series by direction.",
        )
    if found.open_ended:
        yield Flag(
            "limit-near-end",
            "A limit's interval reaches the end of the points, so the limit may lie beyond it. Extend the range of Re.",
        )
    if len(fit.series) < len(series):
        low, high = np.exp(fit.series.x[[0, -1]])
        yield Flag(
            "regime-curved",
            f"The points curve away from straight lines far from the transition, so the lines are fitted from Re "
            f"{low:.0f} to {high:.0f} only, without the other {_points(len(series) - len(fit.series))}.",
        )
    if fit.scatter.excess > 1:
        yield Flag(
            "regimes-excess-scatter",
            f"The points scatter about the lines {fit.scatter.excess:.1f} times as much as their stated "
            "uncertainties allow, so the limits' intervals use the scatter.",
        )


def _held(fit: Fit, held: float | None) -> Iterator[Flag]:
    if held is None:
        return
    free = stretches(fit)[0]
    if abs(free.slope - held) > max(free.doubt * float(coverage_factor(fit.scatter.dof)) / 1.5, 0.005):
        yield Flag(
            "laminar-slope-differs",
            f"The laminar slope was held at {held:g}, but the points give {free.slope:.3f} ± {free.doubt:.3f}. "
            "Check the gauge's zero and that the flow is developed, or leave the slope free.",
        )


def _slips(series: Series, slips: Array) -> Iterator[Flag]:
    listed = ", ".join(f"{Re:.0f}" for Re in np.exp(series.x[slips][:10])) + (
        ", ..." if slips.sum() > 10 else ""
    )
    at_end = (
        " One at the end of the range may be the start of another regime." if slips[[0, -1]].any() else ""
    )
    yield Flag(
        "regimes-outliers",
        f"{_points(slips.sum())} far from the rest left out of the lines, at Re {listed}. Check the readings.{at_end}",
    )


def _points(count: int) -> str:
    return f"{count} point{'' if count == 1 else 's'}"
