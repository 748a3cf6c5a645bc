"""The files in raw_data/cermak-1948 against the text of the thesis's scan."""

import csv
import re
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "raw_data" / "cermak-1948"
GEOMETRY = ("d1 (in)", "d2 (in)", "d_ratio", "angle (deg)", "alpha")
RUN = ("angle (deg)", "trial", "Q (ft3/s)", "T (degF)", "alpha")


def typed(file):
    with (FOLDER / file).open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def scanned(shared, table):
    """A table's title and rows. The thesis leaves a cell blank where it repeats the one above."""
    text = (shared / "papers" / "cermak-1948-conical-diffusers.txt").read_text(encoding="utf-8")
    title, body = re.search(
        rf"^Table {table}\.--(.*?)\n(.*?)^(?:Table|Appendix) ", text, re.M | re.S
    ).groups()
    rows = []
    for line in body.splitlines():
        if re.fullmatch(r"[\d.\t]+", line):
            rows.append([cell or rows[-1][index] for index, cell in enumerate(line.split("\t"))])
    return title, rows


@pytest.mark.parametrize("table", range(1, 10))
def test_every_cell_is_as_printed(shared, table):
    file = "runs.csv" if table < 5 else "averages.csv" if table == 5 else "others.csv"
    rows = [row for row in typed(file) if row["table"] == str(table)]
    title, printed = scanned(shared, table)
    assert [[row[key] for key in (RUN if table < 5 else GEOMETRY)] for row in rows] == printed
    if table < 5:
        assert {f"{float(row['d2 (in)']) / float(row['d1 (in)']):.2f}" for row in rows} == {title.split()[-1]}
    if table > 5:
        assert {row["author"].upper() for row in rows} == {title.split()[2]}


def test_the_runs_are_of_the_24_cones_of_table_5():
    def cones(file):
        return {(row["d1 (in)"], row["d2 (in)"], row["angle (deg)"]) for row in typed(file)}

    assert len(typed("runs.csv")) == 131
    assert len(cones("runs.csv")) == 24
    assert cones("runs.csv") == cones("averages.csv")
