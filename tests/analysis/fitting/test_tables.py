"""Refits to plain tables: columns, choices, flags and refusals. The tables are simulated."""

import re

import numpy as np
import pandas as pd
import pytest

from reduce.analysis.fitting.api import fit
from reduce.errors import ReduceError

RE = np.geomspace(5e3, 1e5, 30)
NOISE = np.random.default_rng(2).normal(size=30)
PIPE = pd.DataFrame({"Re": RE, "f": 0.316 * RE**-0.25 * np.exp(0.01 * NOISE)})
BLASIUS = {"y": "f", "correlation": "blasius"}


def codes(refit):
    return {flag.code for flag in refit.flags}


def values(refit):
    return [each.value for each in refit.parameters.values()]


def test_without_uncertainties_a_correlation_is_a_regression_in_logs():
    (n, log_c), covariance = np.polyfit(np.log(RE), np.log(PIPE.f), 1, cov=True)
    found = fit(PIPE, **BLASIUS)
    c = found.parameters["c"]
    assert values(found) == pytest.approx([np.exp(log_c), n])
    assert [c.low, c.high] == pytest.approx(
        np.exp(log_c + np.array([-1, 1]) * 2.048407 * covariance[1, 1] ** 0.5)
    )
    deviation = np.abs(PIPE.f / (np.exp(log_c) * RE**n) - 1)
    reported = fit(PIPE, **BLASIUS, within=1).to_dict()["deviation"]
    assert (reported["mean"], abs(reported["largest"])) == pytest.approx((deviation.mean(), deviation.max()))
    assert reported["share_within"] == np.mean(deviation <= 0.01)
    assert found.to_dict()["range"] == {"Re": pytest.approx([5e3, 1e5])}
    assert not found.flags


@pytest.mark.parametrize(
    ("heading", "width", "options"),
    [
        ("u_y", 0.2, {}),
        ("y_U95", 0.392, {}),
        ("u(y)", 0.2, {}),
        ("y_u (mm)", 200, {}),
        ("error", 0.2, {"u": {"y": "error"}}),
        ("error", 0.392, {"U95": {"y": "error"}}),
    ],
)
def test_stated_uncertainties_are_found_and_not_shrunk_to_a_small_scatter(heading, width, options):
    table = pd.DataFrame({"y (m)": 5 + 0.01 * NOISE, heading: width})
    assert fit(table, "y", model="c", **options).parameters["c"].u == pytest.approx(0.2 / 30**0.5, rel=1e-4)


def test_scatter_beyond_the_stated_uncertainty_replaces_it():
    found = fit(pd.DataFrame({"y": 5 + NOISE, "u_y": 0.1}), "y", model="c")
    assert "excess_scatter" in codes(found)
    assert (found.parameters["c"].u, found.parameters["c"].dof) == pytest.approx(
        (NOISE.std(ddof=1) / 30**0.5, 29)
    )


def test_an_uncertainty_that_is_a_share_of_the_reading_does_not_favour_low_readings():
    y = 5 * (1 + 0.1 * np.random.default_rng(0).normal(size=2000))
    found = fit(pd.DataFrame({"y": y, "u_y (%)": 10}), "y", model="c")
    assert values(found) == pytest.approx([y.mean()], rel=1e-6)


def test_groups_count_as_one_point_each_where_they_differ():
    means = np.array([1.0, 1.2, 0.9, 1.1, 0.8])
    table = pd.DataFrame({"cone": np.repeat(list("abcde"), 6), "y": np.repeat(means, 6) + 0.001 * NOISE})
    c = fit(table, "y", model="c", group="cone").parameters["c"]
    assert (c.u, c.dof) == pytest.approx((means.std(ddof=1) / 5**0.5, 4), rel=0.01)
    assert "residuals_patterned" in codes(fit(table, "y", model="c"))


def test_held_and_bounded_coefficients():
    assert values(fit(PIPE, **BLASIUS, hold="n")) == pytest.approx(
        [0.316 * np.exp(0.01 * NOISE.mean()), -0.25]
    )
    bounded = fit(PIPE, **BLASIUS, bounds={"n": (-0.2, np.inf)})
    assert "at_bound" in codes(bounded)
    assert values(bounded) == pytest.approx(values(fit(PIPE, **BLASIUS, hold={"n": -0.2})), rel=1e-5)
    assert values(fit(PIPE, **BLASIUS, bounds={"n": (-1, 0)})) == pytest.approx(values(fit(PIPE, **BLASIUS)))


def test_an_idle_coefficient_is_named_and_the_others_keep_their_errors():
    found = fit(PIPE, "f", model="a * b * Re**n", log=True)
    assert "cannot determine a, b" in found.flags[0].message
    assert found.parameters["n"].u == pytest.approx(fit(PIPE, **BLASIUS).parameters["n"].u, rel=1e-5)


def test_points_by_range_and_by_column():
    table = PIPE.assign(series=["Up", "down", "up "] * 10, rig=[1, 2] * 15)
    found = fit(table, **BLASIUS, range={"Re": (0, RE[11])}, where={"series": "up", "rig": 1})
    assert found.to_dict()["points"]["names"] == ["row 1", "row 3", "row 7", "row 9"]


