"""The page of a plan."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from reduce.report.display import Display
from reduce.report.document import Block, Bullets, Document, Grid, Heading, Picture
from reduce.report.numbers import percent, significant
from reduce.report.sketch import rig_picture
from reduce.report.style import COLOURS, DASHES, MARKERS, legend, log_axis
from reduce.results.quantities import split

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _draw(shares: Mapping[str, Any], Re: list[float], duct: str, figure: "Figure") -> None:
    axes = figure.subplots()
    for index, (label, share) in enumerate(shares.items()):
        style = {"color": COLOURS[index % 6], "linestyle": DASHES[index % 6], "marker": MARKERS[index % 9]}
        axes.plot(Re, 100 * np.where(share > 0, share, np.nan), label=label, **style)
    log_axis(axes, "x")
    log_axis(axes, "y")
    axes.set(xlabel=f"Re in {duct}", ylabel="95 % uncertainty (% of the result)")
    legend(figure, axes)


def plan_document(display: Display, plan: Mapping[str, Any]) -> Document:
    Re, unit = [point["Re"] for point in plan["points"]], display.unit("pressure")
    names = [name for name in display.main if split(name)[1] != "Re" or name == f"{plan['duct']}.Re"]
    shares = {
        display.label(name): display.interval(name).U95 / np.abs(display.interval(name).value)
        for name in names
    }
    columns = [
        [f"{value:,.0f}" for value in Re],
        list(map(significant, display.interval("flow.Q").value)),
        [significant(unit.from_si(max(point["pressures"].values()))) for point in plan["points"]],
        *(list(map(percent, share)) for share in shares.values()),
    ]
    header = (
        f"Re in {plan['duct']}",
        display.label("flow.Q"),
        f"Largest Δp ({unit.text})",
        *(f"± {label}" for label in shares),
    )
    blocks: list[Block] = [
        Heading("Uncertainty to expect"),
        Grid(header, list(zip(*columns, strict=True)), text_columns=0),
    ]
    if any((share > 0).any() for share in shares.values()):
        blocks.append(
            Picture("plan", "The uncertainty to expect against Re.", partial(_draw, shares, Re, plan["duct"]))
        )
    for title, key in (("Targets", "targets"), ("Limits", "flags"), ("Taps", "taps")):
        if plan[key]:
            blocks += [
                Heading(title),
                Bullets([entry["message"] for entry in plan[key]], attention=key == "flags"),
            ]
    blocks += [rig_picture(display), Heading("Assumptions"), Bullets(plan["assumptions"])]
    return Document(
        f"Plan: {display.record.title}", "Predicted, not measured. Every ± is a 95 % half-width.", blocks
    )
