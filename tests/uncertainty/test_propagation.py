import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from uncertainties import ufloat

from reduce.uncertainty.budget import budget
from reduce.uncertainty.propagation import propagate
from tests.uncertainty.standards import EXAMPLES, independent


@pytest.mark.parametrize(("example", "model", "name", "value", "u", "dof"), EXAMPLES)
def test_the_examples_of_jcgm_100(example, model, name, value, u, dof):
    interval = propagate(model()).interval(name)
    assert interval.value[0] == pytest.approx(value, abs=u / 100)
    assert interval.u[0] == pytest.approx(u, rel=5e-4)
    assert interval.dof[0] == pytest.approx(dof, rel=5e-4)
    assert interval.U95[0] == pytest.approx(u * stats.t.ppf(0.975, dof), rel=1e-3)


@given(st.lists(st.tuples(st.floats(0.5, 50), st.floats(1e-4, 0.03)), min_size=3, max_size=3))
def test_sensitivities_agree_with_the_uncertainties_library(inputs):
    def formula(a, b, c):
        return a**2 / (b + c) - c**0.5 * a

    given = {name: (value, value * share) for name, (value, share) in zip("abc", inputs, strict=True)}
    estimates = propagate(independent(lambda x: {"y": formula(**x)}, **given))
    expected = formula(**{name: ufloat(*pair, name) for name, pair in given.items()})
    assert estimates.interval("y").u[0] == pytest.approx(expected.s, rel=1e-5)
    shares = {
        variable.tag: (part / expected.s) ** 2 for variable, part in expected.error_components().items()
    }
    found = budget(estimates, "y")
    assert [shares[source.name] for source in found.sources] == pytest.approx(found.share[:, 0], abs=1e-5)
    assert np.all(np.diff(found.share[:, 0]) <= 0)
