import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridge_explorer as rx
from ridge_explorer.app.state import gallery
from ridge_explorer.app.state.changes import changed
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.app.state.store import State

MOVES = st.one_of(
    st.fixed_dictionaries({"alpha": st.floats(0, math.pi / 2)}),
    st.fixed_dictionaries({"lambda1": st.floats(0.5, 2)}),
    st.fixed_dictionaries({"mu": st.floats(0.25, 4)}),
)


def activation(alpha, lambda1):
    return lambda1**2 * math.sin(alpha) ** 2 + math.cos(alpha) ** 2 / lambda1**2


def ink(**more):
    return rx.Material([20, 100], [1, 0.6], youngs_modulus_mpa=2, **more)


@settings(max_examples=400)
@given(st.lists(MOVES, min_size=1, max_size=6))
def test_the_three_sliders_always_agree_and_stay_in_range(moves):
    now = Settings()
    for move in moves:
        now = changed(now, **move)
        assert all(getattr(now, name) == value for name, value in move.items())
        assert now.mu == pytest.approx(activation(now.alpha, now.lambda1), rel=1e-9)
        assert 0 <= now.alpha <= math.pi / 2
        assert 0.5 <= now.lambda1 <= 2
        assert 0.25 <= now.mu <= 4


def test_mu_keeps_alpha_and_takes_the_nearest_root():
    for lambda1, side in [(0.7, -1), (1.6, 1)]:
        now = changed(changed(Settings(), alpha=math.pi / 4, lambda1=lambda1), mu=1.25)
        assert now.alpha == math.pi / 4
        assert now.lambda1 == pytest.approx(2 ** (side / 2))


@pytest.mark.parametrize(("mu", "alpha"), [(4, 0), (0.9, math.asin(0.9) / 2)])
def test_alpha_gives_way_no_more_than_it_must(mu, alpha):
    start = changed(Settings(), alpha=math.radians(40))
    assert changed(start, mu=mu).alpha == pytest.approx(alpha, abs=1e-6)


def test_mu_with_lambda1_moves_alpha():
    now = changed(Settings(), mu=1.5, lambda1=0.7)
    assert (now.lambda1, activation(now.alpha, 0.7)) == (0.7, pytest.approx(1.5))


def test_a_table_of_nu_is_read_at_the_stimulus_until_nu_is_set_by_hand():
    now = changed(Settings(), material=ink(nu=[0.5, 0.9]), stimulus=40, alpha=0)
    assert (now.lambda1, now.nu, now.mu) == pytest.approx((0.9, 0.6, 0.9**-1.6))
    assert changed(now, stimulus=80).nu == pytest.approx(0.8)
    assert (changed(now, nu=1).nu, changed(now, nu=1).stimulus) == (1, None)
    assert changed(changed(now, material=ink()), nu=1).material == ink(nu=1)


def test_a_field_follows_the_stretch_slider():
    now = changed(Settings(), field=rx.DirectorField.wedges(4, 0.8))
    assert now.lambda1 == 0.8
    assert changed(now, lambda1=0.6).sheet.lambda1 == 0.6
    with pytest.raises(ValueError, match="fixes its own"):
        changed(now, mu=2)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ({"mu": math.nan}, "mu must be a number from 0.25 to 4; got nan"),
        ({"mu": "1.5"}, "got '1.5'"),
        ({"n": 98}, "multiple of 4 from 12 to 480; got 98"),
        ({"n": 484}, "12 to 480; got 484"),
        ({"alpha": 30}, "radians; got 30"),
        ({"mu": 3, "lambda1": 1.0}, "mu must be 1 to 1"),
        ({"mu": 0.5, "alpha": 0.7}, "at this alpha; got 0.5"),
        ({"obstacles": rx.Lamina()}, "Obstacles"),
        ({"color": "fold"}, "'colour'"),
        ({"sector": 96}, "0 to 95; got 96"),
        ({"material": ink(modulus_along_mpa=5)}, "one modulus, and the material has two"),
        ({"material": ink(nu=-1)}, "nu must be a number from 0 to 2; got -1"),
    ],
)
def test_bad_settings_are_named(bad, words):
    with pytest.raises(ValueError, match=words):
        changed(Settings(), **bad)


def test_a_stretch_that_is_set_by_hand_moves_the_stimulus_along_the_table():
    material = rx.Material([20, 100], [1, 0.6], youngs_modulus_mpa=[4, 2], nu=[0.5, 0.9])
    now = changed(changed(Settings(), material=material), lambda1=0.9)
    assert (now.material, now.lambda1) == (material, 0.9)
    assert (now.stimulus, now.specimen.youngs_modulus_mpa, now.nu) == pytest.approx((40, 3.5, 0.6))
    wanted = changed(now, stimulus=80)
    moved = changed(now, mu=wanted.mu)
    assert (moved.mu, moved.alpha, moved.stimulus) == (wanted.mu, now.alpha, pytest.approx(80))


def test_a_stretch_beyond_the_table_is_taken_with_a_word_and_the_material_stays():
    state = State(changed(Settings(), material=ink()))
    state.set(lambda1=1.3)
    assert (state.settings.lambda1, state.settings.stimulus) == (1.3, None)
    assert "gives λ₁ from 0.6 to 1, and not 1.3" in state.notice.text
    state.set(lambda1=0.8)
    assert (state.settings.stimulus, state.notice.text) == (pytest.approx(60), "")


def test_a_typed_modulus_comes_back_when_the_material_is_dropped():
    typed = changed(Settings(), specimen=rx.Specimen(youngs_modulus_mpa=7, density_kg_m3=900))
    hot = changed(changed(typed, material=rx.load_material("korpas2021")), stimulus=120)
    assert (hot.lambda1, hot.specimen.youngs_modulus_mpa) == (0.487, 0.2)
    assert hot.film.pattern.lambda1 == 0.487
    thicker = changed(hot, specimen=replace(hot.specimen, thickness_mm=0.3))
    bare = changed(changed(thicker, material=ink()), material=None)
    assert bare.specimen == replace(typed.specimen, thickness_mm=0.3)
    assert changed(hot, material=None).lambda1 == 0.5


@pytest.mark.parametrize(
    "own",
    [
        {"alpha": math.radians(35)},
        {"field": rx.DirectorField.from_formula("theta/2", 0.8)},
        {"field": rx.DirectorField.wedges(4, 0.8)},
    ],
)
def test_the_gallery_does_not_cost_the_users_pattern(own):
    state = State(Settings())
    state.set(**own)
    before = state.settings
    for name in ("Spherical cap", "Cone", "Petals"):
        gallery.take(state, name)
    wanted = before.field or rx.DirectorField.from_formula("theta + 35°", 1)
    assert state.earlier.own_field.angle == wanted.angle
    for _ in range(3):
        state.undo()
    assert state.settings == before
