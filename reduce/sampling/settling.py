"""A stretch of a signal: its level, and how much of each end is still settling."""

from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array

_BLOCKS = 12
_BLOCK_STEPS, _TIME_STEPS = (
    np.linspace(0, 1, 64),
    np.linspace(0, 1, 80)[:, None],
)  # exponents of geometric grids
_BIAS = 0.05  # the share of a mean's standard error that settling may still add to it


@dataclass(frozen=True)
class Level:
    mean: float
    u: float  # a rough standard error, from the scatter of block means about their line
    deviation: float  # about that line
    change: float  # from start to end along that line
    bow: float  # how far the middle of a parabola through the blocks lies from its ends, if it is a clear one

    @property
    def slopes(self) -> bool:
        return abs(self.change) > 5 * np.sqrt(12) * self.u


def level_of(values: Array) -> Level:
    blocks = min(_BLOCKS, len(values))
    edges = np.arange(blocks + 1) * len(values) // blocks
    mean = float(values.mean())
    rest = values - mean
    deviation = float(np.sqrt(rest @ rest / len(rest)))
    if blocks < 4:
        return Level(mean, deviation, deviation, 0.0, 0.0)
    means = np.add.reduceat(rest, edges[:-1]) / (edges[1:] - edges[:-1])
    ramp = (np.arange(blocks) + 0.5) / blocks - 0.5
    change = float(means @ ramp / (ramp @ ramp))
    means -= change * ramp
    curve = ramp**2 - ramp @ ramp / blocks
    bend = float(means @ curve / (curve @ curve))
    clear = bend**2 * (curve @ curve) > 0.5 * (means @ means)
    deviation = float(np.sqrt(max(deviation**2 - change**2 / 12, 0)))
    u = max(np.sqrt(means @ means / (blocks - 2) / blocks), deviation / np.sqrt(len(values)))
    return Level(mean, float(u), deviation, change, abs(bend) / 4 * clear)


def _approach(values: Array, memory: float, straight: bool) -> tuple[float, float, float]:
    """The size and time of the exponential, or the ramp, that best fits the approach to a level.

    Also the sum of squares that it explains. Noise stays alike for `memory` samples.
    """
    edges = np.unique(np.rint((len(values) + 1) ** _BLOCK_STEPS).astype(int)) - 1
    sizes = np.diff(edges)
    weights = np.maximum(sizes, memory)
    means = np.add.reduceat(values - values.mean(), edges[:-1]) / sizes
    times = 0.2 * (len(values) / (0.3 if straight else 0.4)) ** _TIME_STEPS
    if straight:
        shapes = np.maximum(1 - (edges[:-1] + edges[1:] - 1) / 2 / times, 0)
    else:
        shapes = np.diff(np.exp(-edges / times)) / np.expm1(-1 / times) / sizes
    shapes -= (shapes @ weights / weights.sum())[:, None]
    norms = shapes**2 @ weights
    amplitudes = shapes @ (weights * means) / norms
    best = int(np.argmax(amplitudes**2 * norms))
    return float(amplitudes[best]), float(times[best, 0]), float(amplitudes[best] ** 2 * norms[best])


def settling(values: Array, quiet: int) -> tuple[int, float]:
    """Where a signal has settled, and the bias of its mean from there on if it has not.

    `values` run from the end of the setting before, and seem quiet from `quiet` on. An exponential is fitted
    from where the change still stands well clear of the noise, so that the noise has little say in which
    samples are kept: dropping those that merely look unusual would shrink the scatter that is reported.
    """
    length, middle = len(values) - quiet, (len(values) + quiet) // 2
    core = level_of(values[middle:])
    early = level_of(values[quiet + length // 6 : middle]).change / (middle - quiet - length // 6)
    slope = core.change / (len(values) - middle)
    if core.slopes and 0.5 < early / slope < 1.5:  # an even drift, which waiting would not cure
        values = values - slope * (np.arange(len(values)) - (middle + len(values) - 1) / 2)
    gap = np.abs(values[:middle] - core.mean)
    height = gap[: quiet + 1].max()
    clear = np.flatnonzero(gap > max(min(height / 2, 25 * core.deviation), 6 * core.deviation, height / 1000))
    start = int(clear[-1]) if len(clear) and height > 4 * core.deviation else quiet // 2
    noise = max(core.u * np.sqrt(len(values) - middle), 1e-6 * height, 1e-12 * abs(core.mean))
    if not noise:
        return quiet, 0.0
    memory = (noise / core.deviation) ** 2 if core.deviation > 1e-6 * height else 1.0
    size, time, explained = _approach(values[start:], memory if len(clear) else 1.0, straight=False)
    if not len(clear) and (explained <= 25 * noise**2 or time > length / 6):
        return quiet, 0.0
    # No exponential follows an overshoot, so wait twice as long as it rings clear of the noise.
    past = (values[:middle] - core.mean) * np.sign(core.mean - values[gap[: quiet + 1].argmax()])
    loud = np.flatnonzero(gap[: start + length // 5] > max(6 * core.deviation, height / 1000))
    latest = max(start + 1, len(values) - length // 3)
    earliest = min(max(start + 1, 2 * int(loud[-1]) if (past[loud] > 0).any() else 0), latest)
    _, ramp, by_ramp = _approach(values[start:], memory if len(clear) else 1.0, straight=True)
    if by_ramp > explained + 3 * noise**2:
        return min(max(start + 1 + int(1.4 * ramp), earliest), latest), 0.0
    at = np.arange(latest, earliest - 1, -1 - (latest - earliest) // 200)[::-1]
    left = len(values) - at
    bias = abs(size) * np.exp((start - at) / time) * np.expm1(-left / time) / np.expm1(-1 / time) / left
    enough = np.flatnonzero(bias <= _BIAS * noise / np.sqrt(left))
    if len(enough):
        return int(at[enough[0]]), 0.0
    return int(at[-1]), float(bias[-1] * (bias[-1] > noise / np.sqrt(left[-1])))
