"""Opening a file as a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from reduce.errors import DataError
from reduce.io.frame import frame_table
from reduce.io.table import Piece, ReadOptions, Table


def open_table(path: Path, options: ReadOptions = ReadOptions()) -> Table:
    """Open comma- or tab-separated text."""
    try:
        first = Path(path).read_text("utf-8-sig").partition("\n")[0]
    except OSError as error:
        raise DataError("the file cannot be opened", "Check the path.", path) from error
    headed = not first.strip()[0].isdigit()
    frame = pd.read_csv(
        path, sep="\t" if "\t" in first else ",", header=0 if headed else None, skipinitialspace=True
    )
    table = frame_table(frame, str(path))

    def pieces(numbers: Sequence[int], texts: Sequence[int]) -> Iterator[Piece]:
        return (replace(piece, rows=piece.rows + headed) for piece in table.pieces(numbers, texts))

    return replace(table, format="text", pieces=pieces)
