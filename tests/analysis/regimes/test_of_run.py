"""Regimes from a run's estimates, all simulated."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated_regimes import Rig
from reduce.analysis.regimes.of_run import regimes_of

RIG = Rig(2000, 4000, points=60, f_noise=0.002, flow_noise=0.001)


def of(rig, Re, f=None, **options):
    Re = np.array(Re, dtype=float)
    return regimes_of(rig.estimates(Re, rig.law(Re) if f is None else np.array(f)), "d", **options)


@pytest.mark.parametrize("count", [60, 3000])
def test_a_bias_in_flow_passes_whole_to_the_limits_however_many_points(count):
    found = of(replace(RIG, bias=0.03), np.geomspace(500, 20_000, count))
    for limit in (found.Re1, found.Re2):
        assert np.log(limit.high / limit.low) / 2 == pytest.approx(1.96 * 0.03, rel=0.02)


def test_a_zero_error_widens_the_limit_by_as_much_as_it_would_move_it():
    rig, Re = replace(RIG, f_noise=1e-4, flow_noise=0, zero=0.02), np.geomspace(500, 20_000, 60)
    zero = 0.02 * (64 / 500) * (500 / Re) ** 2
    lines = [
        np.polyfit(np.log(Re[own]), np.log(rig.law(Re) + zero)[own], 1)
        for own in (Re < 2000, abs(Re - 3000) < 1000)
    ]
    moved = np.roots(lines[0] - lines[1])[0] - np.log(2000)
    limit = of(rig, Re).Re1
    assert np.log(limit.high / limit.low) / 2 == pytest.approx(1.96 * abs(moved), rel=0.15)


@pytest.mark.parametrize(("lowest", "highest", "name"), [(200, 1900, "laminar"), (4100, 60_000, "turbulent")])
@pytest.mark.parametrize("sign", [-1, 1])
def test_a_bend_that_the_zero_explains_is_no_limit(lowest, highest, name, sign):
    rig, Re = replace(RIG, lowest=lowest, zero=0.2), np.geomspace(lowest, highest, 20)
    found = of(rig, Re, rig.law(Re) + sign * 0.3 * rig.law(Re)[0] * (lowest / Re) ** 2)
    assert (found.Re1, found.Re2, found.labels[-1]) == (None, None, name)


@pytest.mark.parametrize(
    ("Re", "f", "label"),
    [
        (1000, 0.064, "laminar"),
        (1500, 0.2, None),
        (3000, 0.04, None),
        (50_000, 0.02, "turbulent"),
        (1000, -0.01, None),
        (np.nan, np.nan, None),
    ],
)
def test_a_lone_point_is_labelled_only_where_that_is_plain(Re, f, label):
    found = of(RIG, [Re], [f])
    assert (found.Re1, found.Re2, found.labels) == (None, None, (label,))


def test_many_points_at_one_setting_show_no_limit():
    rig = Rig(lowest=50_000, highest=50_001, points=5000, flow_noise=0.06)
    found = of(rig, *rig.readings(np.random.default_rng(0))[:2])
    assert (found.Re1, found.Re2, set(found.labels)) == (None, None, {"turbulent"})


def test_chosen_points_are_a_series_of_their_own():
    Re = np.geomspace(500, 20_000, 60)
    assert of(RIG, Re, points=range(40, 60)).labels == ("turbulent",) * 20
    assert of(RIG, Re, points=[]).labels == ()


def test_a_run_without_stated_precision_uses_its_scatter():
    found = of(replace(RIG, f_noise=0, flow_noise=0), *RIG.readings(np.random.default_rng(0))[:2])
    assert found.Re1.low < 2000 < found.Re1.high < 2020 and not found.flags
