"""The contract that every reader keeps."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from reduce.arrays import Array


@dataclass(frozen=True)
class ReadOptions:
    """What a user can state when a file is ambiguous. None means: work it out from the file."""

    sheet: str | int | None = None
    range: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    header_row: int | None = None  # 1-based; 0 means that there is no header
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    missing: tuple[str | float, ...] = ()  # more values that mean "no reading"
    growing: bool = False  # the file is still being written: leave out an unfinished last line


@dataclass(frozen=True)
class Column:
    """`header` is the heading as written; `name` is the heading without its unit.

    A "number" column is read in its `unit`, as written. A "duration" (stopwatch) column is read as
    seconds, and a "clock" column as seconds since 1970 (or since the first midnight, without dates).
    """

    name: str
    header: str
    unit: str | None
    kind: Literal["number", "duration", "clock", "text"]


@dataclass(frozen=True)
class Skipped:
    """Rows or cells passed over for one reason: how many, and the first few source rows (1-based)."""

    reason: str
    count: int
    rows: tuple[int, ...]


ROWS_LISTED = 20


def merge_skipped(skipped: Iterable[Skipped]) -> tuple[Skipped, ...]:
    """One entry for each reason."""
    merged: dict[str, Skipped] = {}
    for each in skipped:
        old = merged.get(each.reason, Skipped(each.reason, 0, ()))
        rows = tuple(sorted({*old.rows, *each.rows})[:ROWS_LISTED])
        merged[each.reason] = Skipped(each.reason, old.count + each.count, rows)
    return tuple(merged.values())


@dataclass(frozen=True)
class Piece:
    """Consecutive data rows, keyed by 0-based column index. NaN and "" mark missing values."""

    rows: Array  # each row's 1-based line or row in the file
    numbers: Mapping[int, Array]
    texts: Mapping[int, Array] = field(default_factory=dict)
    skipped: tuple[Skipped, ...] = ()
    done: float = 1.0  # the share of the file read so far


@dataclass(frozen=True)
class Table:
    """An opened file. `pieces(numbers, texts)` reads the given columns afresh, in bounded memory."""

    file: str
    format: str
    columns: tuple[Column, ...]
    pieces: Callable[[Sequence[int], Sequence[int]], Iterator[Piece]]
    understood: tuple[str, ...] = ()  # how the file was read, such as "semicolons" or "decimal commas"
