"""The covariance of the residuals: a diagonal, a low-rank block for each dataset, and a low-rank whole.

It is never formed. Each low-rank part is whitened through its thin SVD, so the cost is linear in the points.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array

Block = tuple[slice, Array]
"""Some rows, and a column for each independent error that those rows share."""


@dataclass(frozen=True)
class Whitener:
    """W, such that W·V·Wᵀ = I. It acts on (points, columns)."""

    deviation: Array
    steps: tuple[tuple[slice, Array, Array], ...]  # rows, orthonormal directions, and the variance along each

    def __call__(self, columns: Array) -> Array:
        return _shrink(columns / self.deviation[:, None], self.steps)

    def transposed(self, columns: Array) -> Array:
        return _shrink(columns.copy(), self.steps[::-1]) / self.deviation[:, None]

    @property
    def log_determinant(self) -> float:
        """Of V."""
        return float(2 * np.log(self.deviation).sum() + sum(np.log(step[2]).sum() for step in self.steps))


def _shrink(columns: Array, steps: Sequence[tuple[slice, Array, Array]]) -> Array:
    for rows, directions, variances in steps:
        columns[rows] -= directions @ ((1 - variances**-0.5)[:, None] * (directions.T @ columns[rows]))
    return columns


def whitener(variance: Array, blocks: Sequence[Block], shared: Array) -> Whitener:
    """For V = diag(variance) + each block's U·Uᵀ + shared·sharedᵀ. The blocks' rows must not overlap."""

    def step(rows: slice, columns: Array) -> tuple[slice, Array, Array]:
        directions, sizes, _ = np.linalg.svd(columns, full_matrices=False)
        return rows, directions, 1 + sizes**2

    deviation = np.sqrt(variance)
    inner = Whitener(deviation, tuple(step(rows, U / deviation[rows, None]) for rows, U in blocks if U.size))
    return Whitener(deviation, (*inner.steps, step(slice(None), inner(shared)))) if shared.size else inner


def span(columns: Array, tolerance: float = 1e-8) -> Array:
    """An orthonormal basis of what the columns span."""
    lengths = np.linalg.norm(columns, axis=0)
    directions, sizes, _ = np.linalg.svd(columns / np.where(lengths > 0, lengths, 1), full_matrices=False)
    return directions[:, sizes > tolerance]
