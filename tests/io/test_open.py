"""Public files, refusals, and properties that hold for any input."""

import contextlib
import gzip

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.validation.files import check_logs
from reduce.errors import DataError
from reduce.io import limits
from reduce.io.open import open_table
from reduce.io.summary import summarise


def test_every_logger_file_gives_its_expected_figures(shared):
    checks = check_logs(shared / "logs")
    assert checks and [check for check in checks if not check[3]] == []


@pytest.mark.parametrize(
    ("pattern", "how"),
    [
        ("cases/*/readings.csv", {}),
        ("data/[cfs]*/*.csv", {"skipinitialspace": True}),
        ("data/nist-strd/*.csv", {}),
        ("data/nist-strd/*.dat", {"sep": r"\s+", "skiprows": 60, "header": None}),
        ("data/mckeon-2004/*.csv", {"header": None}),
        ("data/nikuradse-1933/*.csv", {"header": None}),
        ("data/water-rig/*.dat", {"sep": "\t", "header": None}),
    ],
)
def test_public_tables_agree_with_pandas_told_their_format(shared, pattern, how):
    paths = list(shared.glob(pattern))
    assert paths
    for path in paths:
        frame, summary = pd.read_csv(path, **how).dropna(axis=1, how="all"), summarise(open_table(path))
        assert (summary.rows, len(summary.columns)) == frame.shape
        for column, label in zip(summary.columns, frame, strict=True):
            if frame[label].dtype.kind in "fi":
                assert (column.valid, column.mean) == (
                    frame[label].count(),
                    pytest.approx(frame[label].mean()),
                )


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", {}, "nothing in it"),
        ("Q,dp\n", {}, "no rows of numbers"),
        (gzip.compress(b"1,2"), {}, "Unpack it"),
        ("<html><table>", {}, "save it as xlsx"),
        (bytes(range(256)) * 4, {}, "neither text"),
        ("1,2\n" + "3" * (limits.LINE_BYTES + 1), {}, "row 2.*longer than the limit"),
        ("1," * 5000 + "1\n", {}, "limit is 4096"),
        ("words\n" * 50_000 + "1,2\n", {}, "first 2000 rows"),
        ("1,2\n", {"encoding": "klingon"}, "not a known encoding"),
        ("1,2\n", {"encoding": "hex"}, "not a known encoding"),
        ("1,2\n", {"delimiter": "ab"}, "cannot be a delimiter"),
        ("1,2\n", {"decimal": ";"}, "not a decimal mark"),
        ("1,2\n", {"range": "C3:A1"}, "not a range"),
        ("1,2\n", {"header_row": 9}, "header_row"),
        ("1,2\n", {"date_order": "ydm"}, "date_order"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals_name_the_file_and_the_cause(read, content, options, message):
    with pytest.raises(DataError, match=f"readings.*{message}"):
        read(content, **options)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(DataError, match=r"gone\.csv.*Check the path"):
        open_table(tmp_path / "gone.csv")
    with pytest.raises(DataError, match="folder"):
        open_table(tmp_path)


FRAGMENTS = [
    *'\n\n\n\n,,,;\t "#|=',
    "1",
    "2.5",
    "3,5",
    "1.234",
    "Q",
    "mm",
    "(kPa)",
    "mean",
    "NAN",
    "1:30",
    "1/2/24 10:00",
]
STARTS = ["", "", "", "TOA5,", "LabVIEW Measurement\nX_Value\t"]


@settings(max_examples=300)
@given(
    st.sampled_from(STARTS),
    st.lists(st.sampled_from(FRAGMENTS), max_size=50),
    st.sampled_from([None, None, 0, 2]),
)
def test_any_text_is_read_or_refused_with_a_message(read, start, fragments, header_row):
    with contextlib.suppress(DataError):
        summary = summarise(read(start + "".join(fragments), header_row=header_row).table)
        assert all(column.valid <= summary.rows for column in summary.columns)


@settings(max_examples=150)
@given(
    st.integers(2, 5).flatmap(
        lambda width: st.lists(
            st.lists(st.integers(-40_000, 90_000), min_size=width, max_size=width), min_size=1, max_size=8
        )
    ),
    st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", " ,", "|."]),
    st.sampled_from(["", "Rig 2, run 3\n", "Date: 2024-03-14\nBore: 15.9 mm\n\n", "# 1 2 3\n"]),
    st.booleans(),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_table_survives_any_dialect(read, rows, marks, title, units_row, line_end, encoding):
    names = [f"p{n}" for n in range(len(rows[0]))]
    headings = [names, ["°C"] * len(names)] if units_row else [[f"{name} (°C)" for name in names]]
    cells = [[f"{value / 100:.2f}".replace(".", marks[1]) for value in row] for row in rows]
    text = title + "".join(marks[0].join(row) + "\n" for row in headings + cells)
    table = read(text.replace("\n", line_end).encode(encoding))
    assert (table.names, table.units) == (names, ["°C"] * len(names))
    assert [table[name] for name in names] == [
        [value / 100 for value in column] for column in zip(*rows, strict=True)
    ]
