"""One pass over a source's files, keeping the wanted columns of the rows that `where` selects."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reduce.arrays import Array
from reduce.errors import DataError, ReduceError, suggest
from reduce.io.columns import has_column
from reduce.io.table import ROWS_LISTED, Column, Skipped, merge_skipped
from reduce.rig.data import ColumnName, Data
from reduce.sampling.files import skipped_note
from reduce.sampling.labels import MOST_POINTS, Labels, is_among, plain, too_many_points
from reduce.sampling.points import Request
from reduce.sampling.sources import File, Source, has_tap_rows, locate, time_column
from reduce.sampling.store import Store
from reduce.units import parse_unit

PLACE = 0
"""The store's first column: a row's file and its row there, as file × FILE_STEP + row."""
FILE_STEP = 2**36

LabelKey = Literal["key", "name", "tap"] | Request


@dataclass(frozen=True)
class Channel:
    """A column of numbers in the store."""

    request: Request
    slot: int
    header: str
    unit: str | None  # from the file

    @property
    def reads_in(self) -> str:
        return self.request.unit or self.unit or ""


@dataclass(frozen=True)
class Readings:
    """A source's rows. Labels are stored as their codes."""

    files: tuple[str, ...]
    starts: tuple[int, ...]  # where each file starts in the store
    store: Store
    channels: tuple[Channel, ...]
    labels: Mapping[LabelKey, tuple[int, Labels]]  # the slot, and what its codes mean
    time: int | None  # the slot, in seconds
    clock: bool  # whether those are times of day or dates
    position: int | None  # the slot, in metres
    breaks: tuple[int, ...] = ()  # the rows at which time starts again
    regrouped: bool = False  # whether rows were moved to bring each point's together
    line: str = "row"  # what a row is in the file

    def list_places(self, places: Sequence[int], count: int = 0) -> str:
        """Such as "log.csv, rows 4, 9, ...", for the first few of `count` places."""
        rows: dict[int, list[str]] = {}
        for place in places[:ROWS_LISTED]:
            rows.setdefault(place // FILE_STEP, []).append(str(place % FILE_STEP))
        parts = (f"{self.files[i]}, {self.line}{'s' * (len(r) > 1)} {', '.join(r)}" for i, r in rows.items())
        return "; ".join(parts) + ", ..." * (max(count, len(places)) > ROWS_LISTED)

    def list_rows(self, rows: Array, count: int = 0) -> str:
        places = self.store.take([PLACE], rows[:ROWS_LISTED])[0].astype(np.int64).tolist()
        return self.list_places(places, int(max(count, len(rows))))

    def origins(self, spans: Array) -> list[str]:
        """The files and rows of each (start, stop)."""
        ends = np.sort(self.store.take([PLACE], (spans - [0, 1]).ravel()).astype(np.int64).reshape(-1, 2))
        texts = []
        for first, last in ends.tolist():
            if first // FILE_STEP != last // FILE_STEP:
                texts.append(f"{self.list_places([first])}, to {self.list_places([last])}")
            else:
                rows = f"s {first % FILE_STEP} to " if first != last else " "
                texts.append(f"{self.files[first // FILE_STEP]}, {self.line}{rows}{last % FILE_STEP}")
        return texts


def metres_per_unit(column: Column, unit: str | None, file: str, key: str) -> float:
    if unit is None and column.unit is None:
        remedy = f'Add it to the heading, as in "{column.name} (mm)", or state unit = "mm".'
        raise DataError(f'the positions in "{column.header}" have no unit', remedy, file, key)
    try:
        return parse_unit(unit or column.unit or "", "length").scale
    except ReduceError as error:
        raise error.at(file, key) from None


def _unit(column: Column) -> str | None:
    return "s" if column.kind == "duration" else column.unit


def _channel(source: Source, request: Request, slot: int) -> tuple[Channel, dict[str, tuple[float, float]]]:
    """A request's channel, and the scale and offset that bring each file that differs to its unit."""
    columns = {
        file.name: file.table.columns[file.columns[request]] for file in source if request in file.columns
    }
    first = next(iter(columns.values()))
    units = {name: _unit(column) for name, column in columns.items()}
    if len(set(units.values()) - ({None} if request.unit else set())) <= 1:
        return Channel(request, slot, first.header, _unit(first)), {}
    target, changes = request.unit or next(filter(None, units.values())), {}
    for name, unit in units.items():
        try:
            to = parse_unit(target)
            given = parse_unit(unit or request.unit or "", to.kind)
        except ReduceError:
            raise DataError(
                f'"{first.name}" is in {unit or "no unit"} here, but in {target} elsewhere',
                "Give the column a unit of the same kind in every file.",
                name,
                request.key,
            ) from None
        if (given.scale, given.offset) != (to.scale, to.offset):
            changes[name] = given.scale / to.scale, (given.offset - to.offset) / to.scale
    return Channel(request, slot, first.header, target), changes


def _label_columns(data: Data, file: File, key: Sequence[ColumnName]) -> dict[LabelKey, list[int]]:
    table = file.table
    found: dict[LabelKey, list[int]] = {r: [index] for r, index in file.columns.items() if r.text}
    if key:
        found["key"] = [locate(table, column, "data.points") for column in key]
    if data.name is not None and has_column(table, data.name):
        found["name"] = [locate(table, data.name, "data.name")]
    if data.tap is not None and has_tap_rows(data, table):
        found["tap"] = [locate(table, data.tap, "data.tap")]
    return found


def _blank_or(
    values: Mapping[int, Array], index: int | None, rows: int, scale: float = 1, offset: float = 0
) -> Array:
    if index is None:
        return np.full(rows, np.nan)
    return values[index] if (scale, offset) == (1, 0) else values[index] * scale + offset


def load(
    data: Data,
    source: Source,
    key: Sequence[ColumnName],
    notes: list[str],
    progress: Callable[[str, float], None] | None = None,
    row_is_point: bool = False,
) -> Readings:
    """Read a source. `key` names the columns that tell its points apart, if any do."""
    wanted = [_label_columns(data, file, key) for file in source]
    kinds = dict.fromkeys(kind for each in wanted for kind in each)
    labels = {kind: (slot, Labels(exact=isinstance(kind, Request))) for slot, kind in enumerate(kinds, 1)}
    # For each slot of numbers, each file's (column, scale, offset).
    plan: list[list[tuple[int | None, float, float]]] = []
    channels = []
    for request in dict.fromkeys(r for file in source for r in file.columns if not r.text):
        by_tap = request.tap is not None and has_tap_rows(data, source[0].table)
        channel, changes = _channel(source, request, 1 + len(labels) + len(plan))
        reads = [(file.columns.get(request), *changes.get(file.name, (1.0, 0.0))) for file in source]
        if by_tap and reads in plan:
            channel = Channel(request, 1 + len(labels) + plan.index(reads), channel.header, channel.unit)
        else:
            plan.append(reads)
            notes += [f'{name}: "{channel.header}" was converted to {channel.unit}.' for name in changes]
        channels.append(channel)
    time = position = None
    times = [found for file in source if (found := time_column(data, file))]
    if len(times) == len(source):
        time = 1 + len(labels) + len(plan)
        plan.append([(index, scale, 0.0) for index, scale in times])
    if (
        data.position
        and has_tap_rows(data, source[0].table)
        and has_column(source[0].table, data.position.column)
    ):
        position = 1 + len(labels) + len(plan)
        plan.append([])
        for file in source:
            index = locate(file.table, data.position.column, "data.position")
            scale = metres_per_unit(file.table.columns[index], data.position.unit, file.name, "data.position")
            plan[-1].append((index, scale, 0.0))

    store, starts = Store(1 + len(labels) + len(plan)), []
    seen: dict[str, dict[str, None]] = {}
    for number, (file, label_columns) in enumerate(zip(source, wanted, strict=True)):
        starts.append(len(store))
        where = {
            column: locate(file.table, column, "data.where")
            for column in data.where
            if any(has_column(each.table, column) for each in source)
        }
        numbers = {index for slot in plan if (index := slot[number][0]) is not None}
        texts = {*where.values(), *(index for each in label_columns.values() for index in each)}
        skipped: tuple[Skipped, ...] = ()
        for piece in file.table.pieces(sorted(numbers), sorted(texts)):
            skipped = merge_skipped((*skipped, *piece.skipped))
            keep: Array | slice = slice(None)
            if where:
                keep = np.all([is_among(piece.texts[i], data.where[c]) for c, i in where.items()], axis=0)
                left = piece.rows[~keep]
                if len(left):
                    other = Skipped(
                        "row that `where` does not select", len(left), tuple(left[:ROWS_LISTED].tolist())
                    )
                    skipped = merge_skipped((*skipped, other))
                for column, index in where.items():
                    if len(seen.setdefault(column, {})) < 200:
                        seen[column].update(dict.fromkeys(piece.texts[index][:100_000]))
            rows = piece.rows[keep].astype(np.int64) + number * FILE_STEP
            try:
                codes = [
                    names.encode([piece.texts[i][keep] for i in label_columns[kind]])
                    if kind in label_columns
                    else np.full(len(rows), -1)
                    for kind, (_, names) in labels.items()
                ]
                if row_is_point and len(store) + len(rows) > MOST_POINTS:
                    raise too_many_points()
            except ReduceError as error:
                raise error.at(file.name, "data.points") from None
            values = [
                _blank_or(piece.numbers, s[number][0], len(piece.rows), *s[number][1:])[keep] for s in plan
            ]
            store.append([rows, *codes, *values])
            if progress:
                progress(f"Reading {file.name}", (number + piece.done) / len(source))
        notes += [skipped_note(file.name, each) for each in skipped]
    if not len(store):
        raise _no_rows(data, source[0].name, seen)
    clock = time is not None and source[0].table.columns[times[0][0]].kind == "clock"
    names = tuple(file.name for file in source)
    line = "column" if data.layout == "column_per_run" else "row"
    return Readings(names, tuple(starts), store, tuple(channels), labels, time, clock, position, line=line)


def _no_rows(data: Data, file: str, seen: Mapping[str, Mapping[str, None]]) -> DataError:
    if not any(seen.values()):
        return DataError("there are no rows of readings", "See how it is read with `reduce inspect`.", file)
    for column, cells in seen.items():
        if not is_among(np.array(list(cells), object), data.where[column]).any():
            values = " or ".join(map(str, data.where[column]))
            return DataError(
                f"no row has {column} = {values}", suggest(plain(values), cells), file, "data.where"
            )
    return DataError("no row meets all the conditions together", "Leave one out.", file, "data.where")
