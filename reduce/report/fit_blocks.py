"""A refit as sentences, tables and figures."""

import math
import re
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from reduce.arrays import Array
from reduce.report.document import Block, Bullets, Fold, Grid, Paragraph, Picture
from reduce.report.numbers import MISSING, percent, significant
from reduce.report.style import BLUE, COLOURS, GREY, INK, MARKERS, ORANGE, log_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Json = Mapping[str, Any]

_MOST_MARKERS = 600


def fit_blocks(refit: Json) -> list[Block]:
    """Blocks for a `Refit.to_dict()`, flags included. The heading is the caller's to add."""
    spans = (f"{name} {_span(*ends)}" for name, ends in refit["range"].items())
    terms = refit["declaration"]["terms"]
    used = [f"{name} = {text}" for name, text in terms.items() if name != "roughness_Re"]
    blocks: list[Block] = [
        Paragraph("; ".join([f"{refit['y']} = {refit['equation']}", *used]), "equation"),
        _coefficients(refit),
        Paragraph(" ".join(filter(None, (_verdict(refit), _goodness(refit))))),
        *[Bullets([flag["message"] for flag in refit["flags"]], attention=True)] * bool(refit["flags"]),
        _deviations(refit),
        *[Paragraph(f"The refit holds where it was measured: {'; '.join(spans)}.")] * bool(refit["range"]),
    ]
    if refit["candidates"]:
        blocks.append(_candidates(refit))
    name = re.sub(r"[^\w-]+", "-", f"fit {refit['name']} {refit['y']}")[:70]
    bands = "Bands are 95 %: the darker for the curve, the lighter for a new point on a like rig."
    if refit["line"]:
        blocks.append(Picture(name, f"The refit. {bands}", partial(_draw_curve, refit=refit)))
    caption = f"Measured against fitted, and each point's deviation. {bands}"
    blocks.append(Picture(f"{name}-residuals", caption, partial(_draw_residuals, refit=refit)))
    columns = [f"{name} is {column}." for name, column in refit["variables"].items() if name != column]
    blocks.append(Paragraph(" ".join([*columns, *refit["assumptions"]]), "note"))
    if refit["budget"]:
        blocks.append(Fold("The coefficients' correlations and budgets", _details(refit)))
    return blocks


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(significant(end, 4) for end in (low, high)))


def _rounded(value: float, each: Json) -> str:
    """To two digits of the nearer end of the interval."""
    width = min(each["high"] - each["value"], each["value"] - each["low"]) or each["u"]
    if not width or not value:
        return significant(value, 6)
    return significant(
        value, min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10(width)) + 2, 1), 9)
    )


def _coefficients(refit: Json) -> Grid:
    rows = []
    for name, each in refit["parameters"].items():
        published = MISSING if each["published"] is None else f"{each['published']:.7g}".replace("-", "−")
        if each["value"] is None:
            found = ["undetermined", MISSING, MISSING]
        elif each["held"]:
            found = [f"{each['value']:.7g}".replace("-", "−"), "held", MISSING]
        else:
            value, low, high = (_rounded(each[key], each) for key in ("value", "low", "high"))
            found = [value, f"{low} to {high}", significant(each["u"], 2)]
        rows.append([name, *[published] * bool(refit["published"]), *found])
    header = ["Coefficient", *["Published"] * bool(refit["published"]), "Refitted", "95 % interval", "u"]
    return Grid(header, rows, f"The coefficients, from {refit['statistics']['points']} points.")


def _p(value: float) -> str:
    return "p < 0.0001" if value < 1e-4 else f"p = {significant(value, 2)}"


def _verdict(refit: Json) -> str:
    if not (test := refit["published"]):
        return ""
    verb = "reject" if test["rejected"] else "do not reject"
    return f"The data {verb} the published coefficients at the 5 % level ({_p(test['p_value'])})."


def _goodness(refit: Json) -> str:
    found = refit["statistics"]
    if found["chi2"] is None:
        return "With no stated precision there is no χ² to test the form by."
    return (
        f"χ² is {significant(found['chi2'])} on {found['dof']} degrees of freedom ({_p(found['p_value'])})."
    )


def _deviations(refit: Json) -> Grid:
    sets = {"Refitted": refit["deviation"]} | (
        {"Published": refit["published"]["deviation"]} if refit["published"] else {}
    )
    rows = [
        (
            name,
            percent(d["mean"]),
            percent(d["bias"], True),
            percent(d["largest"], True),
            percent(d["share_within"]),
        )
        for name, d in sets.items()
    ]
    header = (
        "Deviation",
        "Mean size",
        "Mean",
        "Largest",
        f"Within ±{100 * refit['deviation']['within']:g} %",
    )
    return Grid(header, rows, "How far the points lie from the curve, as a share of it.")


def _candidates(refit: Json) -> Grid:
    rows = []
    for each in refit["candidates"]:
        if each["error"]:
            rows.append((each["form"], each["error"], MISSING, MISSING, MISSING))
            continue
        values = ", ".join(f"{name} = {significant(c['value'], 4)}" for name, c in each["parameters"].items())
        codes = ", ".join(dict.fromkeys(flag["code"] for flag in each["flags"]))
        gap = MISSING if each["delta_aicc"] is None else f"{each['delta_aicc']:.1f}"
        about = values + f" ({codes})" * bool(codes)
        rows.append((each["form"], about, percent(each["deviation"]["mean"]), significant(each["chi2"]), gap))
    caption = "The forms on the same points, best first. A ΔAICc under 2 is as good; over 10, far worse."
    return Grid(("Form", "Coefficients", "Mean deviation", "χ²", "ΔAICc"), rows, caption, text_columns=2)


