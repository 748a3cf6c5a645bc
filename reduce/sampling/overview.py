"""A log at a bounded resolution: what the steady finder searches, and what the report draws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array
from reduce.sampling.clock import offset_between
from reduce.sampling.load import Channel, Readings
from reduce.sampling.points import Trace, Window

_MOST_BLOCKS = 2**16
_MOST_VALUES = 2**21
_DRAWN = 900  # time steps
_DRAWN_PER_ROLE = 4


@dataclass(frozen=True)
class Overview:
    """The means of blocks of `block` rows of the main source, with other sources' readings at those times."""

    block: int
    time: Array  # on the source's clock
    elapsed: Array  # from the first row, and running on where time starts again
    interval: float
    channels: tuple[Channel, ...]
    values: tuple[Array, ...]


def _block_means(readings: Readings, slots: Sequence[int]) -> tuple[int, Array, Array]:
    store = readings.store
    block = -(-len(store) // min(_MOST_BLOCKS, max(4096, _MOST_VALUES // max(len(slots), 1))))
    means, times = [], []
    for at, chunk in store.chunks([*slots, readings.time or 0], multiple=block):
        cuts = np.arange(0, chunk.shape[1], block)
        times.append(at + cuts if readings.time is None else chunk[-1, cuts])
        values = chunk[:-1]
        sums = np.add.reduceat(values, cuts, axis=1) / np.diff(cuts, append=chunk.shape[1])
        for i in np.flatnonzero(np.isnan(sums).any(axis=1)) if block > 1 else ():
            present = ~np.isnan(values[i])
            count = np.add.reduceat(present, cuts, dtype=int)
            sums[i] = np.add.reduceat(np.where(present, values[i], 0), cuts) / np.where(count, count, np.nan)
        means.append(sums)
    return block, np.concatenate(times).astype(float), np.concatenate(means, axis=1)


def usual_step(time: Array) -> float:
    """The usual time between samples, also where several of them share one stamp."""
    steps = np.diff(time)
    return float(np.median(steps[steps > 0]) * np.mean(steps > 0)) if (steps > 0).any() else 1.0


def overview_of(main: Readings, others: Sequence[Readings] = (), close_gaps: bool = False) -> Overview:
    block, time, means = _block_means(main, [channel.slot for channel in main.channels])
    channels, values = list(main.channels), list(means)
    for other in others:
        wanted = time + offset_between(main, other)
        _, theirs, means = _block_means(other, [channel.slot for channel in other.channels])
        order = np.argsort(theirs, kind="stable")
        nearest = order[np.rint(np.interp(wanted, theirs[order], np.arange(len(order)))).astype(int)]
        near = np.abs(theirs[nearest] - wanted) <= max(2 * usual_step(theirs), 1.0)
        channels += other.channels
        values += list(np.where(near, means[:, nearest], np.nan))
    interval, steps = usual_step(time), np.diff(time)
    steps[(steps < 0) | (close_gaps & (steps > max(100 * interval, 2)))] = interval
    elapsed = np.concatenate([[0], np.cumsum(steps)]) + (0 if main.clock or close_gaps else time[0])
    return Overview(block, time, elapsed, interval, tuple(channels), tuple(values))


def trace_of(main: Readings, overview: Overview, spans: Array, names: Sequence[str | None]) -> Trace:
    """The log for drawing, with a window over each span of rows."""
    elapsed = overview.elapsed
    cuts = np.arange(0, len(elapsed), -(-len(elapsed) // _DRAWN))
    low, high, panels = {}, {}, {}
    for role in ("flow", "pressure", "temperature"):
        members = [i for i, channel in enumerate(overview.channels) if channel.request.role == role]
        for pick in np.unique(np.linspace(0, len(members) - 1, _DRAWN_PER_ROLE).round()) if members else ():
            channel, values = overview.channels[members[int(pick)]], overview.values[members[int(pick)]]
            low[channel.header], high[channel.header] = (
                np.fmin.reduceat(values, cuts),
                np.fmax.reduceat(values, cuts),
            )
            panels[channel.header] = role.capitalize() + (
                f" ({channel.reads_in})" if channel.reads_in else ""
            )
    ends = np.interp((spans - [0, 1]) / overview.block, np.arange(len(elapsed)), elapsed)
    windows = tuple(Window(start, end, name) for (start, end), name in zip(ends.tolist(), names, strict=True))
    file = main.files[0] + (f" to {main.files[-1]}" if len(main.files) > 1 else "")
    return Trace(file, elapsed[cuts], low, high, windows, panels, main.time is not None)
