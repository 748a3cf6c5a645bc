"""How the cells of each column become numbers: its kind, decimal mark, time style and missing-value codes."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reduce.arrays import Array
from reduce.errors import DataError, ReduceError
from reduce.io.cells import Number, cell_at, content, read_number, split_quantity
from reduce.io.table import Column, ReadOptions
from reduce.io.times import TimeStyle, as_bytes, find_style, read_times
from reduce.units import parse_unit

OVERLOAD = 1e30  # instruments write ±9.9E+37 and the like
CODES = (-999, -999.9, -999.99, -7999, -9999, -9999.9, -9999.99, -99999, -999999, 9999, 9999.9, 99999, 999999)
_ASK_DECIMAL = 'Set decimal = "." or decimal = "," under [data] (option --decimal).'
_REMARKS = re.compile(r"(comment|note|remark|bemerkung|kommentar)(s|en|e)?", re.IGNORECASE)


@dataclass(frozen=True)
class Field:
    """One column, and how to read it. Only numbers such as 1.234 and 1,234 depend on `decimal`."""

    column: Column
    decimal: str = "."  # empty if the file does not settle it
    assumed: bool = False  # no cell proves the decimal mark
    grouped: bool = False  # the other mark parts thousands
    time: TimeStyle | None = None
    date_column: int | None = None  # where the date of each time of day is
    codes: tuple[float, ...] = ()
    marks: frozenset[str] = frozenset()  # the user's words for "no reading"
    seen: bool = True  # the sample has something in this column

    def read(
        self, cells: Sequence[str], rows: Array, dates: Iterable[str] | None = None
    ) -> tuple[Array, Array]:
        """The values, and which cells hold something that is neither a value nor a mark for none."""
        if self.time:
            stamps = cells if dates is None else [c and f"{d} {c}" for d, c in zip(dates, cells, strict=True)]
            values = read_times(as_bytes(stamps), self.time)
        else:
            known = dict.fromkeys(zip(cells, map(type, cells), strict=True), np.nan)
            for key in known:
                try:
                    known[key] = self._number(key[0])
                except DataError as error:
                    raise error.at(place=f"row {rows[list(cells).index(key[0])]}") from None
            values = np.array([known[cell, type(cell)] for cell in cells], float)
        unreadable = np.zeros(len(cells), bool)
        for index in np.flatnonzero(np.isnan(values)):
            cell = cells[index]
            unreadable[index] = (
                content(cell) not in ("empty", "missing") and cell.casefold() not in self.marks
            )
        return self.screen(values), unreadable

    def screen(self, values: Array) -> Array:
        """The values, with NaN for the numbers that mean "no reading"."""
        if self.time or not len(values):
            return values
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        codes = [code for code in self.codes if low <= code <= high]
        if codes or max(-low, high) >= OVERLOAD:
            return np.where(np.isin(values, codes) | (np.abs(values) >= OVERLOAD), np.nan, values)
        return values

    def _number(self, cell: str) -> float:
        number, unit = read_number(cell), ""
        if number is None:
            bare, unit = split_quantity(cell)
            number = read_number(bare)
        if number is None:
            return np.nan
        value = number.value
        if number.decimal and number.decimal != self.decimal:
            if self.assumed or (number.doubtful and not self.grouped):
                cause = f'it is not clear whether "{self.column.header}" has decimal points or decimal commas'
                raise DataError(f'{cause}, as in "{cell}"', _ASK_DECIMAL)
            value = round(value * 1000) if number.doubtful else value
        return _converted(value, unit, self.column.unit or "") if unit else value


def _converted(value: float, written: str, wanted: str) -> float:
    """A value whose cell has a unit of its own, in its column's unit."""
    try:
        target = parse_unit(wanted)
        source = parse_unit(written, target.kind)
    except (ReduceError, KeyError):
        return value if written == wanted else np.nan
    same = (source.scale, source.offset) == (target.scale, target.offset)
    return value if same else np.nan if not wanted else target.from_si(source.to_si(value))


def _proven(numbers: Sequence[Number]) -> set[str]:
    return {number.decimal for number in numbers if number.decimal and not number.doubtful}


