"""Instruments, zeros, calibrations and repeats, against answers worked by hand."""

import numpy as np
import pytest
from scipy import stats

from reduce import RigError
from tests.rigs import DROP, FLOW, F, G, duct, flags, found, pipe, run


def read_by(instrument, unit="Pa", **channel):
    entry = {"unit": unit, "between": ["a", "b"], "instrument": "it"} | (channel or {"column": "dp"})
    return pipe(instrument={"it": instrument}, pressure=[entry])


@pytest.mark.parametrize(
    ("instrument", "pascals_per_metre"),
    [
        ({"kind": "piezometer"}, 1000 * G),
        ({"kind": "manometer", "liquid": "mercury"}, 12545.85 * G),
        ({"kind": "manometer", "liquid": "Hg", "temperature": "0 degC"}, 12595.1 * G),
        ({"kind": "manometer", "liquid": "air"}, (1000 - 1.2046) * G),
        ({"kind": "manometer", "liquid_density": "1.6 g/cm3", "incline": "30 deg"}, 300 * G),
    ],
)
def test_a_column_of_liquid(instrument, pascals_per_metre):
    assert found(run(read_by(instrument, "m"), dp=DROP / pascals_per_metre), "pipe.f")[
        "value"
    ] == pytest.approx(F, rel=1e-5)


def test_a_conventional_pressure_gets_no_correction_and_a_flag():
    results = run(read_by({"kind": "manometer", "liquid": "mercury"}, "mmHg"), dp=DROP / 133.322387)
    assert found(results, "pipe.f")["value"] == pytest.approx(F)
    assert "conventional_pressure" in flags(results, None)


def test_two_legs_share_the_bias_and_not_the_precision():
    rig = read_by({"bias": "50 Pa", "precision": "22 Pa"}, legs=["left", "right"])
    f = found(run(rig, left=3000, right=800), "pipe.f")
    assert (f["value"], f["bias95"], f["precision95"]) == pytest.approx((F, 0, F * 0.01 * 2**0.5))


@pytest.mark.parametrize(
    ("error", "u"),
    [
        ("1 %", 22 / 1.959964),
        ("0.5 %FS", 25 / 1.959964),
        (["3 Pa", "4 Pa"], 5 / 1.959964),
        ({"limit": "6 Pa"}, 6 / 3**0.5),
        ({"limit": "6 Pa", "distribution": "triangular"}, 6 / 6**0.5),
        ({"size": "6 Pa", "distribution": "rectangular"}, 6 / 0.95 / 3**0.5),
        ({"resolution": "10 Pa"}, 10 / 12**0.5),
        ({"U": "9 Pa", "k": 3}, 3),
    ],
)
def test_each_way_of_stating_an_error(error, u):
    assert found(run(read_by({"bias": error, "range": "5 kPa"})), "pipe.f")["u"] == pytest.approx(
        F * u / DROP, rel=1e-6
    )


def test_a_standard_is_one_error_for_every_instrument_that_names_it():
    rig = read_by({"standard": "lab"}) | {"standard": {"lab": {"bias": "1 %"}}}
    rig["instrument"]["meter"] = {"standard": "lab"}
    rig["flow"]["rate"]["instrument"] = "meter"
    assert found(run(rig), "pipe.f")["U95"] == pytest.approx(F * abs(0.01 - 0.02), rel=1e-5)


@pytest.mark.parametrize(("per_channel", "width"), [(False, 0.4), (True, 0.4 / 2**0.5)])
def test_only_separate_biases_average_away(per_channel, width):
    temperature = {"column": ["T1", "T2"], "unit": "degC", "instrument": "it"}
    rig = pipe(instrument={"it": {"bias": "0.4 degC", "per_channel": per_channel}}, temperature=temperature)
    assert found(run(rig, T1=20, T2=22), "fluid.temperature")["U95"] == pytest.approx(width)


def test_a_zero_is_taken_off_with_its_uncertainty():
    f = found(run(read_by({}, column="dp", zero="100 ± 22 Pa"), dp=DROP + 100), "pipe.f")
    assert (f["value"], f["bias95"]) == pytest.approx((F, F / 100))


def test_a_zero_can_be_read_on_every_row():
    results = run(read_by({}, column="dp", zero={"column": "rest"}), dp=[DROP + 5, DROP - 9], rest=[5, -9])
    assert results.to_frame()["pipe.f"].tolist() == pytest.approx([F, F])


def test_a_polynomial_with_a_zero_in_the_raw_signal():
    calibration = {"input": "V", "unit": "kPa", "coefficients": [7, "1.0 ± 0.011", 0.05]}
    rig = read_by({"calibration": calibration}, "mV", column="dp", zero="0 V")
    f = found(run(rig, dp=2000), "pipe.f")
    assert (f["value"], f["U95"]) == pytest.approx((F, F / 100))


