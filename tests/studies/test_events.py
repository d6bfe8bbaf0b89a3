"""Each event is checked by plain solves on either side of it."""

import itertools
import math

import numpy as np
import pytest

import ridge_explorer as rx
from ridge_explorer.studies import branches
from ridge_explorer.studies.solve import plan

LEANING = rx.Obstacles(virtual_lamina=False)


def first(study, kind, rising=True):
    return next(e for e in study.events if (e.kind, e.rising) == (kind, rising))


@pytest.fixture(scope="module")
def paper():
    return rx.events(rx.Hedgehog(0.5, 0.69))


def test_first_touch_and_its_shift(paper):
    """IPOPT on Cartesian ridges: μ = 1.349530 at N = 96 and 1.347755 at N = 384."""
    touch = first(paper, "touch")
    assert touch.mu == pytest.approx(1.349530, abs=1e-6)
    assert touch.shift == pytest.approx((1.347755 - 1.349530) * 16 / 15, abs=2e-5)
    assert rx.solve(touch.mu - 1e-6).fingertip_gap > 1e-8
    assert rx.grip(rx.solve(touch.mu + 1e-6)).squeeze_n > 0
    assert first(paper, "release", rising=False).mu == pytest.approx(touch.mu, abs=1e-6)


def test_the_path_goes_up_and_down_with_real_sheets(paper):
    up = [s.shape.mu for s in paper.path if s.rising]
    down = [s.shape.mu for s in paper.path if not s.rising]
    assert (up, down) == (sorted(up), sorted(down, reverse=True))
    assert up[-1] == down[0] == rx.Hedgehog(0.5, 0.69).mu
    assert (paper.hysteresis, paper.message) == ((), "")
    for shape, grip, _ in paper.path[::20]:
        assert shape.sheet.alpha == 0.5
        assert shape.energy == pytest.approx(rx.solve(shape.sheet).energy, abs=1e-9)
        assert grip.energy_j == rx.Specimen().energy_j(shape)


def test_the_softest_mode_changes_sign_at_an_instability(paper):
    event = first(paper, "instability")
    near = rx.solve(event.mu - 1e-4)
    sides = [
        branches._on_branch(plan(event.mu + d, 96, rx.Obstacles()), near) for d in (-1e-6, 1e-6)
    ]
    below, above = (shape.softest_mode().curvature for shape in sides)
    assert below > 0 > above


@pytest.mark.slow
def test_a_snap_releases_energy_and_leaves_hysteresis():
    study = rx.events(2.1, obstacles=LEANING)
    snap = first(study, "snap")
    below = rx.solve(snap.mu - 1e-6, obstacles=LEANING, start=snap.before)
    above = rx.solve(snap.mu + 1e-6, obstacles=LEANING, start=snap.before)
    assert np.abs(below.ridges - snap.before.ridges).max() < 0.01
    assert np.abs(above.ridges - snap.before.ridges).max() > 0.3
    landed = rx.search(snap.mu + 1e-6, obstacles=LEANING, starts=64)
    assert above.energy < 0.9 * below.energy
    assert above.energy >= landed[0].energy - 1e-9
    assert any(low < 1.7 < snap.mu - 1e-6 < high for low, high in study.hysteresis)
    assert all(math.isnan(e.shift) for e in study.events if e.kind == "ratchet")


@pytest.mark.slow
def test_among_many_ratchets_self_contact_still_gets_its_shift():
    table = rx.Obstacles(None)
    study = rx.events(obstacles=table)
    assert study.message == ""
    assert sum(event.kind == "ratchet" for event in study.events) >= 20
    event = first(study, "self-contact")
    finer = event.mu + event.shift * 15 / 16
    # Where the fold lies among the ridges depends on the way, so it comes up in short steps.
    *_, below, above = rx.sweep(finer + 1e-4 * np.r_[-12:0, 1], 384, obstacles=table)
    assert not below.multipliers["self"].any()
    assert above.multipliers["self"].any()


def test_self_contact_tends_to_the_smooth_limit():
    """By shooting on the spherical elastica, a free cone first meets itself at μ = 2.1268."""
    event = first(rx.events(2.15, 32, obstacles=rx.Obstacles(None, table=False)), "self-contact")
    assert abs(event.mu - 2.1268) > 5e-3
    assert event.mu + event.shift == pytest.approx(2.1268, abs=1.5e-3)


@pytest.mark.slow
def test_a_field_is_cut_anew_along_the_path():
    field = rx.DirectorField.wedges(4, 0.62)
    touch = first(rx.events(field, 24), "touch")
    assert touch.after.sheet.mu == pytest.approx(touch.mu, abs=1e-6)
    assert touch.after.energy == pytest.approx(rx.solve(touch.after.sheet, 24).energy, abs=1e-9)
    assert math.isfinite(touch.shift)


def test_stopping_keeps_what_is_done():
    calls = itertools.count()
    study = rx.events(progress=lambda _: next(calls) < 60)
    assert len(study.path) > 5
    assert "stopped" in study.message


@pytest.mark.parametrize(
    ("arguments", "named"),
    [({"sheet": 1}, "mu"), ({"n": 50}, "n"), ({"friction": "x"}, "friction")],
)
def test_bad_arguments_are_named(arguments, named):
    with pytest.raises(ValueError, match=f"^{named} must"):
        rx.events(**arguments)
