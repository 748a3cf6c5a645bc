"""f and the loss coefficients against Re, with their error bars and the reference laws."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from reduce.analysis.compare import predict
from reduce.arrays import Array
from reduce.correlations.catalogue import CATALOGUE
from reduce.report.display import Display
from reduce.report.document import Picture, Spot
from reduce.report.style import COLOURS, DASHES, GREY, INK, MARKERS, legend, log_axis
from reduce.results.graphs import Profile
from reduce.results.quantities import meaning, split

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PROFILES = 8


def error_bars(
    axes: "Axes", x: Array, y: Array, across: Array | float, up: Array | float, colour: str
) -> None:
    """All the bars as one path, which stays quick and small for thousands of points."""
    gap = np.full(len(x), np.nan)
    xs = np.column_stack([x, x, gap, x - across, x + across, gap])
    ys = np.column_stack([y - up, y + up, gap, y, y, gap])
    axes.plot(xs.ravel(), ys.ravel(), color=colour, linewidth=0.8)


def plot_result(
    axes: "Axes",
    display: Display,
    name: str,
    style: int,
    label: str,
    points: Array | None = None,
    positive: bool = False,
) -> list[Spot]:
    """A result against its Re. Flagged points are drawn hollow."""
    y, x = display.interval(name), display.interval(f"{split(name)[0]}.Re")
    points = display.by_flow(name) if points is None else points
    points = points[np.isfinite(x.value + y.value)[points] & ((y.value[points] > 0) | (not positive))]
    colour, marker = COLOURS[style % len(COLOURS)], MARKERS[style % len(MARKERS)]
    up = np.minimum(y.U95, 0.9 * y.value) if positive else y.U95
    error_bars(
        axes, x.value[points], y.value[points], np.minimum(x.U95, 0.9 * x.value)[points], up[points], colour
    )
    flagged = np.array([bool(display.record.point_flags[point]) for point in points], dtype=bool)
    for chosen, face in ((points[~flagged], colour), (points[flagged], "white")):
        if len(chosen):
            axes.plot(
                x.value[chosen], y.value[chosen], marker, color=colour, mfc=face, ms=4, label=label, zorder=3
            )
            label = ""
    return [Spot(axes, x.value[point], y.value[point], point) for point in points.tolist()]


def _laws(display: Display, duct: str, Re: Array) -> Iterator[tuple[str, Array]]:
    record = display.record
    compared = [each["correlation"] for each in record.comparisons if each["result"] == f"{duct}.f"]
    typical = {
        split(name)[1]: np.array(display.typical(name))
        for name in record.estimates.values
        if split(name)[0] == duct
    }
    for name in dict.fromkeys(["laminar", "colebrook", *compared]):
        if name in CATALOGUE:
            values = predict(CATALOGUE[name], record.subjects[duct], typical | {"Re": Re})[1]
            yield name, values / (4 if display.fanning else 1)


def _draw_friction(display: Display, names: Sequence[str], figure: "Figure") -> list[Spot]:
    axes, ducts = figure.subplots(), [split(name)[0] for name in names]
    spots = [
        spot
        for i, name in enumerate(names)
        for spot in plot_result(axes, display, name, i, ducts[i], positive=True)
    ]
    Re, f = np.array([spot.x for spot in spots]), np.array([spot.y for spot in spots])
    grid, drawn = np.geomspace(Re.min() / 1.15, Re.max() * 1.15, 120), dict[tuple[str, bytes], list[str]]()
    curves = {}
    for duct in ducts:
        for law, values in _laws(display, duct, grid):
            values = np.where((values > f.min() / 5) & (values < f.max() * 5), values, np.nan)
            if np.isfinite(values).any():
                key = law, np.round(np.log(values), 2).tobytes()
                drawn.setdefault(key, []).append(duct)
                curves[key] = values
    for index, (key, owners) in enumerate(drawn.items()):
        label = key[0] + (f" ({', '.join(owners)})" if sum(other[0] == key[0] for other in drawn) > 1 else "")
        axes.plot(
            grid,
            curves[key],
            color=GREY if index % 2 else INK,
            linestyle=DASHES[index % len(DASHES)],
            linewidth=1,
            label=label,
        )
    log_axis(axes, "x")
    log_axis(axes, "y")
    axes.set(xlabel="Re", ylabel=f"{'Fanning' if display.fanning else 'Darcy'} friction factor, f")
    legend(figure, axes)
    return spots


def _draw_loss(display: Display, names: Sequence[str], figure: "Figure") -> list[Spot]:
    axes, subject = figure.subplots(), split(names[0])[0]
    spots = [
        spot
        for i, name in enumerate(names)
        for spot in plot_result(axes, display, name, i, meaning(name).symbol)
    ]
    # A round expansion is compared as α, which differs from its K by a known amount.
    values, compared = display.record.estimates.values, (names[0], f"{subject}.alpha")
    curves = [each for each in display.record.comparisons if each["result"] in compared and not each["limit"]]
    for index, each in enumerate(curves[: len(DASHES)] if display.has_one_geometry(subject) else ()):
        order = display.by_flow(each["result"])
        predicted = (np.array(each["predicted"], dtype=float) + values[names[0]] - values[each["result"]])[
            order
        ]
        marker = "_" if np.isfinite(predicted).sum() == 1 else ""
        style = {
            "color": GREY if index % 2 else INK,
            "linestyle": DASHES[index],
            "marker": marker,
            "linewidth": 1,
        }
        axes.plot(display.reynolds(each["result"])[order], predicted, label=each["correlation"], **style)
    log_axis(axes, "x")
    axes.set(xlabel="Re", ylabel=", ".join(meaning(name).symbol for name in names))
    legend(figure, axes)
    return spots


def _draw_profile(display: Display, profile: Profile, figure: "Figure") -> None:
    axes, order = figure.subplots(), display.by_flow(display.main[0])
    shown = (
        order[np.unique(np.linspace(0, len(order) - 1, _MOST_PROFILES).round().astype(int))]
        if len(order)
        else order
    )
    for index, point in enumerate(shown.tolist()):
        colour, label = COLOURS[index % len(COLOURS)], f"point {display.record.points[point]}"
        axes.plot(
            profile.x[point],
            profile.y[point],
            marker=MARKERS[index],
            color=colour,
            linewidth=0.6,
            ms=3.5,
            label=label,
        )
    axes.set(xlabel=profile.x_label, ylabel=profile.y_label)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    legend(figure, axes)


def result_pictures(display: Display) -> Iterator[Picture]:
    record = display.record
    bars = "Bars are 95 % intervals" + ("; hollow points are flagged." if any(record.point_flags) else ".")
    known = [name for name in display.main if split(name)[1] != "Re" and len(display.by_flow(name))]
    friction = [
        name for name in known if split(name)[1].startswith("f") and (display.interval(name).value > 0).any()
    ]
    if friction:
        caption = f"Friction factor against each duct's own Re, with the reference laws. {bars}"
        yield Picture("friction", caption, partial(_draw_friction, display, friction))
    for subject in (subject for subject in record.subjects.values() if subject.kind != "duct"):
        names = [name for name in known if split(name)[0] == subject.name]
        names = names[:1] if subject.kind == "diffuser" else names
        if names and not any(each["result"] in names and each["by"] for each in record.averages):
            caption = f"The loss of {subject.name}, on {subject.basis}, against Re in {subject.duct}. {bars}"
            yield Picture(f"loss {subject.name}", caption, partial(_draw_loss, display, names))
    for profile in record.profiles:
        yield Picture(profile.name, profile.caption, partial(_draw_profile, display, profile))
