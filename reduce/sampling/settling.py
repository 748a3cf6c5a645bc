"""A stretch of a signal: its level, and how much of each end is still settling."""

from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array

_BLOCKS = 12


@dataclass(frozen=True)
class Level:
    mean: float
    u: float  # a rough standard error, from the scatter of block means about their line
    deviation: float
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
    clear = bend**2 * (curve @ curve) > 0.85 * (means @ means)
    # A running median and correlated noise leave short blocks alike, which would understate the error.
    u = max(
        np.sqrt(means @ means / (blocks - 2) / blocks),
        deviation / np.sqrt(len(values)) * (abs(change) < 3 * deviation),
    )
    return Level(mean, float(u), deviation, change, abs(bend) / 4 * clear)


def settling(values: Array, lead: int, most: float) -> int:
    """How many samples to drop from the start of a stretch whose change began `lead` samples earlier.

    The level is that of the later half. Stretches that lengthen with the time since the change are compared
    with it. The signal has settled when, after the last that clearly differs, one first reaches that level.
    A quarter as long again is dropped for the tail that noise hides, but never more than the share `most`.
    """
    length = len(values)
    core = values[length // 2 : length - length // 20]
    level = level_of(core)
    if level.slopes and level.change / len(core) / (level_of(values).change / length or np.inf) > 0.7:
        return 0  # an even drift, which waiting would not cure
    limit = int(most * length)
    at = np.arange(0, limit + 1, 1 + limit // 256)
    widths = np.clip((at + lead) // 2, 2, max(2, length // 4))
    total = np.concatenate([[0], np.cumsum(values - level.mean)])
    off = (total[at + widths] - total[at]) / widths
    error = np.minimum(level.u * np.sqrt(1 + len(core) / widths), 1.5 * level.deviation)
    tiny = 1e-9 * abs(level.mean)
    differs = np.flatnonzero(np.abs(off) > 4.5 * error + tiny)
    last = differs[-1] if len(differs) else 0
    reached = np.flatnonzero(off[last:] * np.sign(off[last]) <= error[last:] / 2 + tiny)
    settled = int(at[last + reached[0]]) if len(reached) else limit
    return min(limit, settled + min(settled + lead, length - settled) // 4)