def test_a_catalogues_variables_are_converted_and_may_be_derived():
    d1, d2 = np.array([0.5, 1, 2, 3, 4]), np.array([1.5, 2, 3, 6, 10])
    K = (102.5 + 0.25 * (d2 / d1) ** 2 - 2 * d1) / 100 * (1 - (d1 / d2) ** 2) ** 2
    table = pd.DataFrame(
        {"d1 (in)": d1, "d2 (mm)": 25.4 * d2, "K": K, "alpha": K + 0.058 * (1 - (d1 / d2) ** 4)}
    )
    for y, more in (("K", {}), ("alpha", {}), (4, {"kinetic_energy": 1.058})):
        found = fit(table, y, correlation="gibson_sudden", variables={"d_ratio": "d2/d1"}, **more)
        assert values(found) == pytest.approx([102.5, 0.25, 2.0])


def test_a_fanning_column_keeps_the_darcy_coefficients():
    found = fit(PIPE.assign(f_fanning=PIPE.f / 4), "f_fanning", correlation="blasius")
    assert values(found) == pytest.approx(values(fit(PIPE, **BLASIUS)))


def test_a_single_letter_is_not_mistaken_for_a_column_of_the_other_case():
    assert list(fit(PIPE.assign(N=1.0, C=NOISE), "f", model="c * RE**n").parameters) == ["c", "n"]


def test_a_runs_csv_is_fitted_with_a_warning_that_its_biases_are_unknown():
    table = PIPE.add_prefix("pipe.").assign(**{"pipe.f_U95": 0.02 * PIPE.f})
    assert "biases_unknown" in codes(fit(table, **BLASIUS))


def test_candidate_forms_are_ranked():
    rivals = ["a + b / Re", "c * Re**n + a + b / Re", "c * log(-Re)"]
    found = fit(PIPE, **BLASIUS, versus=rivals).to_dict()["candidates"]
    assert [row["form"] for row in found] == ["blasius", rivals[1], rivals[0], rivals[2]]
    assert found[2]["delta_aicc"] > 10 and "no positive value" in found[3]["error"]


@pytest.mark.parametrize(
    ("table", "options", "code"),
    [
        (PIPE.assign(f=PIPE.f.where(PIPE.index != 4)), BLASIUS, "points_missing"),
        (PIPE.assign(f=PIPE.f.where(PIPE.index != 4, 0.1)), BLASIUS, "outliers"),
        (PIPE.assign(f=PIPE.f.where(PIPE.index != 4, -0.01)), BLASIUS, "not_positive"),
        (PIPE.assign(Re=RE * 100), BLASIUS, "outside_published_range"),
        (PIPE.assign(u_f=[0, *0.01 * PIPE.f[1:]]), BLASIUS, "precision_incomplete"),
        (PIPE.assign(Re=1e4 + 50 * NOISE[::-1], u_Re=50), {**BLASIUS, "hold": "n"}, "variable_unvaried"),
        (PIPE.assign(f=RE * (1 + 0.05 * NOISE)), {"y": "f", "model": "c * Re"}, "scatter_uneven"),
        (PIPE[:3], BLASIUS, "few_points"),
        (PIPE.assign(a1=5, a2=5), {"y": "f", "correlation": "bastawissi_total"}, "unverified"),
    ],
)
def test_flags(table, options, code):
    assert code in codes(fit(table, **options))


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (PIPE[:2], BLASIUS, "too few"),
        (PIPE.assign(f=PIPE.f - 0.02), {**BLASIUS, "log": True}, "zero or negative at row"),
        (PIPE.assign(Re=RE - 6000), BLASIUS, "Re cannot be -1000, as at row 1"),
        (PIPE.assign(Re=RE - 6000), {"y": "f", "model": "a + b * log(Re)"}, "no value at row 1, row 2"),
        (PIPE, {"y": "f", "model": "c * exp(-n * Re)", "start": {"c": 1, "n": 1}}, "did not converge"),
        (PIPE, {"y": "f", "model": "c * f"}, "y itself"),
        (PIPE, {"y": "f", "model": "0.3 * Re"}, "no free coefficient"),
        (PIPE, {"y": "f", "model": "c * Re**n", "hold": "n"}, "no value to be held at"),
        (PIPE, {"y": "f", "correlation": "gibson_cone"}, "needs angle"),
        (PIPE, {"y": "f"}, "either a correlation or a model"),
        (PIPE, {**BLASIUS, "y": "g"}, 'no column "g"'),
        (PIPE, {**BLASIUS, "start": {"m": 1}}, "not a coefficient"),
        (PIPE, {**BLASIUS, "range": {"Re": (1, 2)}}, "no point is left"),
        (PIPE, {**BLASIUS, "range": {"Re": (2, 1)}}, "must rise"),
        (PIPE, {**BLASIUS, "regime": "laminar"}, "no regimes"),
        (PIPE, {**BLASIUS, "ranges": {}}, 'Did you mean "range"'),
        (PIPE.assign(u_f=-1), BLASIUS, "negative"),
        ([PIPE.add_suffix(" (m)"), PIPE.add_suffix(" (ft)")], {"y": "f", "model": "c * Re"}, "same unit"),
        (RE, BLASIUS, "cannot be fitted"),
    ],
)
def test_refusals(table, options, message):
    with pytest.raises(ReduceError, match=message):
        fit(table, **options)


def test_scatter_that_is_constant_in_y_is_noticed_in_logs():
    found = fit(pd.DataFrame({"Re": RE, "f": 64 / RE + 5e-5 * NOISE}), "f", model="c / Re", log=True)
    assert re.search(
        "shrinks.*without logs", next(f.message for f in found.flags if f.code == "scatter_uneven")
    )
