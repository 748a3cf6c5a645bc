import numpy as np
import pytest

import reduce
from tests.rigs import DROP, FLOW, Q_HEAD, F, duct, flags, found, gauges, pipe, run, tapped
from tests.simulation.rigs import KINDS, diffuser

# The pipe opens to twice its bore at 3 m: σ = ¼, and q falls to a sixteenth.
X = np.array([1.5, 2, 2.5, 2.9, 3.05, 3.15, 3.3, 3.5, 3.8, 4.2, 4.7, 5.3, 6, 6.8])
K, AFTER = 0.5, 0.026 * Q_HEAD / 16 / 0.04
RISE = (15 / 16 - K) * Q_HEAD
STEP = {
    "duct": [duct("small", (0, 3)), duct("large", (3, 7), "40 mm")],
    "fitting": [{"name": "step", "kind": "expansion", "between": ["small", "large"]}],
}


def profile(x):
    return np.where(x < 3, DROP * (3 - x), RISE * (1 - 0.6 * np.exp(-abs(x - 3) / 0.12)) - AFTER * (x - 3))


@pytest.mark.parametrize("precision", ["0.5 Pa", None])
def test_the_coefficients_of_an_expansion(precision):
    results = run(tapped(X, precision, **STEP), **gauges(profile(X)))
    values = {
        name: found(results, f"step.{name}")["value"]
        for name in ("K", "Ke", "alpha", "pressure_coefficient", "percent_loss")
    }
    assert list(values.values()) == pytest.approx(
        [K, K, K + 0.058 * 15 / 16, K - 15 / 16, 100 * K / 0.5625], rel=2e-4
    )
    assert not {"t5", "t6", "t7", "t8"} & set(results.to_dict()["points"][0]["taps_used"]["large"])
    assert not flags(results)


def test_the_kinetic_energy_coefficient_changes_only_k():
    rig = tapped(X, **STEP | {"fitting": [STEP["fitting"][0] | {"kinetic_energy": 2}]})
    results = run(rig, **gauges(profile(X)))
    assert [found(results, f"step.{name}")["value"] for name in ("K", "Ke")] == pytest.approx(
        [K + 15 / 16, K], rel=1e-3
    )


@pytest.mark.parametrize(("gap", "expected"), [(None, K), (1, K), (11, K), (3, None), (4, None)])
def test_a_chain_of_u_tubes_bridges_a_gap_only_along_a_line(gap, expected):
    entries = [
        {"column": f"t{n}", "unit": "Pa", "between": [f"t{n}", f"t{n + 1}"], "instrument": "gauge"}
        for n in range(1, len(X))
    ]
    drops = -np.diff(profile(X))
    if gap is not None:
        drops[gap] = np.nan
    results = run(tapped(X, "0.1 Pa", pressure=entries, **STEP), **gauges(drops))
    assert found(results, "step.K")["value"] == (expected and pytest.approx(expected, rel=1e-3))
    assert found(results, "small.f")["value"] == pytest.approx(F)
    assert ("no_loss" in flags(results)) == (expected is None)


@pytest.mark.parametrize("last", [7, 9])
def test_taps_that_end_before_recovery_give_no_loss(last):
    results = run(tapped(X[:last], **STEP), **gauges(profile(X[:last])))
    assert found(results, "step.K")["value"] is None
    assert found(results, "large.f")["value"] is None
    assert "not_recovered" in flags(results)


def test_two_taps_near_a_fitting_are_called_too_few():
    x = X[[0, 1, 8, 13]]
    assert "2 taps" in flags(run(tapped(x, **STEP), **gauges(profile(x))))["too_few_taps"]


def test_one_tap_each_side_uses_a_law_and_counts_its_error():
    ducts = [each | {"friction_law": "blasius", "friction_law_uncertainty": "5 %"} for each in STEP["duct"]]
    friction = 0.316 * (40000**-0.25 * Q_HEAD * 0.5 / 0.02 + 20000**-0.25 * Q_HEAD / 16 * 2 / 0.04)
    results = run(pipe(**STEP | {"duct": ducts}, taps={"at": {"a": "2.5 m", "b": "5 m"}}), dp=friction - RISE)
    loss = found(results, "step.K")
    assert (loss["value"], loss["U95"]) == pytest.approx((K, 0.05 * friction / Q_HEAD))
    assert "blasius" in flags(results)["friction_law_assumed"]


def test_a_negative_loss_is_flagged():
    assert "step" in flags(run(tapped(X, **STEP), **gauges(profile(X) + 1400 * (X > 3))))["negative_loss"]


def test_a_string_of_bodies_gives_the_loss_of_one():
    throat = {
        "shape": "annulus",
        "outer": "20 mm",
        "inner": f"{20 / 2**0.5} mm",
    }  # half the area, so four times q
    body = {
        "name": "body",
        "kind": "insert",
        "between": ["a", "b"],
        "throat": throat,
        "count": 3,
        "spacing": "0.3 m",
    }
    x = np.array([1.5, 2, 2.5, 5, 5.5, 6])
    pressures = np.where(x < 3, DROP * (3 - x), -3 * K * 4 * Q_HEAD - DROP * (0.6 + x - 4))
    rig = tapped(x, duct=[duct("a", (0, 3)), duct("b", (4, 7))], fitting=[body])
    assert found(run(rig, **gauges(pressures)), "body.K")["value"] == pytest.approx(K)


def test_a_given_coefficient_yields_the_others():
    rig = pipe(**STEP, pressure=[], taps={}, given={"step": {"alpha": {"column": "alpha"}}})
    assert found(run(rig, alpha=K + 0.058 * 15 / 16), "step.K")["value"] == pytest.approx(K)


@pytest.mark.parametrize(
    ("drops", "cause"),
    [
        (lambda true: 4 * true, "Darcy"),
        (lambda true: true / 1000, "kPa for Pa"),
        (lambda true: true + 300, "zero offset"),
        (lambda true: true * (20 / 19) ** 4.75, "bore of 19"),
    ],
)
def test_an_f_far_from_the_law_names_its_likely_cause(drops, cause):
    speed = np.array([0.5, 0.7, 1, 1.4, 2])
    smooth = np.array([0.03088, 0.02830, 0.02588, 0.02385, 0.02197])  # Colebrook's, from the fluids library
    results = run(pipe(), Q=FLOW * speed / 2, dp=drops(smooth * 500 * speed**2 / 0.02))
    assert cause in flags(results)["friction_off_law"]


def test_rising_pressure_is_flagged():
    assert "pressure_rising" in flags(run(pipe(), dp=-DROP))


@pytest.mark.parametrize("kind", KINDS)
def test_simulated_rigs_hold_their_truths(kind):
    held = []
    for seed in range(25):
        made = KINDS[kind](seed)
        frame = reduce.run(made.rig | {"regimes": {"find": False}}, made.data).to_frame()
        held += [abs(frame[name] - true) <= frame[f"{name}_U95"] for name, true in made.truth.items()]
    assert 0.88 < np.mean(held) < 0.995


def test_a_point_does_not_depend_on_the_others():
    made = diffuser(3)
    whole, alone = (reduce.run(made.rig, rows).to_frame().iloc[-1] for rows in (made.data, made.data.tail(1)))
    assert alone[["cone.alpha", "cone.alpha_U95"]].tolist() == pytest.approx(
        whole[["cone.alpha", "cone.alpha_U95"]].tolist()
    )
