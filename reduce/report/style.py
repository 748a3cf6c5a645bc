"""The look of every figure. Series differ by marker and dash as well as colour, so greyscale loses
nothing."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, BLUE, ORANGE, GREEN, GREY = "#1d2733", "#14609e", "#c75b0b", "#1a7f5a", "#7b8591"
COLOURS = (BLUE, ORANGE, GREEN, INK, "#8a3f9e", "#a8213c")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">")
DASHES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (6, 2, 1, 2, 1, 2)), (0, (9, 3)))

SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "axes.titlesize": 9.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": INK,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e9ed",
    "lines.linewidth": 1.2,
    "lines.markersize": 4.5,
    "svg.hashsalt": "reduce",
    "pdf.fonttype": 42,
}


def log_axis(axes: "Axes", which: str, most: int = 8) -> None:
    """A logarithmic "x" or "y" axis with plain numbers, spaced to suit however much it spans."""
    from reduce.report.ticks import PlainLogLocator, plain_number, short_number

    (axes.set_xscale if which == "x" else axes.set_yscale)("log")
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(PlainLogLocator(most))
    axis.set_major_formatter(plain_number if most > 3 else short_number)
    axis.minorticks_off()


def legend(figure: "Figure", *axes: "Axes") -> None:
    """A legend to the right of the plot. Matplotlib's own would hide a user's name that starts with "_"."""
    lines = [line for each in axes for line in each.lines if not str(line.get_label()).startswith("_child")]
    entries = {shortened(str(line.get_label())): line for line in lines if line.get_label()}
    if entries:
        figure.legend(entries.values(), [f"\u200b{label}" for label in entries], loc="outside right upper")


def shortened(text: str, length: int = 34) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
