"""Reading the regular lines of a long file in bulk, with NumPy and pandas' C parser.

A line is regular if it has the usual number of cells and starts as a data row does. Every other line goes
to `Body.read`, and every cell that is not a plain number or time goes to `Field.read`.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from reduce.arrays import Array
from reduce.io.body import Body
from reduce.io.dialect import Dialect
from reduce.io.source import Block
from reduce.io.table import Piece
from reduce.io.times import read_times

_GAPS = ["", "NAN", "NaN", "nan", "NA", "N/A", "n/a", "#N/A", "OVER", "null", "-", "—"]
_WIDEST = 200  # bytes in a cell that is read as text


@dataclass(frozen=True)
class _Grid:
    """The lines of a block that have the usual number of cells, and where each cell starts and ends."""

    letters: Array
    line_ends: Array
    lines: Array
    starts: Array | None  # None if each cell starts just after the one before
    ends: Array

    def only(self, which: Array) -> "_Grid":
        starts = None if self.starts is None else self.starts[which]
        return replace(self, lines=self.lines[which], starts=starts, ends=self.ends[which])

    def bounds(self, first: int, last: int) -> tuple[Array, Array]:
        if self.starts is not None:
            return self.starts[:, first], self.ends[:, last]
        before = self.ends[:, first - 1] if first else np.r_[-1, self.line_ends][self.lines]
        return before + 1, self.ends[:, last]

    def cells(self, first: int, last: int) -> Array:
        """A column as an array of bytes, trimmed and unquoted."""
        starts, ends = self.bounds(first, last)
        for edge in (32, 34, 32):
            while (loose := (self.letters[starts] == edge) & (starts < ends)).any():
                starts = starts + loose
            while (loose := (self.letters[ends - 1] == edge) & (starts < ends)).any():
                ends = ends - loose
        return self.between(starts, ends)

    def between(self, starts: Array, ends: Array) -> Array:
        lengths = ends - starts
        widest = max(int(lengths.max()), 1)
        if widest > _WIDEST:
            raise OverflowError
        padded = np.concatenate([self.letters, np.zeros(widest, np.uint8)])
        matrix = sliding_window_view(padded, widest)[starts]
        if lengths.min() < widest:
            matrix[np.arange(widest) >= lengths[:, None]] = 0
        return matrix.view(f"S{widest}").ravel()


def _find_grid(data: bytes, dialect: Dialect) -> _Grid | None:
    letters = np.frombuffer(data, np.uint8)
    starts = None
    if dialect.delimiter == " ":
        if b'"' in data:
            return None
        line_ends = np.flatnonzero(letters == 10)
        blank = (letters == 32) | (letters == 9) | (letters == 10)
        edges = np.flatnonzero(np.diff(blank, prepend=True))
        starts, ends = edges[0::2], edges[1::2]
        counts = np.diff(np.searchsorted(ends, line_ends, "right"), prepend=0)
        usual = sum(dialect.words)
    else:
        ends = np.flatnonzero((letters == 10) | (letters == ord(dialect.delimiter)))
        if b'"' in data:
            quotes = np.flatnonzero(letters == 34)
            inside = np.searchsorted(quotes, ends) % 2 == 1
            opening = letters[quotes[0::2] - 1]
            if (letters[ends[inside]] == 10).any() or not np.isin(
                opening, [10, 32, 34, ord(dialect.delimiter)]
            ).all():
                return None
            ends = ends[~inside]
        last = np.flatnonzero(letters[ends] == 10)
        line_ends, counts = ends[last], np.diff(last, prepend=-1)
        usual = int(np.bincount(counts)[1:].argmax()) + 1
    regular = counts == usual
    if not usual or not regular.any():
        return None
    if not regular.all():
        kept = np.repeat(regular, counts)
        starts, ends = None if starts is None else starts[kept], ends[kept]
    starts = None if starts is None else starts.reshape(-1, usual)
    return _Grid(letters, line_ends, np.flatnonzero(regular), starts, ends.reshape(-1, usual))


def _parse(data: bytes, lines: int, delimiter: str, decimal: str, places: list[int]) -> dict[int, Array]:
    """Those of the fields in which pandas finds nothing but numbers and plain gaps."""
    frame = pd.read_csv(
        io.BytesIO(data),
        sep=r"\s+" if delimiter == " " else delimiter,
        header=None,
        usecols=places,
        decimal=decimal,
        skipinitialspace=b" " in data,  # the parser is a quarter slower with it
        skip_blank_lines=False,
        keep_default_na=False,
        na_values=_GAPS,
        low_memory=False,
    )
    columns = {at: frame[at] for at in places if len(frame) == lines}
    return {at: each.to_numpy(float) for at, each in columns.items() if each.dtype.kind in "fi"}


def _parse_unseen(data: bytes, body: Body, delimiter: str, wanted: list[int]) -> dict[int, Array] | None:
    """Parse a block of plain numbers before its lines are looked at, if its delimiters add up."""
    fields = [body.fields[index] for index in wanted]
    decimal = fields[0].decimal
    if delimiter in (" ", decimal) or not decimal or b'"' in data:
        return None
    if any(each.column.kind != "number" or each.decimal != decimal for each in fields):
        return None
    letters, usual = np.frombuffer(data, np.uint8), len(body.fields) - 1
    lines, marks = int(np.count_nonzero(letters == 10)), letters == ord(delimiter)
    # pandas numbers the columns by the first line, so that one must be right by itself.
    if np.count_nonzero(marks) != lines * usual or marks[: data.find(b"\n")].sum() != usual:
        return None
    try:
        return _parse(data, lines, delimiter, decimal, wanted)
    except (OverflowError, pd.errors.ParserError, pd.errors.EmptyDataError):
        return None


@dataclass(frozen=True)
class _Columns:
    """The columns of one block's regular lines."""

    grid: _Grid
    body: Body
    dialect: Dialect
    offset: int  # columns to the left of the range

    def place(self, index: int) -> tuple[int, int]:
        """The first and the last of the line's fields that make up a column."""
        index += self.offset
        words = self.dialect.words
        return (sum(words[:index]), sum(words[: index + 1]) - 1) if words else (index, index)

    def distinct(self, index: int) -> tuple[Array, Array]:
        """A column's distinct texts, and which of them each line has."""
        first, last = self.place(index)
        if last >= self.grid.ends.shape[1]:
            return np.array([""], object), np.zeros(len(self.grid.lines), int)
        cells = self.grid.between(*self.grid.bounds(first, last))
        changes = np.flatnonzero(np.r_[True, cells[1:] != cells[:-1]])
        unique, which = np.unique(cells[changes], return_inverse=True)
        texts = np.array(
            [
                self.dialect.split(cell.decode())[0] if b'"' in cell else cell.decode().strip()
                for cell in unique.tolist()
            ],
            object,
        )
        return texts, np.repeat(which, np.diff(changes, append=len(cells)))

    def texts(self, index: int) -> Array:
        texts, which = self.distinct(index)
        return texts[which]

    def plain(self, index: int) -> Array:
        """The values of the cells that are plainly a number or a time; NaN for the rest."""
        field = self.body.fields[index]
        values = np.full(len(self.grid.lines), np.nan)
        if self.place(index)[1] >= self.grid.ends.shape[1]:
            return values
        cells = self.grid.cells(*self.place(index))
        if field.time:
            if field.date_column is not None:
                dates = self.grid.cells(*self.place(field.date_column))
                cells = np.strings.add(np.strings.add(dates, b" "), cells)
            return read_times(cells, field.time)
        letters = cells.view(np.uint8).reshape(len(cells), -1)
        digits, marks = letters - np.uint8(48) < 10, letters == ord(field.decimal or "0")
        others = ~(digits | marks | (letters == 0))
        others[:, 0] &= letters[:, 0] != ord("-")
        simple = digits.any(axis=1) & ~others.any(axis=1) & (marks.sum(axis=1) <= 1)
        letters[marks & ~digits] = ord(".")
        values[simple] = cells[simple].astype(float)
        return values

    def values(self, index: int, quick: Array | None, rows: Array) -> tuple[Array, Array]:
        """A column's values and its unreadable cells, as `Field.read` gives them."""
        field, unreadable = self.body.fields[index], np.zeros(len(rows), bool)
        values = self.plain(index) if quick is None else quick
        if (quick is None or field.time) and (odd := np.isnan(values)).any():
            rest = replace(self, grid=self.grid.only(odd))
            dates = None if field.date_column is None else rest.texts(field.date_column)
            values[odd], unreadable[odd] = field.read(rest.texts(index).tolist(), rows[odd], dates)
        return field.screen(values), unreadable

    def quickly(self, data: bytes, indices: Sequence[int]) -> dict[int, Array]:
        """The columns of times, and those in which pandas finds nothing but numbers and plain gaps."""
        fields, width = self.body.fields, self.grid.ends.shape[1]
        indices = [index for index in indices if self.place(index)[1] < width]
        found = {index: self.plain(index) for index in indices if fields[index].time}
        marks = [fields[index].decimal for index in indices if fields[index].column.kind == "number"]
        decimal = max(".,", key=marks.count)
        plain = {self.place(i)[0]: i for i in indices if not fields[i].time and fields[i].decimal == decimal}
        if not plain or decimal == self.dialect.delimiter:
            return found
        if len(self.grid.lines) < len(self.grid.line_ends):
            kept = np.zeros(len(self.grid.line_ends), bool)
            kept[self.grid.lines] = True
            data = self.grid.letters[np.repeat(kept, np.diff(self.grid.line_ends, prepend=-1))].tobytes()
        parsed = _parse(data, len(self.grid.lines), self.dialect.delimiter, decimal, list(plain))
        return found | {plain[at]: values for at, values in parsed.items()}


