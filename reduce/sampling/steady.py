"""The plateaus of a continuous log."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reduce.arrays import Array
from reduce.sampling.changes import MOST_DRIFT, Signal, mark_changes, prepare
from reduce.sampling.means import SHORTEST_WINDOW
from reduce.sampling.settling import Level, level_of, settling
from reduce.sampling.spikes import SPIKE, runs

_MOST_SIGNALS = 4

Span = tuple[int, int]


@dataclass(frozen=True)
class _Stretch:
    start: int
    stop: int
    levels: tuple[Level, ...]

    def __len__(self) -> int:
        return self.stop - self.start


def _stretch(signals: Sequence[Signal], start: int, stop: int) -> _Stretch:
    return _Stretch(start, stop, tuple(level_of(signal.values[start:stop]) for signal in signals))


def _continues(signals: Sequence[Signal], first: _Stretch, second: _Stretch) -> bool:
    """Whether two stretches are one setting, parted only by noise, a spike or an even drift."""
    for signal, a, b in zip(signals, first.levels, second.levels, strict=True):
        step, least = b.mean - a.mean, signal.least(a.mean)
        # A short stretch knows little of the noise, so it borrows from the longer.
        long, ratio = (
            (a, len(first) / len(second)) if len(first) > len(second) else (b, len(second) / len(first))
        )
        error = np.hypot(long.u, min(long.u * np.sqrt(ratio), max(long.deviation, long.u)))
        jump = step - (a.change + b.change) / 2
        drifts = abs(jump) < abs(step) / 4 and abs(step) < MOST_DRIFT * signal.size(a.mean) / 2
        if abs(step) > max(6 * error, least) and not drifts:
            return False
        between = signal.values[first.stop : second.start]
        wild = np.abs(between - (a.mean + b.mean) / 2) > max(SPIKE * long.deviation, least) + abs(step)
        if wild.sum() > max(3, (second.stop - first.start) // 100):
            return False
    return True


def _stretches(signals: Sequence[Signal], moving: Array, fixed: Array) -> list[_Stretch]:
    found: list[_Stretch] = []
    for start, stop in runs(~moving).tolist():
        if stop - start >= SHORTEST_WINDOW:
            new = _stretch(signals, start, stop)
            while (
                found and not fixed[found[-1].stop : new.start].any() and _continues(signals, found[-1], new)
            ):
                new = _stretch(signals, found.pop().start, stop)
            found.append(new)
    return found


def _settings(signals: Sequence[Signal], fixed: Array, mostly_ramps: bool) -> list[_Stretch]:
    """The stretches between changes of any signal, unless the others just flip about at one flow."""
    moving = by_flow = mark_changes(signals[0], fixed, mostly_ramps)
    for signal in signals[1:]:
        moving = mark_changes(signal, moving, mostly_ramps)
    found = _stretches(signals, moving, fixed)
    for flow in _stretches(signals[:1], by_flow, fixed) if len(signals) > 1 else ():
        inside = [each for each in found if flow.start <= each.start < flow.stop]
        steps = np.diff([[level.mean for level in each.levels[1:]] for each in inside], axis=0)
        if len(inside) > 2 and (steps[1:] * steps[:-1] < 0).sum(axis=0).min() >= 2 - (
            len(found) > 2 * len(inside)
        ):
            at = found.index(inside[0])
            found[at : at + len(inside)] = [_stretch(signals, inside[0].start, inside[-1].stop)]
    return found


def _trimmed(signals: Sequence[Signal], stretch: _Stretch, lead: int) -> _Stretch:
    margin = max(len(stretch) // 50, min(2, (len(stretch) - SHORTEST_WINDOW) // 2))
    start, stop = stretch.start, stretch.stop
    if len(stretch) >= 2 * SHORTEST_WINDOW:
        start += max(settling(each.values[start:stop], min(lead, len(stretch)), 0.65) for each in signals)
    if stop - start >= 2 * SHORTEST_WINDOW:
        stop -= max(settling(each.values[start:stop][::-1], 0, 0.3) for each in signals)
    return _stretch(signals, max(start, stretch.start + margin), min(stop, stretch.stop - margin))


def _is_level(
    signals: Sequence[Signal], whole: _Stretch, window: _Stretch, beside: Sequence[_Stretch]
) -> bool:
    """False for a piece of a ramp, the crest of a swell, or a flow that swings to and fro."""
    for i, (signal, level, before) in enumerate(zip(signals, window.levels, whole.levels, strict=True)):
        size, least = signal.size(level.mean), signal.least(level.mean)
        step = min((abs(other.levels[i].mean - level.mean) for other in beside), default=np.inf)
        change = abs(level.change) * len(whole) / len(window)
        if level.slopes and change > max(least, min(MOST_DRIFT * size, step / 2 if i == 0 else np.inf)):
            return False
        if before.bow > max(least / 2, 2 * abs(before.change)) and level.bow:
            return False
    flow, level = signals[0], window.levels[0]
    noise = np.median(flow.noise[window.start : window.stop]) if flow.digit else 0.0
    return level.deviation <= max(0.08 * np.abs(flow.values).max(), 0) or level.deviation < 4 * noise


def _is_pause(stretch: _Stretch, beside: Sequence[_Stretch], usual: float, ample: float) -> bool:
    """Whether a stretch is only a halt on the way to a setting."""
    if len(stretch) < min(0.15 * usual, ample):
        return True
    if len(beside) < 2:
        return False
    steps = [abs(other.levels[0].mean - stretch.levels[0].mean) for other in beside]
    return (
        len(stretch) < 0.3 * len(beside[int(np.argmin(steps))])
        and min(steps) < 0.15 * max(steps)
        and len(stretch) < usual / 2
    )


def _judge(signals: Sequence[Signal], found: Sequence[_Stretch]) -> list[_Stretch | None]:
    """Each stretch's window, or None where it is not level."""
    windows: list[_Stretch | None] = []
    for i, (end, stretch) in enumerate(zip([0, *(each.stop for each in found)], found, strict=False)):
        window = _trimmed(signals, stretch, stretch.start - end)
        beside = [*found[max(0, i - 1) : i], *found[i + 1 : i + 2]]
        level = len(window) >= SHORTEST_WINDOW and _is_level(signals, stretch, window, beside)
        windows.append(window if level else None)
    return windows