def _details(refit: Json) -> list[Block]:
    names, budget = list(refit["budget"]), refit["budget"]
    pairs = [(a, *(significant(refit["correlations"][a][b], 4) for b in names)) for a in names]
    largest = {source: max(budget[name][source] for name in names) for source in budget[names[0]]}
    sources = sorted((source for source in largest if largest[source] >= 0.005), key=lambda s: -largest[s])
    shares = [(source, *(f"{100 * budget[name][source]:.0f} %" for name in names)) for source in sources]
    return [
        *[Grid(("", *names), pairs, "Correlations between the coefficients.")] * (len(names) > 1),
        Grid(("Error", *names), shares, "Each error's share of a coefficient's variance."),
    ]


def _array(values: Any) -> Array:
    return np.array(values, dtype=float)


def _wide(*arrays: Array) -> bool:
    """Whether a logarithmic axis suits."""
    low, high = min(map(np.nanmin, arrays)), max(map(np.nanmax, arrays))
    return bool(low > 0 and high > 3 * low)


def _markers(axes: "Axes", refit: Json, x: Array, y: Array) -> None:
    labels, dataset = refit["datasets"], np.array(refit["points"]["dataset"])
    apart = 1 < len(labels) <= len(COLOURS)
    for index, label in enumerate(labels if apart else ["measured"]):
        own = dataset == index if apart else np.ones(len(x), dtype=bool)
        dense = len(x) > _MOST_MARKERS
        look = {
            "mec": COLOURS[index],
            "mfc": "white",
            "mew": 0.9,
            "ms": 2 if dense else 4,
            "rasterized": dense,
        }
        axes.plot(x[own], y[own], MARKERS[index], label=" …"[: 1 + (len(label) > 30)] + label[-30:], **look)  # type: ignore[arg-type]


def _draw_curve(figure: "Figure", refit: Json) -> None:
    axes, line = figure.subplots(), refit["line"]
    x, y = _array(refit["points"]["variables"][line["variable"]]), _array(refit["points"]["y"])
    for which, wide in (
        ("x", _wide(x)),
        ("y", _wide(x) and np.min(_array(line["prediction"][0])) > 0 < y.min()),
    ):
        if wide:
            log_axis(axes, which)
    for key, alpha in (("prediction", 0.12), ("confidence", 0.28)):
        axes.fill_between(line["x"], *_array(line[key]), color=BLUE, alpha=alpha, lw=0, label=key)
    axes.plot(line["x"], _array(line["fitted"]), color=INK, label="refitted")
    if line["published"]:
        axes.plot(line["x"], _array(line["published"]), "--", color=ORANGE, label="published")
    _markers(axes, refit, x, y)
    axes.set(xlabel=line["variable"], ylabel=refit["y"])
    figure.legend(loc="outside upper center", ncols=5)


def _draw_residuals(figure: "Figure", refit: Json) -> None:
    parity, residuals = figure.subplots(1, 2, width_ratios=[2, 3])
    points, within = refit["points"], refit["deviation"]["within"]
    y, fitted = _array(points["y"]), _array(points["fitted"])
    ends = np.array([min(y.min(), np.nanmin(fitted)), max(y.max(), np.nanmax(fitted))])
    for which in "xy" if _wide(y, fitted) else "":
        log_axis(parity, which, 5)
    if not _wide(y, fitted):
        parity.locator_params(axis="x", nbins=4)
    parity.plot(ends, ends, color=INK, lw=0.8)
    for sign, label in ((1, f"±{100 * within:g} %"), (-1, "")):
        parity.plot(ends, ends * (1 + sign * within), ":", color=GREY, label=label)
    _markers(parity, refit, fitted, y)
    parity.set(xlabel=f"Fitted {refit['y']}", ylabel=f"Measured {refit['y']}")

    name = refit["line"]["variable"] if refit["line"] else f"Fitted {refit['y']}"
    x = _array(points["variables"][name]) if refit["line"] else fitted
    relative = np.nanmin(np.abs(fitted)) > 0.01 * np.nanmax(np.abs(fitted))
    scale, order = 100 / np.abs(fitted) if relative else np.ones(len(y)), np.argsort(x)
    order = order[:: 1 + len(order) // _MOST_MARKERS]
    if _wide(x):
        log_axis(residuals, "x", 4)
    for key, alpha in (("prediction", 0.12), ("confidence", 0.28)):
        low, high = ((_array(points[key]) - fitted) * scale)[:, order]
        residuals.fill_between(x[order], low, high, color=BLUE, alpha=alpha, lw=0)
    residuals.axhline(0, color=INK, lw=0.8)
    _markers(residuals, refit, x, (y - fitted) * scale)
    residuals.set(xlabel=name, ylabel="Measured − fitted" + " (%)" * bool(relative))
    figure.legend(*parity.get_legend_handles_labels(), loc="outside upper center", ncols=4)
