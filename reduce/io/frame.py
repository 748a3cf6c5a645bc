"""A pandas DataFrame as a table."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from reduce.io.table import Column, Piece, Table


def frame_table(frame: Any, name: str) -> Table:
    """Units come from the brackets in the column labels."""
    columns = []
    for index, label in enumerate(map(str, frame.columns)):
        found = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", label.strip())
        numeric = pd.to_numeric(frame.iloc[:, index], errors="coerce").notna().any()
        bare, unit = found.groups() if found else (label.strip(), None)
        columns.append(Column(bare, label, unit, "number" if numeric else "text"))

    def pieces(numbers: Sequence[int], texts: Sequence[int]) -> Iterator[Piece]:
        yield Piece(
            np.arange(1, len(frame) + 1),
            {i: pd.to_numeric(frame.iloc[:, i], errors="coerce").to_numpy(float) for i in numbers},
            {i: np.array([str(cell).strip() for cell in frame.iloc[:, i]], object) for i in texts},
        )

    return Table(name, "DataFrame", tuple(columns), pieces)
