"""A series' regimes as a sentence, tables and a figure."""

import math
import re
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from reduce.report.document import Block, Bullets, Grid, Paragraph, Picture
from reduce.report.numbers import MISSING, significant
from reduce.report.style import BLUE, GREEN, GREY, INK, ORANGE, log_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Found = Mapping[str, Any]

_LOOKS = {
    "laminar": ("o", BLUE, "white"),
    "transitional": ("^", ORANGE, ORANGE),
    "turbulent": ("s", GREEN, "white"),
    None: ("D", GREY, GREY),
}
_LIMITS = {"Re1": ("Re₁", "--", "Laminar flow ends"), "Re2": ("Re₂", "-.", "Turbulent flow begins")}
_MOST_SLIPS = 30
_MOST_MARKERS = 600  # of one regime


def regime_blocks(title: str, found: Found, *, fanning: bool = False) -> list[Block]:
    """Blocks for a `Regimes.to_dict()` whose f is Darcy's; `fanning` shows a quarter of it.

    The title names the series in the captions. A heading is the caller's to add.
    """
    f = np.array(found["f"], dtype=float) / (4 if fanning else 1)
    Re = np.array(found["Re"], dtype=float)
    of = f" of {title}" if title else ""
    blocks: list[Block] = [Paragraph(regime_sentence(found))]
    if found["regimes"]:
        labels = np.array(found["labels"], dtype=object)
        rows = [_row(regime, Re[labels == regime["name"]]) for regime in found["regimes"]]
        header = ("Regime", "Points", "Lowest Re", "Highest Re", "Slope")
        blocks.append(Grid(header, rows, f"The regimes{of}. Slopes are of log f against log Re."))
    if slips := found["outliers"]:
        names = found.get("origins") or [f"{place + 1} of {len(Re)}" for place in range(len(Re))]
        rows = [(names[i], _reynolds(Re[i]), significant(f[i], 4)) for i in slips[:_MOST_SLIPS]]
        rows += [(f"and {len(slips) - _MOST_SLIPS} more", "", "")] * (len(slips) > _MOST_SLIPS)
        blocks.append(Grid(("Slip", "Re", "f"), rows, "Points far from the rest, left out of the lines."))
    if found["flags"]:
        blocks.append(Bullets([flag["message"] for flag in found["flags"]], attention=True))
    if np.count_nonzero((Re > 0) & (f > 0)) > 1:
        limits = " Vertical lines are the limits, and bands their 95 % intervals."
        blocks.append(
            Picture(
                re.sub(r"[^\w-]+", "-", f"regimes {title}").strip("-")[:80],
                f"The flow regimes{of}." + limits * bool(found["Re1"] or found["Re2"]),
                partial(_draw, found=found, Re=Re, f=f, fanning=fanning),
            )
        )
    return blocks


def regime_sentence(found: Found) -> str:
    """The limits with their intervals, or why there are none."""
    bracketed = any(flag["code"] == "transition_bracketed" for flag in found["flags"])
    sentences = []
    for key, (_, _, event) in _LIMITS.items():
        if found[key]:
            value, low, high = _rounded(found[key])
            place = f"between Re {low} and {high}" if bracketed else f"at {key} = {value}"
            sentences.append(
                f"{event} {place} ({key} ≈ {value})."
                if bracketed
                else f"{event} {place} (95 % interval {low} to {high})."
            )
    if len(sentences) == 1:
        sentences.append(f"The points do not reach {'turbulent' if found['Re1'] else 'laminar'} flow.")
    if sentences:
        return " ".join(sentences)
    names = [regime["name"] for regime in found["regimes"]]
    usable = sum(bool(Re and f and Re > 0 and f > 0) for Re, f in zip(found["Re"], found["f"], strict=True))
    if len(names) == 1 and found["regimes"][0]["points"] == usable:
        return f"The flow is {names[0]} throughout, so there is no limit in this range of Re."
    if len(names) == 1 and found["regimes"][0]["line"]:
        return f"Apart from the slips, the flow is {names[0]} and shows no limit."
    return "The points do not show the limits of the flow regimes."


def _rounded(limit: Mapping[str, float]) -> list[str]:
    """To two digits of the interval's half-width, with the ends rounded outwards."""
    step = 10 ** max(
        math.floor(math.log10(max(min(limit["high"] - limit["low"], limit["low"]) / 2, 1))) - 1, 0
    )
    rules = {"value": round, "low": math.floor, "high": math.ceil}
    return [f"{rule(limit[key] / step) * step:.10g}" for key, rule in rules.items()]  # type: ignore[operator]


def _reynolds(Re: float) -> str:
    return significant(Re, 4 if Re >= 1000 else 3)


def _row(regime: Found, Re: np.ndarray) -> tuple[str, ...]:
    ends = [_reynolds(end(Re)) if len(Re) else MISSING for end in (np.min, np.max)]
    return regime["name"], str(regime["points"]), *ends, significant(regime["slope"], 3)


def _draw(figure: "Figure", found: Found, Re: np.ndarray, f: np.ndarray, fanning: bool) -> None:
    limits = [found[key] for key in _LIMITS if found[key]]
    usable = (Re > 0) & (f > 0)
    near = (limits[0]["low"] / 1.6, limits[-1]["high"] * 1.6) if limits else (0, np.inf)
    close = usable & (Re >= near[0]) & (Re <= near[1])
    magnify = close.sum() > 3 and np.ptp(np.log(Re[usable])) > 3.5 * np.ptp(np.log(Re[close])) > 0
    panels = figure.subplots(1, 1 + magnify, width_ratios=[3, 2][: 1 + magnify], squeeze=False)[0]
    for axes, shown in zip(panels, (usable, close), strict=False):
        log_axis(axes, "x")
        log_axis(axes, "y")
        _points(axes, found, Re, f, shown)
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim(), xlabel="Reynolds number Re")
        _lines(axes, found, 4 if fanning else 1)
    panels[0].set_ylabel(f"{'Fanning' if fanning else 'Darcy'} friction factor f")
    if magnify:
        panels[1].set_title("The transition, magnified")
        for axes in panels:
            axes.set_xticks(axes.get_xticks()[:: 1 + (len(axes.get_xticks()) > 4)])
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=7, columnspacing=1.2
    )


def _points(axes: "Axes", found: Found, Re: np.ndarray, f: np.ndarray, shown: np.ndarray) -> None:
    labels = np.array(found["labels"], dtype=object)
    slip = np.isin(np.arange(len(Re)), found["outliers"])
    for name, (marker, edge, face) in _LOOKS.items():
        if (own := shown & ~slip & (labels == name)).any():
            dense = own.sum() > _MOST_MARKERS
            axes.plot(
                Re[own],
                f[own],
                marker,
                mec=edge,
                mfc=face,
                mew=0.8,
                ms=2 if dense else 4,
                rasterized=dense,
                label=name or "regime unknown",
            )
    if (own := shown & slip).any():
        axes.plot(Re[own], f[own], "x", color=INK, ms=6, label="slip")


def _lines(axes: "Axes", found: Found, divisor: float) -> None:
    for regime in found["regimes"]:
        if regime["line"]:
            Re, f = np.transpose(regime["line"])
            axes.plot(Re, f / divisor, color=INK, lw=1.0, zorder=3)
    for key, (symbol, dashes, _) in _LIMITS.items():
        if limit := found[key]:
            axes.axvspan(limit["low"], limit["high"], color=GREY, alpha=0.22, lw=0)
            axes.axvline(
                limit["value"], color=INK, ls=dashes, lw=0.8, label=f"{symbol} = {_rounded(limit)[0]}"
            )
