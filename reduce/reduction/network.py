"""From pressure readings to the pressures at the taps.

Each reading is p(a tap) minus p(another tap, or the datum). Taps that readings link to one another form
a frame, and pressures can be compared only within a frame: a gap in a chain of U-tubes splits one in two.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array

NO_FRAME = -1


@dataclass(frozen=True)
class Pattern:
    """The points that have the same readings. Tap pressures are `matrix @ readings`."""

    points: Array
    matrix: Array  # (taps, readings)
    frames: Array  # (taps,)


@dataclass(frozen=True)
class Network:
    patterns: Sequence[Pattern]
    frames: Array  # (points, taps)

    def pressures(self, readings: Array) -> Array:
        pressures = np.empty(self.frames.shape)
        for pattern in self.patterns:
            pressures[pattern.points] = readings[pattern.points] @ pattern.matrix.T
        return pressures

    def on_readings(self, weights: Array) -> Array:
        """Weights on the taps' pressures, as weights on the readings."""
        result = np.empty((len(weights), self.patterns[0].matrix.shape[1]))
        for pattern in self.patterns:
            result[pattern.points] = weights[pattern.points] @ pattern.matrix
        return result


def _frames(ends: Sequence[tuple[int, int]], taps: int) -> Array:
    """Label each tap, and the datum after them, by the last one that it is linked to."""
    frames, linked = np.arange(taps + 1), np.zeros(taps + 1, dtype=bool)
    for pair in ends:
        low, high = sorted(frames[list(pair)])
        frames[frames == low], linked[list(pair)] = high, True
    return np.where(linked, frames, NO_FRAME)[:taps]


def link(ends: Sequence[tuple[int, int]], taps: int, present: Array, variance: Array) -> Network:
    """`ends` holds each reading's two taps, the datum being number `taps`. Arrays are (points, readings).

    Where there are more readings than are needed they are combined by least squares, and the last tap of
    a frame without a datum is its zero.
    """
    incidence = np.zeros((len(ends), taps + 1))
    for reading, (plus, minus) in enumerate(ends):
        incidence[reading, plus], incidence[reading, minus] = 1.0, -1.0
    packed = np.ascontiguousarray(np.packbits(present, axis=1))
    kinds = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)[1]
    patterns, all_frames = [], np.empty((len(present), taps), dtype=int)
    for kind in range(kinds.max() + 1):
        points = np.flatnonzero(kinds == kind)
        read = np.flatnonzero(present[points[0]])
        frames = all_frames[points] = _frames([ends[reading] for reading in read.tolist()], taps)
        free = np.flatnonzero((frames != NO_FRAME) & (frames != np.arange(taps)))
        typical = variance[points][:, read].mean(axis=0)
        weight = 1 / np.sqrt(typical) if (typical > 0).all() and len(read) > len(free) else np.ones(len(read))
        solved = np.linalg.pinv(incidence[np.ix_(read, free)] * weight[:, None]) * weight
        matrix = np.zeros((taps, len(ends)))
        matrix[np.ix_(free, read)] = np.where(np.abs(solved) < 1e-12, 0.0, solved)
        patterns.append(Pattern(points, matrix, frames))
    return Network(patterns, all_frames)
