"""Each answer is checked by solving forward."""

import itertools
import math

import numpy as np
import pytest

import ridge_explorer as rx

BALL = rx.Ball(0.2, 0.55)


def forward(sheet, body, **setting):
    return rx.grip(rx.solve(sheet, obstacles=rx.Obstacles(body)), **setting)


@pytest.mark.parametrize(
    ("body", "lambda1", "friction"),
    [(rx.Lamina(), 0.7, 0.5), (BALL, 1.4, 0.45), (rx.Rod(0.15, 0.55, 0.05, 0.4), 0.8, 0.5)],
)
def test_the_least_mu_grabs_and_a_little_less_does_not(body, lambda1, friction):
    found = rx.design(body, lambda1, friction=friction)
    assert found.mu == pytest.approx(found.least_mu, abs=1e-6)
    assert forward(rx.Hedgehog(found.alpha, lambda1), body, friction=friction).grabbed
    assert not forward(found.least_mu - 1e-6, body, friction=friction).grabbed


def test_a_wanted_squeeze_is_met():
    specimen = rx.Specimen(20, 0.2, 3, 5)
    found = rx.design(BALL, 0.7, squeeze_n=0.01, s0=6, specimen=specimen, model="cone")
    check = forward(rx.Hedgehog(found.alpha, 0.7, s0=6), BALL, specimen=specimen)
    assert check.grabbed
    assert 0.01 <= check.squeeze_n < 0.01 * (1 + 1e-5)
    assert found.mu > found.least_mu


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "lambda1", "options", "why"),
    [
        (rx.Lamina(), 0.9, {}, "needs λ₁ below 0.8608 or above 1.1617"),
        (rx.Lamina(), 1, {}, "reaches only 1"),
        (rx.Lamina(), 0.8, {"squeeze_n": 1}, "short of 1 N"),
        (rx.Wedge(0.6), 0.7, {}, "slips out"),
        (rx.Ball(0.1, 1.15), 0.7, {}, "no finger presses"),
    ],
)
def test_where_nothing_will_do_it_says_why(body, lambda1, options, why):
    found = rx.design(body, lambda1, model="cone", **options)
    assert (found.alpha, found.shape) == (None, None)
    assert why in found.message


@pytest.mark.parametrize("body", [rx.Wedge(0.2), BALL])
def test_the_map_agrees_with_solves(body):
    alphas, stretches = np.linspace(0, math.pi / 2, 5), [0.72, 0.85, 1, 1.33]
    found = rx.design_map(body, alphas, stretches)
    assert found.message == ""
    assert 0 < found.grabbed.sum() < (found.mu > 1).sum()
    for (i, alpha), (j, stretch) in itertools.product(enumerate(alphas), enumerate(stretches)):
        sheet = rx.Hedgehog(alpha, stretch)
        check = forward(sheet if sheet.mu > 1 else 1, body)
        assert found.grabbed[i, j] == check.grabbed
        assert found.squeeze_n[i, j] == pytest.approx(check.squeeze_n, rel=1e-6)
        assert found.weight_n[i, j] == pytest.approx(check.weight_n, rel=1e-6)


def test_a_stopped_map_keeps_the_cells_that_are_done():
    found = rx.design_map(rx.Lamina(), progress=lambda share: share < 0.5)
    known = np.isfinite(found.squeeze_n)
    assert found.mu[known].max() < found.mu[~known].min()
    assert found.grabbed.any()
    assert "stopped" in found.message


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: rx.design(None, 0.7), "body"),
        (lambda: rx.design(rx.Obstacles(None), 0.7), "body"),
        (lambda: rx.design(BALL, 0), "lambda1"),
        (lambda: rx.design(BALL, 0.7, n=4), "n"),
        (lambda: rx.design(BALL, 0.7, squeeze_n=-1), "squeeze_n"),
        (lambda: rx.design_map(BALL, [3]), "alpha"),
        (lambda: rx.design_map(BALL, lambda1=0.7), "lambda1"),
    ],
)
def test_bad_arguments_are_named(call, named):
    with pytest.raises(ValueError, match=f"^{named} must"):
        call()
