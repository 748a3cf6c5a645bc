"""Sources estimated from a sample, whose inputs may be correlated."""

from collections.abc import Sequence

import numpy as np

from reduce.arrays import Array
from reduce.uncertainty.sources import Effect, Source


def correlated_effects(
    sources: Sequence[Source], inputs: Sequence[str], covariance: Array, dof: Array | float
) -> list[Effect]:
    """Independent sources, one named for each input, that together have a (points, n, n) covariance.

    The symmetric square root of the correlations keeps each source as near to its own input as it can be.
    """
    deviation = np.sqrt(np.maximum(np.einsum("pii->pi", covariance), 0))
    scale = np.where(deviation > 0, deviation, 1.0)
    values, vectors = np.linalg.eigh(covariance / scale[:, :, None] / scale[:, None, :])
    root = deviation[:, :, None] * (vectors * np.sqrt(np.maximum(values, 0))[:, None, :]) @ vectors.mT
    return [
        Effect(
            source, {name: root[:, row, column] for row, name in enumerate(inputs)}, dof, deviation[:, column]
        )
        for column, source in enumerate(sources)
        if deviation[:, column].any()
    ]


def covariance_of_means(readings: Array) -> tuple[Array, Array]:
    """The covariance and degrees of freedom of the means of (points, inputs, repeats). NaN is a gap."""
    count = np.isfinite(readings).sum(axis=2, keepdims=True)
    mean = np.nansum(readings, axis=2, keepdims=True) / np.maximum(count, 1)
    scaled = np.nan_to_num(readings - mean) / np.sqrt(np.maximum(count * (count - 1), 1))
    return scaled @ scaled.mT, np.maximum(count.max(axis=(1, 2)) - 1.0, 1.0)
