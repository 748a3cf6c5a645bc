import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduce.correlations.expression import parse_expression
from reduce.errors import ReduceError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2*x^2 + 1", 19),
        ("-x**2", -9),
        ("x**-1", 1 / 3),
        ("2 × x − 1", 5),
        ("ln(exp(x)) + log10(100) + sin(pi/2)", 6),
        ("1 if x > 2 else 5", 1),
        ("(x > 2) - (x > 5)", 1),
        ("max(x, 4) * pipe.Re", 40),
        ("9**9**9", math.inf),
    ],
)
def test_arithmetic(text, expected):
    assert parse_expression(text)({"x": 3, "pipe.Re": 10}) == pytest.approx(expected)


def test_names_come_in_order_without_functions_or_pi():
    assert parse_expression("b * exp(-a * pipe.Re) + pi * b").names == ("b", "a", "pipe.Re")


@pytest.mark.parametrize(
    "text",
    [
        *("open('f')", "x.real()", "x[0]", "'a'", "[x]", "lambda: 1", "f = c*Re", "2 x", "0,316*Re", "x % 2"),
        *(
            "",
            "True",
            "1j",
            "exp(x, y)",
            "exp(x=1)",
            "x # 2",
            "exp(x).real",
            "-" * 990 + "x",
            "1+" * 600 + "1",
        ),
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(ReduceError):
        parse_expression(text)


@given(st.text("xy12+-*/^(),. <e", max_size=12))
def test_any_text_is_refused_or_gives_a_number(text):
    try:
        expression = parse_expression(text)
    except ReduceError as error:
        assert error.remedy
    else:
        assert expression(dict.fromkeys(expression.names, 2.0)).shape == ()
