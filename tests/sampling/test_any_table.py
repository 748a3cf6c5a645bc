import warnings

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.simulated_log import REQUESTS
from reduce.errors import DataError
from reduce.rig.data import Data
from reduce.sampling.collect import collect_points

POINTS = [
    "row",
    "file",
    "steady",
    {"by": "run"},
    {"windows": [[0, 3], [5, 60]]},
    {"steady": {"flow": "2 %"}, "over": "3 s"},
]
SHAPES = [
    lambda rng, n: np.zeros(n),
    lambda rng, n: np.full(n, np.nan),
    lambda rng, n: np.arange(n) * 1.0,
    lambda rng, n: np.arange(n) % 7 * 1.0,
    lambda rng, n: np.arange(n) // 25 + 0.01 * rng.normal(size=n),
    lambda rng, n: 5 + 0.01 * rng.standard_cauchy(n),
    lambda rng, n: np.where(rng.random(n) < 0.9, np.nan, 5 + 0.01 * rng.normal(size=n)),
    lambda rng, n: -1.0 * rng.integers(0, 2, n),
]


@settings(max_examples=150)
@given(
    st.sampled_from(POINTS),
    st.lists(st.sampled_from(SHAPES), min_size=5, max_size=5),
    st.sampled_from([1, 2, 8, 9, 17, 21, 60, 200]),
    st.integers(0, 9),
)
def test_any_table_gives_sound_points_or_a_message(points, shapes, rows, seed):
    rng, names = np.random.default_rng(seed), ["time (s)", "flow (L/s)", "dp", "T", "run"]
    frame = pd.DataFrame({name: shape(rng, rows) for name, shape in zip(names, shapes, strict=True)})
    with warnings.catch_warnings(action="error"):
        try:
            found = collect_points(Data(points=points), REQUESTS, None, frame=frame)
        except DataError as error:
            assert error.remedy
            return
    assert len(set(found.names)) == len(found.origins) > 0
    for request, name in zip(REQUESTS, names[1:], strict=False):
        series = found.series[request]
        mean = series.mean[series.count > 0]
        assert ((frame[name].min() - 1e-9 <= mean) & (mean <= frame[name].max() + 1e-9)).all()
        assert series.count.sum() <= frame[name].count()
    for scatter in found.scatter:
        assert (np.linalg.eigvalsh(scatter.covariance) >= -1e-9).all()
        assert (scatter.dof >= 1).all()
