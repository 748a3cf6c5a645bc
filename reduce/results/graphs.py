"""The working graphs of a run, and the other plots along the rig."""

from collections.abc import Mapping
from dataclasses import dataclass

from reduce.arrays import Array

# What became of a tap's reading at a point.
STATUSES = ("used", "developing", "off_line", "near_fitting", "not_chosen", "in_fitting", "missing")


@dataclass(frozen=True)
class Line:
    """A duct's line from its start to its end, at each point. Both arrays are (points, 2)."""

    x: Array
    pressure: Array
    taps: tuple[str, ...]  # the taps that lie in the duct


@dataclass(frozen=True)
class Graphs:
    """Arrays are (points, taps), in SI. Pressures are piezometric, above an arbitrary datum."""

    taps: tuple[str, ...]
    x: Array
    pressure: Array
    residual: Array  # from the line of the tap's duct
    half_width: Array  # the 95 % scatter to expect of a reading; 0 where it is unknown
    status: Array  # indices into STATUSES
    lines: Mapping[str, Line]


@dataclass(frozen=True)
class Profile:
    """The pressures of every point in a paper's dimensionless form. Arrays are (points, taps)."""

    name: str
    caption: str
    x_label: str
    y_label: str
    x: Array
    y: Array
