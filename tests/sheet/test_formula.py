import contextlib
import gc
import math
import weakref

import jax
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ridge_explorer.sheet.directors import director
from ridge_explorer.sheet.directors.formula import Formula

X, Y = -0.3, 0.4
THETA = math.atan2(Y, X)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("θ + π/4", THETA + math.pi / 4),
        ("2theta − 30°", 2 * THETA - math.pi / 6),
        ("THETA + 45 deg", THETA + math.pi / 4),
        ("-x^2 + x² + x**3", X**3),
        ("2^3^2", 512),
        ("2^-r", 2**-0.5),
        ("1 - x - y / 2 / 4", 1 - X - Y / 8),
        ("arccos(0.5x + 1e-1)/2", math.acos(0.5 * X + 0.1) / 2),
        ("atan2(y, x) · ln(e)", THETA),
        ("3(x + y) sin(y)", 3 * (X + Y) * math.sin(Y)),
        ("sign(x) + floor(2θ/π)", 0),
    ],
)
def test_what_people_type(text, value):
    with jax.enable_x64(True):
        assert float(Formula(text)(X, Y)) == pytest.approx(value, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("theta + 0,3", 9),
        ("theta + open('f')", 8),
        ("x.real", 1),
        ("sin(x", 5),
        ("x +\n* y", 4),
        ("atan2(x)", 7),
        ("1e999", 0),
        ("x[0]", 1),
    ],
)
def test_an_error_points_at_the_place(text, place):
    with pytest.raises(ValueError, match=f"at character {place + 1}:") as caught:
        Formula(text)
    assert str(caught.value).splitlines()[-1] == " " * place + "^"


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("x" * 401, "400 characters"),
        (" ", "400 characters"),
        (3, "400 characters"),
        ("(" * 30 + "x" + ")" * 30, "24 deep"),
        ("-" * 300 + "x", "24 deep"),
        ("x" + "²" * 300, "60 operations"),
        ("x*" * 150 + "y", "60 operations"),
    ],
)
def test_limits(text, limit):
    with pytest.raises(ValueError, match=limit):
        Formula(text)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"xyrθπe09.,+-*/^()²° '_", "sin(", "atan2(", "1e9"]), max_size=9))
def test_any_text_is_a_function_or_a_value_error(pieces):
    formula = None
    with contextlib.suppress(ValueError):
        formula = Formula("".join(pieces))
    if formula:
        with jax.enable_x64(True):
            assert jax.eval_shape(formula, X, Y).shape == ()


def test_the_program_of_a_formula_is_freed_once_many_others_have_followed():
    def used(text):
        angle = Formula(text)
        director.Director(angle, ()).values(np.array([0.5j]))
        return weakref.ref(angle)

    first = used("theta + 0.12345")
    for k in range(director.MOST_COMPILED):
        used(f"x + {k}")
    gc.collect()
    assert first() is None
