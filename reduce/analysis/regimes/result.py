"""What the regime finder returns."""

from dataclasses import asdict, dataclass
from typing import Any

from reduce.arrays import Array
from reduce.flags import Flag
from reduce.results.store import listed


@dataclass(frozen=True)
class Limit:
    """A Reynolds number and its 95 % interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Regime:
    """`slope` is in log f against log Re, and `line` holds the (Re, f) of the fitted line's two ends.

    Both are None where the points do not determine a line. Where a regime curves, the slope is that of
    all its points, while the line is fitted to those nearer the transition.
    """

    name: str
    slope: float | None = None
    points: int = 0
    line: tuple[tuple[float, float], ...] | None = None


@dataclass(frozen=True, eq=False)
class Regimes:
    """Laminar flow ends at `Re1` and turbulent flow begins at `Re2`; None if the points show no such limit.

    `Re`, `f` and `labels` follow the order of the input. `outliers` holds the 0-based positions of the
    points left out as slips; they are labelled too, by their Re.
    """

    Re1: Limit | None
    Re2: Limit | None
    regimes: tuple[Regime, ...]
    outliers: tuple[int, ...]
    labels: tuple[str | None, ...]
    flags: tuple[Flag, ...]
    Re: Array
    f: Array

    def to_dict(self) -> dict[str, Any]:
        """The same content as strict JSON."""
        return {
            "Re1": asdict(self.Re1) if self.Re1 else None,
            "Re2": asdict(self.Re2) if self.Re2 else None,
            "regimes": [
                asdict(regime) | {"line": regime.line and [list(end) for end in regime.line]}
                for regime in self.regimes
            ],
            "outliers": list(self.outliers),
            "labels": list(self.labels),
            "flags": [flag.to_dict() for flag in self.flags],
            "Re": listed(self.Re),
            "f": listed(self.f),
        }
