"""The closed forms, against the metric C₀ itself."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridge_explorer as rx
from ridge_explorer.sheet.patterns.hedgehog import alpha_for, stretches_for
from ridge_explorer.sheet.patterns.pattern import partly_activated

alphas, stretches = st.floats(0, math.pi / 2), st.floats(0.5, 2)


def stretched(sheet, radial, around):
    """A vector's parts along the director and across it, once activated."""
    cos, sin = math.cos(sheet.alpha), math.sin(sheet.alpha)
    return sheet.lambda1 * (radial * cos + around * sin), (
        around * cos - radial * sin
    ) / sheet.lambda1


@given(alphas, stretches)
def test_closed_forms_follow_from_the_metric(alpha, lambda1):
    sheet = rx.Hedgehog(alpha, lambda1, core=0.05)
    swirl = sheet.proto_ridge(1.0) / math.log(1 / 0.05)
    ridge, circle = stretched(sheet, 1, swirl), stretched(sheet, 0, 1)
    assert np.dot(ridge, circle) == pytest.approx(0, abs=1e-12)
    assert sheet.proto_ridge_length == pytest.approx(0.95 * math.hypot(1, swirl))
    assert sheet.ridge_length == pytest.approx(0.95 * math.hypot(*ridge))
    assert sheet.mu == pytest.approx(math.hypot(*circle) / math.hypot(*ridge))
    along, across = np.abs(ridge) / math.hypot(*ridge)
    assert sheet.director_on_ridge == pytest.approx((along, across), abs=1e-12)
    softening = sheet.s / (sheet.s + 1) * (along * across / lambda1) ** 2
    assert sheet.anisotropy == pytest.approx(1 - softening)
    assert sheet.anisotropy > 0


@given(alphas, stretches)
def test_mu_has_its_symmetry_its_floor_and_its_inverses(alpha, lambda1):
    sheet = rx.Hedgehog(alpha, lambda1)
    assert rx.Hedgehog(math.pi / 2 - alpha, 1 / lambda1).mu == pytest.approx(sheet.mu)
    assert sheet.mu >= sheet.least_mu - 1e-12
    assert rx.Hedgehog(alpha_for(sheet.mu, lambda1), lambda1).mu == pytest.approx(sheet.mu)
    if sheet.mu > sheet.least_mu + 1e-9:
        assert min(abs(root - lambda1) for root in stretches_for(sheet.mu, alpha)) < 1e-6


def test_the_papers_spiral_figure_is_at_thirteen_twelfths():
    assert rx.Hedgehog(math.pi / 4, math.sqrt(2 / 3)).mu == pytest.approx(13 / 12)


def test_order_parameters_give_the_stretch_and_back():
    sheet = rx.Hedgehog.from_order(0.3, s=0.5, s0=5)
    assert (sheet.lambda1, sheet.s) == pytest.approx((0.25**0.25, 0.5))
    assert rx.Hedgehog(0.3, 0.5).s == 0
    assert rx.Hedgehog(0.3, 0.7).s == pytest.approx(16 * 0.7**4 - 1)


@pytest.mark.parametrize("sheet", [rx.Hedgehog(0.9, 0.5), rx.Hedgehog(0.6, 1.9, s0=2)])
def test_partial_activation_passes_the_dip_in_mu(sheet):
    part = partly_activated(sheet, 1.05)
    assert part.mu == pytest.approx(1.05, abs=1e-13)
    assert part.alpha == sheet.alpha
    assert 0 < (part.lambda1 - 1) / (sheet.lambda1 - 1) < 1


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ((2, 0.7), "alpha"),
        ((0.3, math.nan), "lambda1"),
        ((0.3, "0.7"), "lambda1"),
        ((0.3, 0.7, 1), "s ≥ 0"),
        ((0.3, 0.3, 1000), "A > 0"),
        ((0.3, 0.7, None, 0), "core"),
    ],
)
def test_bad_arguments_are_named(arguments, named):
    with pytest.raises(ValueError, match=named):
        rx.Hedgehog(*arguments)
