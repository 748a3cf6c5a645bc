"""Tables to points."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from reduce.errors import DataError, ReduceError, suggest
from reduce.io.columns import find_column, has_column, read_all
from reduce.io.frame import frame_table
from reduce.io.open import open_table
from reduce.io.table import ReadOptions
from reduce.rig.data import Data
from reduce.sampling.points import Points, Request, Series


def collect_points(
    data: Data,
    requests: Sequence[Request],
    folder: Path,
    *,
    frame: Any = None,
    growing: bool = False,
    progress: Callable[[str, float], None] | None = None,
) -> Points:
    """The points of the data, with a value of each requested column at each."""
    if data.points != "row" or data.layout != "columns" or (frame is None and len(data.files) != 1):
        raise DataError("only one table with a row per point can be read", place="data")
    checksums = {}
    if frame is None:
        path = folder / data.files[0]
        table = open_table(path, ReadOptions(data.sheet, data.range, growing=growing))
        checksums[data.files[0]] = hashlib.sha256(path.read_bytes()).hexdigest()
    else:
        table = frame_table(frame, "DataFrame")
    found = {}
    for request in requests:
        column = str(request.column).replace("{tap}", request.tap) if request.tap else request.column
        try:
            if not request.optional or has_column(table, column):
                found[request] = find_column(table, column)
        except ReduceError as error:
            raise error.at(place=request.key) from None
    where = {find_column(table, column): values for column, values in data.where.items()}
    texts = [index for request, index in found.items() if request.text]
    piece = read_all(table, sorted({i for r, i in found.items() if not r.text}), sorted({*texts, *where}))
    keep = np.ones(len(piece.rows), bool)
    for index, values in where.items():
        keep &= np.isin(piece.texts[index], [str(value) for value in values])
    names = [str(number + 1) for number in range(keep.sum())]
    for name in data.exclude:
        if name not in names:
            raise DataError(f'there is no point "{name}"', suggest(name, names), place="data.exclude")
    rows = np.flatnonzero(keep)[[name not in data.exclude for name in names]]
    series = {}
    for request, index in found.items():
        if not request.text:
            mean, about = piece.numbers[index][rows], table.columns[index]
            series[request] = Series(about.header, about.unit, mean, np.isfinite(mean) * 1, mean * np.nan)
    return Points(
        tuple(name for name in names if name not in data.exclude),
        tuple(f"{table.file}, row {row}" for row in piece.rows[rows]),
        series,
        {request: tuple(piece.texts[index][rows]) for request, index in found.items() if request.text},
        checksums=checksums,
    )
