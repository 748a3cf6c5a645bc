import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduce.report.numbers import plus_minus


@pytest.mark.parametrize(
    ("value", "half_width", "text"),
    [
        (0.02911653, 0.002065, "0.0291 ± 0.0021"),
        (55090.39, 832.57, "55090 ± 830"),
        (1.23456, 0.0996, "1.23 ± 0.10"),
        (-0.0001, 0.05, "0.000 ± 0.050"),
        (2.5e-6, 1.2e-7, "(2.50 ± 0.12) × 10⁻⁶"),
        (0.05, 0, "0.05"),
        (float("nan"), 1, "—"),
    ],
)
def test_a_value_is_rounded_to_its_uncertainty(value, half_width, text):
    assert plus_minus(value, half_width) == text


@given(st.floats(-1e5, 1e5), st.floats(1e-3, 1e4))
def test_rounding_moves_nothing_by_more_than_a_twentieth_of_the_uncertainty(value, half_width):
    shown = [float(part) for part in plus_minus(value, half_width).replace("−", "-").split(" ± ")]
    assert shown == pytest.approx([value, half_width], abs=0.0503 * half_width)
