"""The log with its windows."""

from typing import TYPE_CHECKING

import numpy as np

from reduce.report.document import Picture
from reduce.report.style import BLUE, GREEN, GREY, INK, ORANGE
from reduce.sampling.points import Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = (INK, ORANGE, GREEN, BLUE)


def _time_unit(trace: Trace) -> tuple[float, str]:
    if not trace.timed:
        return 1.0, "Sample"
    length = trace.time[-1] - trace.time[0]
    seconds, unit = (3600.0, "h") if length > 18_000 else (60.0, "min") if length > 3000 else (1.0, "s")
    return seconds, f"Time ({unit})"


def _shade(axes: "Axes", trace: Trace, seconds: float) -> None:
    for zero, look in (
        (False, {"facecolor": BLUE, "alpha": 0.2}),
        (True, {"facecolor": "none", "hatch": "////"}),
    ):
        bars = [
            (w.start / seconds, (w.end - w.start) / seconds)
            for w in trace.windows
            if (w.point is None) == zero
        ]
        if bars:
            axes.broken_barh(
                bars, (0, 1), transform=axes.get_xaxis_transform(), edgecolor=GREY, linewidth=0, **look
            )


def _name_points(axes: "Axes", trace: Trace, seconds: float) -> None:
    """Names along the top, leaving out those that would run into the one before."""
    low, high = axes.get_xlim()
    free = -np.inf
    for window in sorted((w for w in trace.windows if w.point is not None), key=lambda w: w.start):
        name, middle = str(window.point)[:14], (window.start + window.end) / 2 / seconds
        half = (len(name) + 0.6) * (high - low) / 200
        if middle - half >= free:
            axes.text(
                middle, 1.02, name, transform=axes.get_xaxis_transform(), ha="center", va="bottom", size=7
            )
            free = middle + half


def log_picture(trace: Trace) -> Picture:
    panels: dict[str, list[str]] = {}
    for label in trace.low:
        panels.setdefault(trace.panels.get(label, label), []).append(label)

    def draw(figure: "Figure") -> None:
        seconds, time_label = _time_unit(trace)
        # A pause in logging is left blank, not bridged.
        steps = np.diff(trace.time)
        pauses = np.flatnonzero(steps > max(10 * np.median(steps) if len(steps) else 0, 2)) + 1
        time = np.insert(trace.time, pauses, np.nan) / seconds
        column = figure.subplots(max(len(panels), 1), 1, sharex=True, squeeze=False)[:, 0]
        for axes, (title, labels) in zip(column, panels.items(), strict=False):
            _shade(axes, trace, seconds)
            for i, label in enumerate(labels):
                low, high = (np.insert(each[label], pauses, np.nan) for each in (trace.low, trace.high))
                seen = np.isfinite(low) | np.isnan(time)
                colour = _COLOURS[i % len(_COLOURS)]
                axes.fill_between(
                    time[seen],
                    low[seen],
                    high[seen],
                    color=colour,
                    alpha=0.7 if i else 1,
                    linewidth=0.6,
                    label=label,
                )
            axes.set_ylabel(title.replace(" (", "\n("))
            axes.margins(x=0.005)
            axes.grid(False)
            if len(labels) > 1:
                axes.set_ymargin(0.25)
                axes.legend(loc="upper left", ncols=len(labels), fontsize=7)
        column[-1].set_xlabel(time_label)
        figure.align_ylabels()
        _name_points(column[0], trace, seconds)

    zeros = any(window.point is None for window in trace.windows)
    caption = f"The log in {trace.file}. Each shaded window was averaged into a point, named along the top."
    caption += " Hatched windows had no flow, and gave the zeros." * zeros
    return Picture("log", caption, draw, height=1.0 + 1.3 * max(len(panels), 1))
