"""Files from real loggers and spreadsheets, against the figures recorded with them in ../shared/logs."""

import json
import math
from pathlib import Path

from reduce.io.columns import find_column
from reduce.io.open import open_table
from reduce.io.summary import summarise

LOGS = Path(__file__).parents[3] / "shared" / "logs"


def check_logs(folder: Path) -> list[tuple[str, str, str, bool]]:
    checks = []
    for entry in json.loads((folder / "expected.json").read_text("utf-8")):
        table = open_table(folder / entry["file"])
        summary = summarise(table)
        column = summary.columns[find_column(table, entry["column"])]
        mean = math.nan if column.mean is None else column.mean
        counts = (summary.rows, column.valid) == (entry["rows"], entry["valid"])
        checks.append(
            (
                f"{entry['file']}, {entry['column']}",
                f"{entry['rows']} rows, {entry['valid']} valid, mean {entry['mean']:.9g}",
                f"{summary.rows} rows, {column.valid} valid, mean {mean:.9g}",
                counts and math.isclose(mean, entry["mean"], rel_tol=1e-9),
            )
        )
    return checks


def measure() -> list[tuple[str, str, str, bool]]:
    what = "Logger and spreadsheet files: rows, valid values and mean of a column"
    if not LOGS.is_dir():
        return [(what, "all right", "not run: needs ../shared/logs", False)]
    checks = check_logs(LOGS)
    wrong = [check for check in checks if not check[3]]
    return [(what, f"all {len(checks)} right", f"{len(checks) - len(wrong)} right", not wrong), *wrong]
