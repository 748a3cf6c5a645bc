"""Each point's random error: as stated, or from the scatter where that is all there is or is larger.

Scatter is shared among three causes. An error in pressure moves f alone. An error in flow moves a point along
a slope of -2, so it shows most about a rising line. A gauge's fixed resolution shows only at small pressure
drops. The residuals seldom tell the shares sharply, so mixtures are averaged by their likelihood.
"""

from dataclasses import dataclass

import numpy as np

from reduce.analysis.regimes.series import FLOW, PRESSURE, Series, across
from reduce.arrays import Array
from reduce.uncertainty.significance import chance

LEAST = 1e-4
"""No point is taken to be better than this, so that exact data keep finite weights."""

_SHARES = np.sin((np.arange(7) + 0.5) * np.pi / 14) ** 2  # of the variance, due to flow
_FLOOR = LEAST**2 * (FLOW + PRESSURE)[:, None] / 2


@dataclass(frozen=True)
class Scatter:
    covariance: Array
    dof: float
    excess: float = 1.0  # the scatter over the stated errors, where it is significantly larger


def first_guess(series: Series) -> Scatter:
    guess = series.stated if series.complete else series.stated + 0.01**2 * (FLOW + PRESSURE)[:, None]
    return Scatter(guess + _FLOOR, series.dof if series.complete else 1.0)


def estimate(series: Series, residuals: Array, directions: Array, segment: Array, kept: Array) -> Scatter:
    """The errors that the kept points' residuals imply. `directions` holds each line's run and rise."""
    lines = directions.shape[1]
    counts = np.bincount(segment[kept], minlength=lines)
    freedom = np.where(kept, np.maximum(1 - 2 / np.maximum(counts, 1), 0)[segment], 0.0)
    if freedom.sum() < 0.5:
        return first_guess(series)
    to_variance, squares = across(directions)[:, segment], np.where(kept, residuals**2, 0.0)
    found = first_guess(series)
    ratio = np.sum(squares / np.sum(found.covariance * to_variance, axis=0)) / freedom.sum()
    if not series.complete or chance(ratio, freedom.sum(), series.dof) < 0.025:
        covariance, dof = _from_residuals(series, squares, to_variance, freedom, segment == lines // 2, ratio)
        found = Scatter(covariance, dof, float(np.sqrt(ratio)) if series.complete else 1.0)

    # Intermittent flow scatters more than any instrument, so one regime may be noisier than the rest.
    scaled = np.bincount(segment, squares / np.sum(found.covariance * to_variance, axis=0), lines)
    dofs, factors, dof = np.bincount(segment, freedom, lines), np.ones(lines), found.dof
    for line in np.flatnonzero(dofs > 0.5):
        if chance(scaled[line] / dofs[line], dofs[line], np.inf) < 0.01:
            factors[line] = scaled[line] / dofs[line]
            dof = min(dof, dofs[line] + 2)
    return Scatter(found.covariance * factors[segment], dof, found.excess)


def _from_residuals(
    series: Series, squares: Array, to_variance: Array, freedom: Array, middle: Array, ratio: float
) -> tuple[Array, float]:
    parts, mixtures, prior = _causes(series, ratio)
    sample = np.flatnonzero(freedom > 0)
    sample = sample[:: len(sample) // 1000 + 1]
    variances = mixtures @ np.einsum("pcn,cn->pn", parts[..., sample], to_variance[:, sample])
    dof = freedom[sample].sum()
    misfits = (squares[sample] / variances).sum(axis=1)
    least = series.stated[[0, 2]].mean(axis=1) / (mixtures @ parts[:, [0, 2]].mean(axis=2))
    scales = np.maximum(misfits / dof, least.max(axis=1) + 1e-30)  # never below what was stated
    likelihood = (
        np.log(prior) - (np.log(variances) @ freedom[sample] + dof * np.log(scales) + misfits / scales) / 2
    )
    weights = np.exp(likelihood - likelihood.max())
    weights /= weights.sum()
    mixtures = mixtures * scales[:, None]

    # The limits lean most on the middle line. Its variance is given Student's form: the harmonic mean over
    # the mixtures, with degrees of freedom that match the doubt about it.
    middle = middle if middle.any() else ~middle
    own = mixtures @ np.einsum("pcn,cn->p", parts[..., middle], to_variance[:, middle])
    doubt = weights @ (np.log(own) - weights @ np.log(own)) ** 2
    covariance = np.tensordot((weights / own) @ mixtures / np.sum(weights / own), parts, 1) + _FLOOR
    return covariance, float(2 / (2 / dof + doubt))


def _causes(series: Series, ratio: float) -> tuple[Array, Array, Array]:
    """The (causes, 3, points) covariances, the (mixtures, causes) amounts to try, and their prior weights."""
    each = np.ones(len(series))
    if series.stated.any() and not series.complete:  # one column of uncertainties gives relative weights
        each = series.stated[0] + series.stated[2] + LEAST**2
        each = each / each.mean()
    if series.complete:
        third = series.stated + _FLOOR
        amounts = np.array([0.01, 0.3, 1.0, 3.0, 30.0]) / (ratio * np.median(third[2]))
        prior = np.ones(5)
    else:
        drop = series.y + 2 * series.x  # ln f·Re², which goes as the pressure drop
        drop = np.clip(drop - np.median(drop), -15, 15)
        third = np.outer(PRESSURE, np.exp(-2 * drop))
        amounts = np.append(
            0.0, np.exp(2 * np.sort(drop)[(len(drop) * np.array([0.1, 0.3, 0.5, 0.7])).astype(int)])
        )
        prior = np.array([16.0, 1, 1, 1, 1])
    shares = np.tile(_SHARES, len(amounts))
    mixtures = np.column_stack([shares, 1 - shares, np.repeat(amounts, len(_SHARES))])
    parts = np.array([np.outer(FLOW, each), np.outer(PRESSURE, each), third])
    return parts, mixtures, np.repeat(prior, len(_SHARES))
