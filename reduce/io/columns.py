"""Finding a table's columns by name or number, and reading a small table whole."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from reduce.errors import DataError, suggest
from reduce.io.table import Piece, Table, merge_skipped


def _plain(text: str) -> str:
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", text))


def _matches(table: Table, column: str | int) -> list[int]:
    """The columns that fit, by the strictest rule that any column meets."""
    if not isinstance(column, str):
        return [int(column) - 1] if 1 <= column <= len(table.columns) else []
    bare = re.sub(r"\s*[(\[][^(\[]*[)\]]\s*$", "", column)
    for wanted in (column, bare):
        for spell in (str.strip, _plain, lambda text: _plain(text).casefold()):
            found = [
                index
                for index, each in enumerate(table.columns)
                if spell(wanted) and spell(wanted) in (spell(each.header), spell(each.name))
            ]
            if found:
                return found
    return []


def has_column(table: Table, column: str | int) -> bool:
    """Whether any column has this name or 1-based number."""
    return bool(_matches(table, column))


def find_column(table: Table, column: str | int) -> int:
    """The 0-based index of a column, given its name or its 1-based number."""
    found = _matches(table, column)
    if len(found) == 1:
        return found[0]
    if found:
        choices = " or ".join(f'{index + 1} ("{table.columns[index].header}")' for index in found[:12])
        raise DataError(f'several columns are called "{column}"', f"Give its number: {choices}.", table.file)
    if isinstance(column, str):
        remedy = suggest(column, (each.name for each in table.columns))
        raise DataError(f'there is no column "{column}"', remedy, table.file)
    raise DataError(f"there is no column {column}", f"Choose from 1 to {len(table.columns)}.", table.file)


def read_all(table: Table, numbers: Sequence[int], texts: Sequence[int] = ()) -> Piece:
    """Every data row as one piece."""
    pieces = list(table.pieces(numbers, texts))
    return Piece(
        np.concatenate([np.empty(0, int), *(piece.rows for piece in pieces)]),
        {i: np.concatenate([np.empty(0), *(piece.numbers[i] for piece in pieces)]) for i in numbers},
        {i: np.concatenate([np.empty(0, object), *(piece.texts[i] for piece in pieces)]) for i in texts},
        merge_skipped(each for piece in pieces for each in piece.skipped),
    )
