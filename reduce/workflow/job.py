"""One rig file, from its readings to its folder of outputs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reduce.errors import ReduceError
from reduce.rig.load import build_table, load_rig
from reduce.rig.options import Report
from reduce.sampling.load import Progress
from reduce.workflow.results import Results
from reduce.workflow.run import run_rig

_OPTIONAL = ("report.pdf", "results.xlsx", "fit-*.json", "figures/*")


@dataclass(frozen=True)
class Job:
    """What is asked for beyond the rig file."""

    pdf: bool = False
    xlsx: bool = False
    figures: bool = False
    trials: int | None = None  # of Monte Carlo
    seed: int = 0
    report: Mapping[str, Any] = field(default_factory=dict)  # keys of [report], in place of the rig file's


def run_name(rig: Path) -> str:
    """What a rig's folder of outputs is called: after the file, or its folder where it is just rig.toml."""
    return rig.resolve().parent.name or "rig" if rig.stem.lower() == "rig" else rig.stem


def left_over(out: Path) -> list[str]:
    """The optional outputs in a folder that an earlier run wrote, and that the latest did not replace."""
    latest = (out / "results.csv").stat().st_mtime_ns  # the first that a run writes
    paths = (path for pattern in _OPTIONAL for path in sorted(out.glob(pattern)))
    older = (path for path in paths if path.is_file() and path.stat().st_mtime_ns < latest)
    return [path.relative_to(out).as_posix() for path in older]


def do_job(
    rig: Path, out: Path, job: Job, growing: bool = False, progress: Progress | None = None
) -> tuple[Results, list[Path]]:
    source = load_rig(rig)
    try:
        asked = build_table(Report, job.report)
    except ReduceError as error:
        raise error.at("the command line") from None
    report = source.rig.report.model_copy(update={key: getattr(asked, key) for key in job.report})
    results = run_rig(source, None, job.trials, job.seed, growing, progress, report)
    if progress:
        progress("Writing the report", 0.9)
    return results, results.save(out, pdf=job.pdf, xlsx=job.xlsx, figures=job.figures)
