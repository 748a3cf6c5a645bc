"""Each point's page: its working graph, results, budgets and flags."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from reduce.arrays import Array
from reduce.report.budgets import degrees, share_text
from reduce.report.display import Display
from reduce.report.document import Block, Bullets, Explorer, Grid, Heading, Paragraph, Picture
from reduce.report.numbers import significant
from reduce.report.result_figures import error_bars
from reduce.report.style import BLUE, GREY, INK, ORANGE, legend, shortened
from reduce.results.graphs import STATUSES
from reduce.results.quantities import meaning, split
from reduce.results.store import listed
from reduce.uncertainty.budget import budget
from reduce.uncertainty.estimates import coverage_factor

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PRINTED = 60

# status: (the legend's words, marker, colour)
TAP_STYLES = {
    "used": ("on the line", "o", BLUE),
    "developing": ("left out: developing", "^", ORANGE),
    "off_line": ("left out: off the line", "X", "#a8213c"),
    "near_fitting": ("left out: near the end", "v", ORANGE),
    "not_chosen": ("left out: not chosen", "s", GREY),
    "in_fitting": ("the fitting's tap", "D", INK),
}


def _marks(display: Display) -> list[tuple[str, Array, Array]]:
    """Each loss as its result's name and the (points, 2) positions and pressures that it lies between."""
    graphs, marks = display.record.graphs, []
    for subject in display.record.subjects.values():
        name = next((name for name in display.main if split(name)[0] == subject.name), None)
        if not (subject.between and name and graphs.taps):
            continue
        before, after = graphs.lines[subject.between[0]], graphs.lines[subject.between[-1]]
        x, pressure = before.x[:, 1], before.pressure[:, 1]
        if subject.kind == "entrance":
            x, pressure = (
                values[:, graphs.taps.index(subject.tap)] for values in (graphs.x, graphs.pressure)
            )
        known = np.where(np.isfinite(display.interval(name).value), 0.0, np.nan)[:, None]
        ends = np.column_stack([x, after.x[:, 0]]), np.column_stack([pressure, after.pressure[:, 0]]) + known
        marks.append(
            (name, display.unit("length").from_si(ends[0]), display.unit("pressure").from_si(ends[1]))
        )
    return marks


def _draw_graph(display: Display, point: int, figure: "Figure") -> None:
    graphs, length, unit = display.record.graphs, display.unit("length"), display.unit("pressure")
    main, below = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    x, status = length.from_si(graphs.x[point]), np.array(STATUSES)[graphs.status[point]]
    pressure, residual, width = (
        unit.from_si(values[point]) for values in (graphs.pressure, graphs.residual, graphs.half_width)
    )
    for line in graphs.lines.values():
        ends, heights = length.from_si(line.x[point]), unit.from_si(line.pressure[point])
        main.plot(ends, heights, color=INK, linestyle="--", linewidth=0.8, label="line, extended")
        used = x[np.isin(graphs.taps, line.taps) & (status == "used")]
        main.plot(used, np.interp(used, ends, heights), color=INK, linewidth=1.2)
    reach = 1.25 * np.fmax.reduce((np.abs(residual) + width)[status == "used"], initial=0.0)
    reach = max(reach, 1e-6 * np.fmax.reduce(np.abs(pressure), initial=1e-6))
    error_bars(below, x[status == "used"], residual[status == "used"], 0.0, width[status == "used"], BLUE)
    for name, (words, marker, colour) in TAP_STYLES.items():
        if (chosen := status == name).any():
            style: dict[str, Any] = {"color": colour, "mfc": colour if name == "used" else "white", "ms": 4.5}
            main.plot(x[chosen], pressure[chosen], marker, label=words, **style)
            below.plot(x[chosen], residual[chosen], marker, **style)
    anchor, lift = (-np.inf, 0.0), 0
    for name, xs, ps in _marks(display):
        (x1, x2), (p1, p2) = xs[point], ps[point]
        if np.isfinite(p1 + p2):
            main.plot([x1, x2, x2], [p1, p1, p2], color=ORANGE, linewidth=2, label="gap that gives the loss")
            text = f"{shortened(display.label(name))} = {display.cell(name, point)}"
            crowded = abs(x2 - anchor[0]) < np.ptp(main.get_xlim()) / 3  # then it goes above the one before
            anchor, lift = ((x2, max(p1, p2, anchor[1])), lift + 10) if crowded else ((x2, max(p1, p2)), 5)
            main.annotate(text, anchor, (5, lift), textcoords="offset points", fontsize=8)
    below.axhline(0, color=INK, linewidth=0.6)
    main.margins(y=0.1)
    main.set_ylabel(f"Pressure ({unit.text})")
    below.set(
        xlabel=f"Distance along the flow ({length.text})",
        ylabel=f"Residual ({unit.text})",
        ylim=(-reach, reach),
    )
    legend(figure, main)


