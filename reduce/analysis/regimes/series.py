"""Points in x = ln Re and y = ln f, with what is known of their errors."""

from dataclasses import dataclass, replace

import numpy as np

from reduce.arrays import Array

FLOW = np.array([1.0, -2.0, 4.0])
"""The (xx, xy, yy) covariance of a unit error in flow: Re goes as the flow, and f as its inverse square."""

PRESSURE = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Series:
    """Usable points in order of Re. Covariances are (3, points) arrays of xx, xy and yy."""

    index: Array  # each point's place in the input
    x: Array
    y: Array
    stated: Array  # each point's own random error; zero where none was stated
    biases: Array  # (2, sources, points): the move in x and in y per deviation of each shared error
    complete: bool = False  # errors were stated for both Re and f
    dof: float = np.inf  # of the stated errors, all points together
    itemised: bool = False  # shared errors are known to be in `biases`, and not among the stated ones

    def __len__(self) -> int:
        return len(self.x)

    def take(self, chosen: Array) -> "Series":
        arrays = {name: getattr(self, name)[..., chosen] for name in ("index", "x", "y", "stated", "biases")}
        return replace(self, **arrays)


def across(direction: Array) -> Array:
    """What turns a covariance into the variance across lines of the given (run, rise) directions."""
    run, rise = direction
    return np.array([rise**2, -2 * run * rise, run**2])


def pool_repeats(values: Array, deviations: Array) -> Array:
    """Each cluster of three or more values, as narrow as their errors and well apart, becomes its mean."""
    order = np.argsort(values, kind="stable")
    ranked, deviations = values[order], deviations[order]
    starts = np.flatnonzero(np.append(True, np.diff(ranked) > 4 * deviations[1:]))
    sizes = np.diff(np.append(starts, len(ranked)))
    if sizes.max() < 3:
        return values
    lowest, highest = ranked[starts], ranked[starts + sizes - 1]
    gaps = np.concatenate([[np.inf], lowest[1:] - highest[:-1], [np.inf]])
    room = np.minimum(np.minimum(gaps[1:], gaps[:-1]) / 1.5, 10 * deviations[starts])
    repeats = np.repeat((sizes >= 3) & (highest - lowest < room), sizes)
    pooled = np.empty_like(values)
    pooled[order] = np.where(repeats, np.repeat(np.add.reduceat(ranked, starts) / sizes, sizes), ranked)
    return pooled


def usable(Re: Array, f: Array) -> Array:
    """The positions of the points that have logarithms, in an order that does not depend on the input's."""
    index = np.flatnonzero(np.isfinite(Re) & np.isfinite(f) & (Re > 0) & (f > 0))
    return index[np.lexsort((f[index], Re[index]))]
