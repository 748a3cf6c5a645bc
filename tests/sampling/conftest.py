import pytest

from benchmarks.simulated_log import REQUESTS
from reduce.rig.data import Data
from reduce.sampling.collect import collect_points


@pytest.fixture
def collect(tmp_path):
    """Points from a DataFrame, or from files given as {name: text or DataFrame}, with `[data]` keys."""

    def run(source, requests=REQUESTS, growing=False, **keys):
        if not isinstance(source, dict):
            return collect_points(Data(**keys), requests, tmp_path, frame=source, growing=growing)
        for name, content in source.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            text = content if isinstance(content, str) else content.to_csv(index=False)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return collect_points(Data(**{"files": list(source), **keys}), requests, tmp_path, growing=growing)

    return run


@pytest.fixture
def codes():
    """The flag codes of each flagged point, by its name."""
    return lambda points: {
        points.names[i]: {f.code for f in flags} for i, flags in points.point_flags.items()
    }