def find_plateaus(channels: Sequence[Array], breaks: Sequence[int], interval: float) -> list[Span]:
    """The (start, stop) of each steady window, without its settling.

    `channels` are the flow, then the pressures, sampled every `interval` seconds. No window crosses a break.
    """
    signals = [prepare(values) for values in channels if np.isfinite(values).sum() >= SHORTEST_WINDOW]
    if not signals:
        return []
    clearest = sorted(signals[1:], key=lambda each: -each.reach / np.median(each.noise))
    signals = [signals[0], *clearest[: _MOST_SIGNALS - 1]]
    fixed = np.zeros(len(channels[0]), bool)
    fixed[list(breaks)] = True
    found = _settings(signals, fixed, mostly_ramps=False)
    windows = _judge(signals, found)
    if failed := [each for each, window in zip(found, windows, strict=True) if window is None]:
        done = np.ones_like(fixed)
        for each in failed:
            done[each.start : each.stop] = fixed[each.start : each.stop]
        kept = [each for each, window in zip(found, windows, strict=True) if window is not None]
        found = sorted(kept + _settings(signals, done, mostly_ramps=True), key=lambda each: each.start)
        windows = _judge(signals, found)
    level = [(each, window) for each, window in zip(found, windows, strict=True) if window is not None]
    if not level:
        return []
    usual = float(np.quantile([len(each) for each, _ in level], 0.6))
    ends = [0, *(edge for each, _ in level for edge in (each.start, each.stop)), len(fixed)]
    unsteady = [stop - start for start, stop in pairwise(ends)][::2]
    spans = []
    for i, (each, window) in enumerate(level):
        beside = [other for other, _ in (*level[max(0, i - 1) : i], *level[i + 1 : i + 2])]
        fleeting = (
            len(each) < 0.1 * min(unsteady[i : i + 2])
            or (len(each) < 0.03 * max(unsteady[i : i + 2])
            and len(each) * len(level) < 0.1 * len(fixed))
        )
        if not fleeting and not _is_pause(each, beside, usual, max(30, 10 / interval)):
            spans.append((window.start, window.stop))
    return spans
