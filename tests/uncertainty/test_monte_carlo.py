import numpy as np
import pytest

from reduce.uncertainty.monte_carlo import simulate, validate
from reduce.uncertainty.propagation import propagate
from tests.uncertainty.standards import independent, mass_calibration


def test_example_9_3_fails_validation():
    model = mass_calibration()
    first, simulated = propagate(model).interval("dm"), simulate(model, ["dm"], 200_000, 0)["dm"]
    assert first.u[0] == pytest.approx(0.0539, abs=1e-4)
    assert simulated.u[0] == pytest.approx(0.0755, abs=5e-4)
    assert not validate(first, simulated).valid[0]


@pytest.mark.parametrize(
    ("dof", "distribution", "end"),
    [
        (np.inf, "normal", 1.960),
        (4, "normal", 2.776),
        (np.inf, "rectangular", 0.95 * 3**0.5),
        (np.inf, "triangular", (1 - 0.05**0.5) * 6**0.5),
    ],
)
def test_each_distribution_has_its_own_interval(dof, distribution, end):
    model = independent(lambda x: {"y": x["a"]}, a=(10, 1, dof, distribution))
    found = simulate(model, ["y"], 400_000, 1)["y"]
    assert (10 - found.low[0], found.high[0] - 10) == pytest.approx((end, end), rel=0.012)


def test_the_seed_settles_the_answer():
    first, again, other = (
        simulate(mass_calibration(), ["dm"], 60_000, seed)["dm"].low[0] for seed in (1, 1, 2)
    )
    assert first == again != other
