"""The reference cases and public measurements."""

import numpy as np
import pytest

from benchmarks import reference_runs
from tests.rigs import flags


def test_pipe(shared):
    for name, (value, U95, expected) in reference_runs.case(shared, "pipe").items():
        assert value == pytest.approx([each["value"] for each in expected], rel=2e-4), name
        assert pytest.approx([each["U95"] for each in expected], rel=0.02) == U95, name


@pytest.mark.parametrize(
    ("case", "name", "count", "tolerance"),
    [
        ("cornish", "duct.f", 46, 0.01),
        ("cornish", "duct.Re", 46, 0.015),
        ("annulus-log", "annulus.f", 30, 0.01),
        ("annulus-log", "annulus.Re", 30, 0.01),
    ],
)
def test_every_point_is_within_tolerance(shared, case, name, count, tolerance):
    value, _, expected = reference_runs.case(shared, case)[name]
    assert len(value) == count
    assert value == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("case", reference_runs.SIMULATED)
def test_a_simulated_case_holds_its_truth_and_raises_no_flag(shared, case):
    held = np.concatenate(
        [np.abs(value - true) <= U95 for value, U95, true in reference_runs.case(shared, case).values()]
    )
    assert held.mean() >= 0.9
    assert reference_runs.results(shared, case).record.flag_count == 0


def test_the_diffuser_is_measured_tightly(shared):
    assert np.median(reference_runs.case(shared, "diffuser")["cone.alpha"][1]) < 0.010


def test_the_water_rig_gives_its_authors_f(shared):
    assert reference_runs.water_pipe(shared).to_frame()["pipe.f"][0] == pytest.approx(0.01674, rel=1e-3)


def test_the_water_rigs_negative_contraction_loss_is_flagged(shared):
    results = reference_runs.water_fittings(shared)
    for point in range(8):
        assert "contraction" in flags(results, point)["negative_loss"]
        assert "expansion" not in flags(results, point)["negative_loss"]


@pytest.mark.parametrize("orientation", ["Sudden Expansion", "Conical Diffuser"])
def test_the_fda_nozzle_gives_no_loss(shared, orientation):
    results = reference_runs.nozzle(shared, orientation)
    assert results.to_frame()["widening.K"].isna().all()
    assert len(results.record.points) >= 19
    assert all("not_recovered" in {flag.code for flag in own} for own in results.record.point_flags)
