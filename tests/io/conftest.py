from dataclasses import dataclass

import numpy as np
import pytest

from reduce.io.columns import find_column, read_all
from reduce.io.open import open_table
from reduce.io.table import ReadOptions, Table


@dataclass
class Opened:
    """A table as plain lists, with None for a missing value."""

    table: Table

    def __getitem__(self, column):
        index = find_column(self.table, column)
        return [None if np.isnan(value) else value for value in read_all(self.table, [index]).numbers[index]]

    def text(self, column):
        index = find_column(self.table, column)
        return read_all(self.table, [], [index]).texts[index].tolist()

    @property
    def names(self):
        return [column.name for column in self.table.columns]

    @property
    def units(self):
        return [column.unit for column in self.table.columns]

    @property
    def rows(self):
        return read_all(self.table, []).rows.tolist()

    @property
    def skipped(self):
        numbers = [index for index, column in enumerate(self.table.columns) if column.kind != "text"]
        return {each.reason: list(each.rows) for each in read_all(self.table, numbers).skipped}


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Open text, bytes, or whatever a function saves to the path that it is given."""
    folder = tmp_path_factory.mktemp("files")

    def opened(content, **options):
        path = folder / "readings"
        if callable(content):
            content(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Opened(open_table(path, ReadOptions(**options)))

    return opened