def working_graph(display: Display, point: int) -> Picture:
    caption = (
        f"Working graph of point {display.record.points[point]}. Bars show the 95 % scatter to expect of a "
        "tap."
    )
    return Picture(f"working graph {point + 1}", caption, partial(_draw_graph, display, point), height=3.4)


def _printed(display: Display) -> list[Block]:
    record, blocks = display.record, list[Block]()
    chosen = sorted(
        sorted(range(len(record.points)), key=lambda point: not record.point_flags[point])[:MOST_PRINTED]
    )
    if len(chosen) < len(record.points):
        blocks.append(
            Paragraph(
                f"{MOST_PRINTED} points are printed, flagged ones first. report.html holds them all.", "note"
            )
        )
    budgets = {name: budget(record.estimates, name) for name in display.main}

    def rows(point: int) -> Iterator[tuple[str, ...]]:
        for name, found in budgets.items():
            interval, top = display.interval(name), np.argsort(-found.share[:, point], kind="stable")[:2]
            largest = "; ".join(
                f"{found.sources[row].name} {share_text(found.share[row, point])}"
                for row in top
                if found.share[row, point] > 0.005
            )
            widths = (significant(width[point], 2) for width in (interval.bias95, interval.precision95))
            yield (
                display.label(name),
                largest,
                display.cell(name, point),
                *widths,
                degrees(interval.dof[point]),
            )

    for point in chosen:
        blocks.append(Heading(f"Point {record.points[point]} ({record.origins[point]})", 3))
        blocks += [Bullets([flag.message for flag in record.point_flags[point]], attention=True)] * bool(
            record.point_flags[point]
        )
        blocks += [working_graph(display, point)] * bool(np.isfinite(record.graphs.pressure[point]).any())
        blocks.append(
            Grid(
                ("Result", "Largest sources", "Value", "Bias", "Precision", "dof"),
                list(rows(point)),
                text_columns=2,
            )
        )
    return blocks


def _compact(values: Array, digits: int) -> Any:
    """Rounded to some digits of the largest value along the last axis, which keeps the page small."""
    largest = np.fmax.reduce(
        np.abs(np.where(np.isfinite(values), values, 0.0)), axis=-1, keepdims=True, initial=0.0
    )
    scale = 10.0 ** (digits - np.ceil(np.log10(np.where(largest > 0, largest, 1.0))))
    return listed(np.round(values * scale) / scale)


def _data(display: Display) -> dict[str, Any]:
    record, graphs, length, unit = (
        display.record,
        display.record.graphs,
        display.unit("length"),
        display.unit("pressure"),
    )
    results = []
    for name in display.main:
        found, interval = budget(record.estimates, name), display.interval(name)
        totals = np.column_stack([interval.u, interval.bias95, interval.precision95])
        results.append(
            {
                "label": display.label(name),
                "cells": display.cells(name),
                "sources": [(source.name, source.kind) for source in found.sources],
                "contributions": _compact(
                    np.abs(found.contribution.T) / display.unit(meaning(name).kind).scale, 5
                ),
                "totals": _compact(totals, 5),
                "dof": list(map(degrees, interval.dof.tolist())),
                "factor": np.round(coverage_factor(interval.dof), 2).tolist(),
            }
        )
    return {
        "names": record.points,
        "origins": record.origins,
        "flags": [[flag.message for flag in flags] for flags in record.point_flags],
        "results": results,
        "mostPrinted": MOST_PRINTED,
        "units": {"length": length.text, "pressure": unit.text},
        "taps": graphs.taps,
        "styles": [TAP_STYLES.get(status) for status in STATUSES],
        "status": graphs.status.tolist(),
        "x": _compact(length.from_si(graphs.x), 6),
        "pressure": _compact(unit.from_si(graphs.pressure), 7),
        "residual": _compact(unit.from_si(graphs.residual), 6),
        "width": _compact(unit.from_si(graphs.half_width), 3),
        "lines": [
            {
                "taps": [graphs.taps.index(tap) for tap in line.taps],
                "x": _compact(length.from_si(line.x), 6),
                "pressure": _compact(unit.from_si(line.pressure), 7),
            }
            for line in graphs.lines.values()
        ],
        "marks": [
            {"result": display.main.index(name), "x": _compact(x, 6), "pressure": _compact(pressure, 7)}
            for name, x, pressure in _marks(display)
        ],
    }


def point_pages(display: Display) -> list[Block]:
    return [Heading("Points"), Explorer(partial(_data, display), partial(_printed, display))]
