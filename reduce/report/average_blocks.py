"""Averages over groups of points: their table, and their plots beside published values."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from reduce.report.display import Display
from reduce.report.document import Block, Grid, Heading, Paragraph, Picture, Spot
from reduce.report.numbers import MISSING, plus_minus, significant
from reduce.report.result_figures import error_bars, plot_result
from reduce.report.style import COLOURS, DASHES, INK, MARKERS, legend, log_axis
from reduce.results.quantities import meaning

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Found = Mapping[str, Any]
_MOST_PANELS = 6
_OTHERS_MARKERS = ("x", "+", "*", "1", "2", "3")


def _setting(found: Found, at: list[float], indices: range | list[int]) -> str:
    return ", ".join(f"{meaning(found['by'][index]).symbol} = {at[index]:.3g}" for index in indices)


def _panels(figure: "Figure", titles: list[str]) -> dict[str, Any]:
    columns = min(len(titles), 2)
    grid = figure.subplots(
        -(-len(titles) // columns), columns, squeeze=False, sharex=True, sharey=True
    ).ravel()
    for axes in grid[len(titles) :]:
        axes.set_visible(False)
    for axes, title in zip(grid, titles, strict=False):
        axes.set_title(title)
    return dict(zip(titles, grid, strict=False))


def _titles(found: Found, indices: list[int]) -> list[str]:
    ordered = sorted(found["groups"], key=lambda group: [group["at"][index] for index in indices])
    return list(dict.fromkeys(_setting(found, group["at"], indices) for group in ordered))[:_MOST_PANELS]


def _draw_runs(display: Display, found: Found, figure: "Figure") -> list[Spot]:
    first, rest = ([0], list(range(1, len(found["by"])))) if len(found["by"]) > 1 else ([], [0])
    panels, styles, spots = _panels(figure, _titles(found, first)), dict[str, int](), []
    for group in found["groups"]:
        if axes := panels.get(_setting(found, group["at"], first)):
            label, order = _setting(found, group["at"], rest), display.by_flow(found["result"])
            style, points = styles.setdefault(label, len(styles)), order[np.isin(order, group["points"])]
            own = plot_result(axes, display, found["result"], style, label, points)
            axes.plot(
                [spot.x for spot in own],
                [spot.y for spot in own],
                color=COLOURS[style % len(COLOURS)],
                linewidth=0.6,
            )
            log_axis(axes, "x", most=4)
            spots += own
    figure.supxlabel("Re", fontsize=9)
    figure.supylabel(meaning(found["result"]).symbol, fontsize=9)
    legend(figure, *panels.values())
    return spots


def _draw_means(found: Found, along: int, figure: "Figure") -> None:
    """A panel for each setting of the other variables. A published value goes in the nearest, if
    within 15 %."""
    rest = [index for index in range(len(found["by"])) if index != along]
    panels = _panels(figure, _titles(found, rest))
    settings = {_setting(found, group["at"], rest): np.array(group["at"])[rest] for group in found["groups"]}
    others: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for row in found["published"]:
        distance = {
            title: np.abs(np.array(row["at"])[rest] / settings[title] - 1).max(initial=0) for title in panels
        }
        if distance[nearest := min(distance, key=distance.__getitem__)] <= 0.15:
            others.setdefault((nearest, row["label"]), []).append((row["at"][along], row["value"]))
    for title, axes in panels.items():
        groups = [group for group in found["groups"] if _setting(found, group["at"], rest) == title]
        x, y, U95 = np.array(
            sorted((group["at"][along], group["mean"], group["U95"] or 0) for group in groups)
        ).T
        error_bars(axes, x, y, 0.0, U95, COLOURS[0])
        axes.plot(
            x,
            y,
            marker=MARKERS[0],
            color=COLOURS[0],
            linestyle=DASHES[0],
            linewidth=0.8,
            ms=3.5,
            label="these averages",
        )
    labels = list(dict.fromkeys(row["label"] for row in found["published"]))
    for (title, label), pairs in others.items():
        style = labels.index(label)
        colour = (INK, *COLOURS[1:3], *COLOURS[4:])[style % 5]
        panels[title].plot(
            *np.array(pairs).T,
            _OTHERS_MARKERS[style % len(_OTHERS_MARKERS)],
            color=colour,
            ms=6.5,
            label=label,
        )
    figure.supxlabel(meaning(found["by"][along]).symbol, fontsize=9)
    figure.supylabel(meaning(found["result"]).symbol, fontsize=9)
    legend(figure, *panels.values())


def agreement(found: Found) -> str:
    verdicts = [group["agrees"] for group in found["groups"] if group["agrees"] is not None]
    tolerance = next((row["tolerance"] for row in found["published"] if row["tolerance"]), None)
    agree = sum(verdicts)
    return (
        f"{agree} averages agree with the published ones within {tolerance}, and {len(verdicts) - agree} "
        "differ."
        if verdicts
        else ""
    )


def average_blocks(display: Display, found: Found, number: int) -> list[Block]:
    label = display.label(found["result"])
    limits = [
        f"{display.label(name)} {sign} {limit:g}"
        for key, sign in (("min", "≥"), ("max", "≤"))
        for name, limit in found[key].items()
    ]
    header = [*(meaning(name).symbol for name in found["by"]), "Points", "Mean"]
    rows = [
        [*(f"{at:.3g}" for at in group["at"]), str(group["count"]), plus_minus(group["mean"], group["U95"])]
        for group in found["groups"]
    ]
    if agreement(found):
        header += ["Mean, unrounded", "Published", "Verdict"]
        for row, group in zip(rows, found["groups"], strict=True):
            published = MISSING if group["published"] is None else f"{group['published']:g}"
            row += [
                significant(group["mean"], 4),
                published,
                {True: "agrees", False: "differs", None: MISSING}[group["agrees"]],
            ]
    blocks: list[Block] = [
        Heading(f"Averages of {label}"),
        Paragraph(
            f"Means, in SI, over the points{' with ' + ' and '.join(limits) if limits else ''}. "
            f"{agreement(found)}"
        ),
        Grid(
            header,
            rows,
            "Each ± is the 95 % half-width of the mean, from the points' scatter and their biases.",
            0,
        ),
    ]

    def height(indices: list[int]) -> float:
        return 1.2 + 1.9 * -(-len(_titles(found, indices)) // 2)

    if found["by"]:
        caption = f"{label} against Re, at every point."
        blocks.append(
            Picture(
                f"average {number} runs",
                caption,
                partial(_draw_runs, display, found),
                height([0] * (len(found["by"]) > 1)),
            )
        )
    for along, name in enumerate(found["by"]):
        rest = [index for index in range(len(found["by"])) if index != along]
        caption = (
            f"The averages of {label} against {meaning(name).symbol}."
            + " Published values stand in the nearest panel, if within 15 % of its setting."
            * bool(found["published"] and rest)
        )
        blocks.append(
            Picture(f"average {number} {name}", caption, partial(_draw_means, found, along), height(rest))
        )
    return blocks