def _with_decimal(field: Field, own: Sequence[Number], everywhere: set[str], likely: str) -> Field:
    """Take the column's own evidence, else the file's, else the mark that goes with the delimiter."""
    proven = _proven(own)
    doubtful = {number.decimal for number in own if number.doubtful}
    if marks := proven or everywhere:
        bare_decimals = proven and not any(number.grouped for number in own)
        decimal = next(iter(marks)) if len(marks) == 1 else ""
        if not decimal and doubtful <= {likely} and not any(number.grouped for number in own):
            return replace(field, decimal=likely)
        return replace(field, decimal=decimal, grouped=bool(decimal) and not bare_decimals)
    hundreds = any(not number.decimal and abs(number.value) >= 100 for number in own)
    if doubtful - {likely} or (doubtful and hundreds and max(abs(n.value) for n in own if n.doubtful) < 100):
        return replace(field, decimal="")
    return replace(field, decimal=likely, assumed=bool(doubtful))


def _codes(numbers: Sequence[Number]) -> tuple[float, ...]:
    """The usual codes, apart from those that the column's readings come near."""
    real = [n.value for n in numbers if n.value not in CODES and abs(n.value) < OVERLOAD]
    low, high = min(real, default=0), max(real, default=0)
    return tuple(code for code in CODES if (low > code / 2 if code < 0 else high < code / 10))


def find_fields(
    columns: Sequence[Column], sample: Sequence[Sequence[str]], options: ReadOptions, likely: str = "."
) -> tuple[Field, ...]:
    """Work out every column from sample data rows. `likely` is the decimal mark to expect."""
    marks = frozenset(str(mark).strip().casefold() for mark in options.missing)
    stated = tuple(number.value for mark in marks if (number := read_number(mark)))
    cells = [[cell_at(row, index) for row in sample] for index in range(len(columns))]
    counts = [Counter(content(cell) for cell in each if cell.casefold() not in marks) for each in cells]
    parts = [
        [split_quantity(c) if n["quantity"] else (c, "") for c in each]
        for each, n in zip(cells, counts, strict=True)
    ]
    numbers = [[number for bare, _ in each if (number := read_number(bare))] for each in parts]
    numeric = [n["number"] + n["quantity"] >= n["words"] + n["time"] + n["date"] for n in counts]
    everywhere = {
        mark for own, counted in zip(numbers, numeric, strict=True) if counted for mark in _proven(own)
    }
    dates = [index for index, n in enumerate(counts) if n["date"] > 0.9 * len(sample)]
    fields = []
    for index, (column, count) in enumerate(zip(columns, counts, strict=True)):
        if count["time"] and count["time"] + count["date"] >= max(count["words"], count["number"] / 4):
            beside = next((each for each in (index - 1, index + 1) if each in dates), None)
            field = _time_field(
                column, cells[index], beside, [] if beside is None else cells[beside], options
            )
            fields.append(replace(field, marks=marks))
            continue
        if not numeric[index] or (_REMARKS.fullmatch(column.name) and not numbers[index]):
            column = replace(column, kind="text")
        elif not column.unit and count["quantity"] > count["number"]:
            column = replace(column, unit=Counter(u for _, u in parts[index] if u).most_common(1)[0][0])
        field = Field(
            column, options.decimal or ".", grouped=True, codes=_codes(numbers[index]) + stated, marks=marks
        )
        if not options.decimal:
            field = _with_decimal(replace(field, grouped=False), numbers[index], everywhere, likely)
        fields.append(replace(field, seen=count["empty"] < len(sample)))
    return tuple(fields)


def _time_field(
    column: Column, cells: Sequence[str], beside: int | None, dates: Sequence[str], options: ReadOptions
) -> Field:
    heading = f"{column.header} {column.unit or ''}"
    style = find_style([cell for cell in cells if content(cell) == "time"], heading, options.date_order)
    of_day = style.kind == "clock" or (beside is not None and all(cell.count(":") == 2 for cell in cells))
    if (
        style.dated
        or not of_day
        or (style.kind == "duration" and cells != sorted(cells) and len(set(dates)) == 1)
    ):
        beside = None
    if beside is not None:
        stamps = [f"{date} {cell}" for date, cell in zip(dates, cells, strict=True)]
        style = find_style([each for each in stamps if content(each) == "time"], heading, options.date_order)
    return Field(replace(column, kind=style.kind, unit="s"), time=style, date_column=beside)


def describe(fields: Sequence[Field]) -> tuple[str, ...]:
    """The conventions found, in words."""
    notes = [field.time.note for field in fields if field.time and field.time.note]
    if any(field.decimal == "," and field.column.kind == "number" for field in fields):
        notes.insert(0, "decimal commas")
    return tuple(dict.fromkeys(notes))
