"""Start-up, the demo, and the report of a long run."""

import compileall
import subprocess
import sys
import tempfile
from pathlib import Path

import reduce
from benchmarks.speed.twenty_taps import readings, rig
from benchmarks.timing import best_time

DEMO = Path(__file__).parents[2] / "configs" / "diffuser.toml"


def _ratio(command, peer):
    """The two take turns, so that both meet the same load."""
    pairs = [
        [
            best_time(
                lambda each=each: subprocess.run([sys.executable, *each], check=True, capture_output=True), 1
            )[0]
            for each in (command, peer)
        ]
        for _ in range(7)
    ]
    ours, theirs = map(min, zip(*pairs, strict=True))
    return ours / theirs, f"{ours / theirs:.2f}× its time ({ours:.2f} s)"


def measure():
    compileall.compile_dir(Path(reduce.__file__).parent, quiet=1)  # as an install does, and did for the peers
    with tempfile.TemporaryDirectory() as folder:
        start = _ratio(["-m", "reduce", "--help"], ["-c", "import pandas"])
        demo = _ratio(
            ["-m", "reduce", "run", str(DEMO), "--out", folder], ["-c", "import pandas, matplotlib.pyplot"]
        )
        runs = [reduce.run(rig(), readings(points)) for points in (20, 500)]
        few, many = (best_time(lambda results=results: results.save(folder), 4)[0] for results in runs)
        size = Path(folder, "report.html").stat().st_size / 1e6
    return [
        ("`reduce --help`, against importing pandas", "at most 0.5× its time", start[1], start[0] <= 0.5),
        (
            "`reduce run` on the demo, against importing pandas and pyplot",
            "at most 3× its time",
            demo[1],
            demo[0] <= 3,
        ),
        (
            "The report and result files for 500 points, against 20",
            "at most 3× the time",
            f"{many / few:.2f}× ({many:.2f} s)",
            many / few <= 3,
        ),
        ("The report for 500 points: size", "under 10 MB", f"{size:.1f} MB", size < 10),
    ]