def test_a_calibration_fitted_to_points_is_example_h3_of_jcgm_100():
    t = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    b = -np.array([171, 169, 166, 159, 164, 165, 156, 157, 159, 161, 160]) / 1000
    instrument = {"it": {"calibration": {"points": np.column_stack([t, t + b]).tolist()}}}
    rig = pipe(instrument=instrument, temperature={"column": "T", "unit": "degC", "instrument": "it"})
    T = found(run(rig, T=30), "fluid.temperature")
    assert (T["value"] - 303.15, T["u"], T["dof"]) == pytest.approx((-0.149377, 0.004139, 9), rel=2e-4)


REPEATS = {"r1": 2190, "r2": 2200, "r3": 2210}


@pytest.mark.parametrize(
    ("instrument", "width", "flagged"),
    [
        ({}, stats.t.ppf(0.975, 2) * 10 / 3**0.5, False),
        ({"precision": "25 Pa"}, 25 / 3**0.5, False),
        ({"precision": "2 Pa"}, stats.t.ppf(0.975, 2) * 10 / 3**0.5, True),
    ],
)
def test_repeats_use_the_stated_precision_or_their_scatter_and_never_both(instrument, width, flagged):
    results = run(read_by(instrument, repeats=list(REPEATS)), **REPEATS)
    assert found(results, "pipe.f")["U95"] == pytest.approx(F * width / DROP)
    assert ("scatter_exceeds_precision" in flags(results)) == flagged


def test_weighings_of_different_amounts_scatter_only_by_their_ratio():
    flow = {
        "collected": {"repeats": ["m1", "m2"], "unit": "kg", "instrument": "scale"},
        "time": {"repeats": ["s1", "s2"], "unit": "s"},
    }
    rig = pipe(flow=flow, instrument={"scale": {"precision": "0.05 kg"}})
    results = run(rig, m1=10, m2=20, s1=0.01 / FLOW * 1.0003, s2=0.02 / FLOW * 0.9998)
    Q = found(results, "flow.Q")
    assert Q["value"] == pytest.approx(FLOW, rel=1e-4)
    assert Q["U95"] < 0.005 * FLOW
    assert not flags(results)


def test_the_instrument_can_change_by_row():
    instruments = {
        "low": {"kind": "piezometer", "zero": "0.1 m"},
        "high": {"kind": "manometer", "liquid_density": "2000 kg/m3"},
    }
    entry = {"column": "dp", "unit": "m", "between": ["a", "b"], "instrument": {"column": "gauge"}}
    head = DROP / 1000 / G
    results = run(
        pipe(instrument=instruments, pressure=[entry]), dp=[head + 0.1, head], gauge=["low", "high"]
    )
    assert results.to_frame()["pipe.f"].tolist() == pytest.approx([F, F])


def test_sizes_and_positions_can_change_by_row():
    rig = pipe(
        duct=[duct(diameter={"column": "d", "unit": "mm"})],
        taps={"at": {"a": "2 m", "b": {"column": "x", "unit": "m"}}},
    )
    results = run(rig, d=[20, 40, -1], x=[4, 3, 3])
    assert results.to_frame()["pipe.f"].tolist() == pytest.approx([F / 2, F * 32, np.nan], nan_ok=True)
    assert "impossible_value" in flags(results, 2)


@pytest.mark.parametrize(("reads", "extra"), [("static", 1000 * G / 2), ("piezometric", 0)])
def test_a_sloping_duct(reads, extra):
    entries = [{"column": tap, "unit": "Pa", "tap": tap, "instrument": "it"} for tap in "ab"]
    rig = pipe(duct=[duct(slope="30 deg")], instrument={"it": {"reads": reads}}, pressure=entries)
    assert found(run(rig, a=DROP + extra, b=0), "pipe.f")["value"] == pytest.approx(F)
    with pytest.raises(RigError, match="where this sensor stands"):
        run(rig | {"instrument": {"it": {}}}, a=DROP, b=0)


def test_a_header_that_contradicts_the_rig_file_is_flagged():
    results = run(pipe(pressure=[{"column": "p", "unit": "Pa", "between": ["a", "b"]}]), **{"p (kPa)": DROP})
    assert "kPa" in flags(results, None)["unit_conflict"]


def test_what_has_no_stated_uncertainty_is_listed():
    assert {"pipe diameter", "tap positions", "fluid density"} <= set(
        run(pipe()).to_dict()["uncertainty"]["exact"]
    )


def test_a_calibrated_signal_whose_heading_has_a_garbled_unit_is_refused():
    rig = read_by({"calibration": {"input": "mA", "unit": "Pa", "coefficients": [0, 100]}}, column="signal")
    del rig["pressure"][0]["unit"]
    with pytest.raises(RigError, match="unit"):
        run(rig, **{"signal (M A)": 22})