def read_bulk(
    block: Block, body: Body, dialect: Dialect, offset: int, numbers: Sequence[int], texts: Sequence[int]
) -> tuple[Piece, list[tuple[int, str]]] | None:
    """The block's regular lines as a piece, and its other lines; None if it must all be read slowly."""
    anchor = next((index for index in body.valued if body.fields[index].seen), None)
    last = len(body.fields) - 1
    wanted, quick = sorted({0, *numbers, last}), None
    if anchor == offset == 0 and not texts:
        quick = _parse_unseen(block.data, body, dialect.delimiter, wanted)
    # With a number in its last column no line is short, so as the delimiters add up none is long either.
    if quick and len(quick) == len(wanted) and all(np.isfinite(quick[end]).all() for end in (0, last)):
        rows = np.arange(block.first, block.first + len(quick[0]))
        read = {i: (body.fields[i].screen(quick[i]), np.zeros(len(rows), bool)) for i in numbers}
        return body.piece(rows, read, {}), []
    grid = _find_grid(block.data, dialect)
    if grid is None or anchor is None:
        return None
    columns = _Columns(grid, body, dialect, offset)
    cells = len(dialect.words) or grid.ends.shape[1]
    if columns.place(anchor)[1] >= grid.ends.shape[1] or cells < len(body.valued):
        return None
    rows = block.first + grid.lines
    try:
        if quick is None or len(grid.lines) < len(grid.line_ends):
            quick = columns.quickly(block.data, list(dict.fromkeys([anchor, *numbers])))
        sure = _starts_as_data(columns, anchor, quick, cells)
        if not sure.all():
            columns = replace(columns, grid=grid.only(sure))
            rows, quick = rows[sure], {index: values[sure] for index, values in quick.items()}
        if not len(rows):
            return None
        read = {index: columns.values(index, quick.get(index), rows) for index in numbers}
        piece = body.piece(rows, read, {index: columns.texts(index) for index in texts})
    except (OverflowError, pd.errors.ParserError, pd.errors.EmptyDataError):
        return None
    odd = np.ones(len(grid.line_ends), bool)
    odd[grid.lines[sure]] = False
    spans = (
        (i, grid.line_ends[i - 1] + 1 if i else 0, grid.line_ends[i]) for i in np.flatnonzero(odd).tolist()
    )
    return piece, [(block.first + i, block.data[start:end].decode()) for i, start, end in spans]


def _starts_as_data(columns: _Columns, anchor: int, quick: dict[int, Array], cells: int) -> Array:
    """Which lines have a value in the first column of values, with nothing but plain labels before it."""
    body = columns.body
    sure = np.isfinite(quick[anchor] if anchor in quick else columns.plain(anchor))
    for index in range(anchor):
        texts, which = columns.distinct(index)
        labels = index not in body.valued
        sure &= np.array([not text or (labels and body.plain_label(text)) for text in texts])[which]
    for index in range(body.layout.width, cells - columns.offset if body.slips else 0):
        texts, which = columns.distinct(index)
        sure &= (texts == "")[which]
    return sure
