"""Where a logged signal is on the move.

The means of the m samples before and after each instant are compared, for m = 2, 4, 8 and so on. What counts
as a change at each m is learnt from the same comparison over the rest of the log, so no rate, noise level or
correlation time is assumed. Changes found at one m are left out at the next, where smaller ones then show.
"""

from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array
from reduce.sampling.spikes import runs

LEAST_STEP = 0.003
"""A change smaller than this share of the reading is no new setting."""
MOST_DRIFT = 0.04
"""A change larger than this share of the reading is a ramp, however slow."""
_SIGNIFICANT = 6.0


@dataclass(frozen=True)
class Signal:
    values: Array  # without gaps or spikes
    noise: Array  # in proportion to the sample-to-sample noise at each instant
    hold: int  # the samples for which a reading usually stays the same
    digit: float  # the step of a coarse display, or 0
    reach: float  # from the lowest value to the highest

    def size(self, level: Array | float) -> Array:
        """What a change at this level is large or small beside. An offset, as in 4-20 mA, cannot inflate it."""
        return np.minimum(np.abs(level), 4 * self.reach)

    def least(self, level: Array | float) -> Array:
        return np.maximum(LEAST_STEP * self.size(level), 1.05 * self.digit + 1e-9 * self.reach)


def held(values: Array) -> Array:
    """Each gap filled with the reading before it, or at the start with the first reading."""
    present = ~np.isnan(values)
    if present.all():
        return values
    return values[np.maximum.accumulate(np.where(present, np.arange(len(values)), present.argmax()))]


def median_of_five(values: Array) -> Array:
    padded = np.pad(values, 2, "reflect")
    a, b, c, d, e = (padded[i : len(values) + i] for i in range(5))
    low, high = np.maximum(np.minimum(a, b), np.minimum(d, e)), np.minimum(np.maximum(a, b), np.maximum(d, e))
    return np.maximum(np.minimum(low, high), np.minimum(np.maximum(low, high), c))


def prepare(readings: Array) -> Signal:
    raw = held(readings)
    values = median_of_five(raw)
    reach = float(np.ptp(values))
    at = np.flatnonzero(np.diff(raw))
    steps = raw[at + 1] - raw[at]
    noisy = len(steps) >= 12 and np.mean(steps[1:] * steps[:-1] < 0) > 0.05
    if len(steps) < len(raw) / 2 and noisy and np.median(np.abs(steps)) > 0.03 * np.abs(values).max():
        noisy = len(steps) > 200  # otherwise these few, large steps are the settings themselves
    if not noisy:
        return Signal(values, np.ones(len(raw)), 1, 0.0, reach)
    digit = float(np.abs(steps).min())
    # A digit's flicker comes in bursts, so only a steady beat of larger steps is a slowly updated reading.
    hold = int(np.median(np.diff(at))) if np.median(np.abs(steps)) > 1.5 * digit else 1
    rough, group = np.abs(np.diff(steps)), min(15, len(steps) - 1)
    count = len(rough) // group
    local = np.sort(rough[: count * group].reshape(count, group))[:, group // 2]
    local = np.maximum(median_of_five(local) if count > 2 else local, digit)
    noise = np.interp(np.arange(len(raw)), at[group // 2 :: group][:count], local)
    return Signal(values, noise, hold, digit, reach)


def mark_changes(signal: Signal, moving: Array, mostly_ramps: bool = False) -> Array:
    """`moving`, with this signal's changes added. With `mostly_ramps`, slopes are not taken for noise."""
    moving, length = moving.copy(), len(moving)
    total = np.concatenate([[0], np.cumsum(signal.values - signal.values[0])])
    width, usual = max(2, signal.hold), 0.0
    while 2 * width <= length:
        stride = max(1, width // 4)
        at = np.arange(width, length - width + 1, stride)
        busy = np.concatenate([[0], np.cumsum(moving)])
        free = busy[at + width] == busy[at - width]
        if not free.any():
            break
        before, after = (total[at] - total[at - width]) / width, (total[at + width] - total[at]) / width
        change, noise = after - before, signal.noise[at]
        seen = (change / noise)[free]
        if mostly_ramps and len(seen) > (lag := 2 * width // stride):
            seen = seen[lag:] - seen[:-lag]
        if len(seen) * stride >= 12 * width or not usual:
            # Averaging twice as many samples cannot be trusted to do better than white noise would.
            seen = np.abs(seen[:: 1 + len(seen) // 8192])
            usual = max(np.partition(seen, int(0.4 * len(seen)))[int(0.4 * len(seen))] / 0.524, 0.71 * usual)
        level = signal.values[0] + (before + after) / 2
        found = free & (np.abs(change) > np.maximum(_SIGNIFICANT * usual * noise, signal.least(level)))
        for first, stop in runs(found).tolist():
            last, peak = stop - 1, first + int(np.abs(change[first:stop]).argmax())
            opens, closes = first == 0 or not free[first - 1], stop == len(at) or not free[stop]
            large = abs(after[last] - before[first]) > MOST_DRIFT * signal.size(level[peak])
            if large and (opens or closes or at[last] - at[first] > 2 * width):
                start = max(0, at[first] - opens * (width + stride))
                moving[start : at[last] + 1 + closes * (width + stride)] = True
            elif opens and closes and abs(change[peak]) < 2 * np.abs(change[first:stop]).min():
                continue  # a slight drift from end to end
            elif opens and at[peak] - at[first] < width / 2:
                moving[max(0, at[first] - width - stride) : at[peak]] = True  # the tail of the last change
            elif closes and at[last] - at[peak] < width / 2:
                moving[at[peak] : at[last] + width + stride] = True
            else:
                moving[at[peak] - stride : at[peak] + stride] = True
        width *= 2
    return moving
