"""Points that are stretches of a log: stated windows, or its steady plateaus."""

import numpy as np

from reduce.arrays import Array
from reduce.errors import DataError
from reduce.flags import Flag
from reduce.rig.data import Criterion, Windows
from reduce.sampling.clock import describe, rows_between, times, window_times
from reduce.sampling.criterion import KEY, describe_criterion, meeting
from reduce.sampling.grouping import Groups
from reduce.sampling.load import Readings
from reduce.sampling.overview import Overview
from reduce.sampling.spikes import runs
from reduce.sampling.steady import find_plateaus

_OTHERWISE = (
    'Hold each setting for longer, or state the stretches with points = { windows = [["10 s", "60 s"]] }.'
)
_UNSETTLED = Flag(
    "drift",
    "The flow or a pressure was still settling when this setting ended. Hold each setting for longer.",
)


def stated_windows(readings: Readings, windows: Windows, growing: bool, notes: list[str]) -> Groups:
    limits = window_times(readings, windows)
    spans = rows_between(readings, limits, "data.points")
    extent = times(readings, np.array([0, len(readings.store) - 1]))
    names = [name or str(number) for number, (name, _, _) in enumerate(windows.spans, 1)]
    empty = spans[:, 1] == spans[:, 0]
    for i in np.flatnonzero(empty):
        what = f"the window from {windows.spans[i][1].text} to {windows.spans[i][2].text}"
        if not growing or limits[i, 0] < extent[1] or empty.all():
            remedy = f"The log runs from {describe(readings, extent)}."
            raise DataError(f"{what} holds no rows", remedy, readings.files[0], "data.points")
        notes.append(f"The log has not yet reached {what}.")
    ordered = spans[~empty][np.argsort(spans[~empty, 0])]
    if (ordered[1:, 0] + 1 < ordered[:-1, 1]).any():
        remedy = "Points that share samples are not independent. Give each its own stretch."
        raise DataError("two windows overlap", remedy, readings.files[0], "data.points")
    # Where one window ends as the next starts, the sample on the boundary belongs to the later one.
    spans[np.isin(spans[:, 1] - 1, spans[~empty, 0]) & (spans[:, 1] - spans[:, 0] > 1), 1] -= 1
    return Groups(
        readings, spans[~empty], tuple(name for name, gone in zip(names, empty, strict=True) if not gone)
    )


def _breaks(readings: Readings, overview: Overview) -> list[int]:
    """Where time starts again, or the logger stopped for longer than it had just run."""
    steps = np.diff(overview.time)
    stops = np.flatnonzero(steps > max(20 * overview.interval, 2))
    ran = np.diff(stops, prepend=-1, append=len(steps)) * overview.interval
    long = stops[steps[stops] > np.minimum(ran[:-1], ran[1:])]
    return [*(long + (overview.block == 1)).tolist(), *(row // overview.block for row in readings.breaks)]


def _list(readings: Readings, spans: Array) -> str:
    return "; ".join(readings.origins(spans[:10])) + "; ..." * (len(spans) > 10)


def steady_windows(
    readings: Readings, overview: Overview, criterion: Criterion | None, notes: list[str]
) -> Groups:
    file, rows = readings.files[0], len(readings.store)
    roles = [channel.request.role for channel in overview.channels]
    signals = [
        v for role in ("flow", "pressure") for r, v in zip(roles, overview.values, strict=True) if r == role
    ]
    found = find_plateaus(signals or overview.values, _breaks(readings, overview), overview.interval)
    plateaus = [(each.start, each.stop) for each in found]
    if not plateaus:
        raise DataError(f"no steady stretch was found in its {rows:,} rows", _OTHERWISE, file, "data.points")
    kept = plateaus
    if criterion is not None:
        if readings.time is None:
            raise DataError("a criterion needs a column of times", 'Name it with time = "column".', file, KEY)
        kept = meeting(criterion, overview, plateaus)
        wanted = describe_criterion(criterion)
        if not kept:
            longest = max(stop - start for start, stop in plateaus) * overview.interval
            raise DataError(
                f"no steady stretch keeps {wanted}",
                f"There are {len(plateaus)} plateaus, the longest of {longest:.3g} s. Widen the band or shorten the time.",
                file,
                KEY,
            )
        notes.append(f"Each window keeps {wanted}.")
        starts = np.array(kept)[:, 0]
        if failed := [span for span in plateaus if not ((starts >= span[0]) & (starts < span[1])).any()]:
            listed = _list(readings, np.minimum(np.array(failed) * overview.block, rows))
            notes.append(f"Skipped {len(failed)} × plateau that does not meet the criterion ({listed}).")
    spans = np.minimum(np.array(kept) * overview.block, rows)
    used = np.zeros(len(overview.time), bool)
    for start, stop in plateaus:
        used[start:stop] = True
    between = np.minimum(runs(~used) * overview.block, rows)
    notes.append(
        f"{file}: {len(spans)} steady windows hold {np.diff(spans).sum():,} of {rows:,} rows."
        + f" The flow or a pressure was changing or settling in the rest ({_list(readings, between)})."
        * bool(len(between))
    )
    owners = np.searchsorted(np.array(plateaus)[:, 0], np.array(kept)[:, 0], "right") - 1
    flags = tuple((span, _UNSETTLED) for span, owner in enumerate(owners) if not found[owner].settled)
    return Groups(readings, spans, flags=flags)
