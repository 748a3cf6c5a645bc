"""Gross slips: points far from the lines and from their neighbours."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtrit

from reduce.arrays import Array

FEWEST = 6
"""With fewer points than this, a slip cannot be told from a regime."""

GROSS = 0.05
"""A smaller departure in ln f is never called a slip, however quiet the other points are."""

_MAD = 1.4826  # a normal deviation, in median absolute deviations


def screen(x: Array, y: Array) -> Array:
    """The points to start from: those near the running median, before any line can be drawn to a slip."""
    if len(x) < FEWEST:
        return np.ones(len(x), dtype=bool)
    level = y + 0.6 * x  # laminar and turbulent points then both slope by about 0.4
    reach = 2 if len(x) < 20 else 3 if len(x) < 100 else 5
    off = np.abs(level - _middle(_windows(level, reach)))
    spacing = np.abs(_windows(x, reach) - x[:, None]).mean(axis=1)
    near = off < max(4 * _MAD * _middle(off), 0.1) + 0.5 * np.minimum(spacing, 0.6)
    near[lone_ends(x)] = False  # a slip in Re lands here, where it would lever a line round
    return near


def lone_ends(x: Array) -> list[int]:
    """The first and the last point, if they are far from the others in Re."""
    gaps = np.diff(x)
    usual = (x[-2] - x[1]) / max(np.count_nonzero(gaps[1:-1] > 0.005), 1)
    return [end for end in (0, -1) if gaps[end] > max(3 * usual, 0.15)]


def judge(residuals: Array, deviations: Array, gross: Array, segment: Array, least_scale: float) -> Array:
    """The points to keep, given each one's residual and expected deviation, in order of Re."""
    if len(residuals) < FEWEST:
        return np.ones(len(residuals), dtype=bool)
    scores = residuals / deviations
    size = np.abs(scores)
    dof = max(len(size) - 2 * (segment.max() + 1), 3)
    usual = size[size <= 4 * _MAD * _middle(size)]
    scale = np.full(len(size), max(np.sqrt(np.mean(usual**2) * len(size) / dof), least_scale))
    for line in range(segment.max() + 1):
        if np.count_nonzero(own := segment == line) >= 8:
            scale[own] = np.maximum(scale[own], _MAD * _middle(size[own]))
    limit = scale * min(stdtrit(dof, 1 - 0.005 / len(size)), 6.0)
    # Where the curve bends away from its line, a point's neighbours depart with it.
    alone = np.abs(residuals - _middle(_windows(residuals, 2 if len(size) < 20 else 3))) / deviations
    return ~((size > limit) & (np.abs(residuals) > gross) & ((alone > 0.7 * limit) | (size > 4 * limit)))


def _windows(values: Array, reach: int) -> Array:
    padded = np.concatenate([values[reach:0:-1], values, values[-2 : -reach - 2 : -1]])
    return sliding_window_view(padded, 2 * reach + 1)


def _middle(values: Array) -> Array:
    return np.sort(values, axis=-1)[..., values.shape[-1] // 2]
