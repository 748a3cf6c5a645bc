import numpy as np
import pandas as pd
import pytest

import reduce
from tests.rigs import AREA, flags, pipe, run


def through_transition(lower, upper):
    Re = np.geomspace(500, 20000, 40)
    blend = np.clip(np.log(Re / lower) / np.log(upper / lower), 0, 1)
    f = (64 / np.minimum(Re, lower)) ** (1 - blend) * (0.316 * np.maximum(Re, upper) ** -0.25) ** blend
    speed = Re / 20000
    return speed * AREA, f * 500 * speed**2 / 0.02 * np.random.default_rng(0).normal(1, 0.003, 40)


def test_a_run_finds_its_regimes_by_series():
    Q, dp = np.concatenate([through_transition(2400, 3800), through_transition(1900, 3000)], axis=1)
    content = run(pipe(regimes={"by": "way"}), Q=Q, dp=dp, way=["up"] * 40 + ["down"] * 40).to_dict()
    series = content["regimes"]["pipe"]["series"]
    assert [series[way]["Re1"]["value"] for way in ("up", "down")] == pytest.approx([2400, 1900], rel=0.02)
    assert [content["points"][point]["labels"]["pipe.regime"] for point in (0, 79)] == [
        "laminar",
        "turbulent",
    ]


def test_a_slip_is_flagged_at_its_point():
    Q, dp = through_transition(2300, 3500)
    dp[30] *= 2
    assert "friction_outlier" in flags(run(pipe(), Q=Q, dp=dp), 30)


def test_monte_carlo_refutes_an_interval_that_is_not_normal():
    rig = pipe(instrument={"meter": {"bias": "0.1 L/s"}})
    rig["flow"]["rate"]["instrument"] = "meter"
    results = reduce.run(rig, pd.DataFrame({"Q": [3e-4, 1e-2], "dp": [600, 3e5]}), monte_carlo=True)
    assert ["first_order_invalid" in flags(results, point) for point in (0, 1)] == [True, False]


def test_the_methods_state_only_what_was_done():
    methods = " ".join(run(pipe()).to_dict()["methods"])
    assert "between two taps" in methods
    assert [
        word
        for word in ("least squares", "IAPWS", "Monte Carlo", "Student", "Moffat", "loss")
        if word in methods
    ] == []
