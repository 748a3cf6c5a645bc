"""Sources estimated from a sample, whose inputs may be correlated."""

from collections.abc import Sequence

import numpy as np

from reduce.arrays import Array
from reduce.uncertainty.sources import Effect, Source


def correlated_effects(
    sources: Sequence[Source], inputs: Sequence[str], covariance: Array, dof: Array | float
) -> list[Effect]:
    """Independent sources, one named for each input, that together have a (points, n, n) covariance.

    This is Cholesky's factor, allowing for a singular covariance. What inputs share goes to the earliest
    of them, so a flow that is listed first owns the pressures' swings that follow it.
    """
    deviation, left = np.sqrt(np.maximum(np.einsum("pii->pi", covariance), 0)), covariance.copy()
    root = np.zeros_like(left)
    for column in range(len(inputs)):
        own = left[:, column, column]
        size = np.sqrt(np.where(own > 1e-12 * deviation[:, column] ** 2, own, np.inf))
        root[:, column:, column] = left[:, column:, column] / size[:, None]
        left -= root[:, :, column, None] * root[:, None, :, column]
    return [
        Effect(
            source,
            {name: root[:, row, column] for row, name in enumerate(inputs)},
            dof,
            root[:, column, column],
        )
        for column, source in enumerate(sources)
        if root[:, column, column].any()
    ]


def covariance_of_means(readings: Array) -> tuple[Array, Array]:
    """The covariance and degrees of freedom of the means of (points, inputs, repeats). NaN is a gap."""
    count = np.isfinite(readings).sum(axis=2, keepdims=True)
    mean = np.nansum(readings, axis=2, keepdims=True) / np.maximum(count, 1)
    scaled = np.nan_to_num(readings - mean) / np.sqrt(np.maximum(count * (count - 1), 1))
    return scaled @ scaled.mT, np.maximum(count.max(axis=(1, 2)) - 1.0, 1.0)
