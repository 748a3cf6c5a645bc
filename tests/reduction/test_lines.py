import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.rigs import DROP, F, duct, flags, found, gauges, run, tapped

X = np.linspace(2, 5.5, 8)
NOISE = np.array([0.6, -1.1, 0.2, 0.9, -0.7, -0.3, 1.0, -0.5])


@pytest.mark.parametrize(("precision", "flagged"), [(None, False), ("0.5 Pa", True)])
def test_a_lines_scatter_gives_students_interval(precision, flagged):
    pressures = -DROP * X + 3 * NOISE
    results, line = run(tapped(X, precision), **gauges(pressures)), stats.linregress(X, pressures)
    f = found(results, "pipe.f")
    assert (f["value"], f["u"], f["dof"]) == pytest.approx(
        (-F * line.slope / DROP, F * line.stderr / DROP, 6)
    )
    assert ("scatter_exceeds_precision" in flags(results)) == flagged


def test_a_stated_precision_that_the_scatter_bears_out_stands():
    f = found(run(tapped(X), **gauges(-DROP * X + NOISE)), "pipe.f")
    assert f["U95"] == pytest.approx(F / DROP * 2 / np.sqrt(((X - X.mean()) ** 2).sum()))
    assert f["dof"] is None


def test_taps_are_weighted_by_their_instruments():
    instruments = {"fine": {"precision": "2 Pa"}, "coarse": {"precision": "20 Pa"}}
    entries = [
        {"column": f"t{n}", "unit": "Pa", "tap": f"t{n}", "instrument": "fine" if n % 2 else "coarse"}
        for n in range(1, 9)
    ]
    sizes = np.array([1, 10] * 4)
    pressures = -DROP * X + NOISE * sizes
    f = found(run(tapped(X, instrument=instruments, pressure=entries), **gauges(pressures)), "pipe.f")
    assert f["value"] == pytest.approx(-F / DROP * np.polyfit(X, pressures, 1, w=1 / sizes)[0], rel=1e-9)


@given(st.floats(-1e5, 1e5), st.integers(0, 7))
def test_neither_the_datum_nor_a_missing_tap_moves_an_exact_line(datum, missing):
    pressures = datum - DROP * X
    pressures[missing] = np.nan
    results = run(tapped(X), **gauges(pressures))
    assert found(results, "pipe.f")["value"] == pytest.approx(F)
    assert len(results.to_dict()["points"][0]["taps_used"]["pipe"]) == 7
    assert f"t{missing + 1}" in flags(results)["missing_reading"]


def test_a_shared_offset_cancels():
    results = run(
        tapped(X, instrument={"gauge": {"bias": "100 Pa", "precision": "2 Pa"}}), **gauges(-DROP * X)
    )
    assert found(results, "pipe.f")["bias95"] == 0


def test_the_choice_of_taps_can_be_overridden():
    results = run(tapped(X, duct=[duct(use_taps=["t2", "t4"])]), **gauges(-DROP * X + 50 * (X[3] == X)))
    assert results.to_dict()["points"][0]["taps_used"] == {"pipe": ["t2", "t4"]}
    assert found(results, "pipe.f")["value"] == pytest.approx(F * (1 - 50 / DROP))


def test_a_faulty_tap_is_named_and_left_out():
    results = run(tapped(X), **gauges(np.tile(-DROP * X + NOISE + 30 * (X[4] == X), (3, 1))))
    assert found(results, "pipe.f")["value"] == pytest.approx(F, rel=5e-4)
    assert "Tap t5 reads" in flags(results)["tap_off_line"]
    assert "Tap t5 is off" in flags(results, None)["tap_always_off"]


def test_a_small_steady_fault_shows_over_the_run():
    noise = np.random.default_rng(0).normal(0, 1, (12, 8))
    assert (
        "Tap t4 is off"
        in flags(run(tapped(X), **gauges(-DROP * X + noise + 2 * (X[3] == X))), None)["tap_always_off"]
    )


@pytest.mark.parametrize("count", [5, 8])
def test_swapped_taps_are_named(count):
    pressures = (-DROP * X + NOISE)[[0, 1, 3, 2, *range(4, count)]]
    assert "t3 and t4" in flags(run(tapped(X[:count]), **gauges(pressures)))["taps_swapped"]


def test_a_precision_that_many_points_refute_is_believed_at_none():
    noise = np.random.default_rng(1).normal(0, 2.5, (40, 8))
    results = run(tapped(X), **gauges(-DROP * X + noise))
    frame = results.to_frame()
    assert "precision_understated" in flags(results, None)
    assert (abs(frame["pipe.f"] - F) <= frame["pipe.f_U95"]).mean() >= 0.85


def test_rounded_readings_that_line_up_still_have_their_last_digit_as_scatter():
    x = np.array([2.0, 3, 4, 5])
    exact, one_off = (
        run(tapped(x, None), **gauges(-2201 * x + 7 + np.array([0, 0, 0, last]))) for last in (0, 1)
    )
    assert found(exact, "pipe.f")["u"] == pytest.approx(F / DROP / np.sqrt(12 * 5))
    assert not flags(one_off)


def test_three_taps_with_no_stated_precision_hold_the_truth_beside_a_bias():
    x, random, held = np.array([2, 3.5, 5]), np.random.default_rng(2), []
    for _ in range(60):
        rig = tapped(x, None, duct=[duct(diameter=f"{20 + random.normal(0, 0.005)} ± 0.0098 mm")])
        frame = run(rig, **gauges(-DROP * x + random.normal(0, 20, (6, 3)))).to_frame()
        held += (abs(frame["pipe.f"] - F) <= frame["pipe.f_U95"]).tolist()
    assert np.mean(held) > 0.93
