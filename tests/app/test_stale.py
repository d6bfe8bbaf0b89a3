"""A result is keyed by the arguments of its call, and so goes stale with any that changes them."""

import math
from dataclasses import fields, replace

import pytest
from headless import text, use, with_app
from laminates import BILAYER, INK

import ridge_explorer as rx
from ridge_explorer.app.controls import captions
from ridge_explorer.app.state import vocabulary
from ridge_explorer.app.state.answers import Answer
from ridge_explorer.app.state.changes import changed
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.app.state.store import State
from ridge_explorer.app.tabs import design, problems
from ridge_explorer.studies import design_map

STRIP = changed(
    Settings(),
    **{"model": "film", "layers": BILAYER, "outline": (12, 3), "stimulus": 60},
    **{"exposure": (0, 0, 3), "obstacles": rx.Obstacles(rx.Ball(0.2, 0.6))},
)


def answered(settings, arguments):
    answer = Answer(state := State(settings), arguments)
    answer.keep_as_applied("found")
    return state, answer


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"layers": (BILAYER[0], replace(BILAYER[1], twist=0.1))}, "the layers"),
        ({"slits": [[(6, 0), (2, 0)]]}, "the slits"),
        ({"loads": rx.Force("right", (0, 0, 1e-3))}, "the loads"),
        ({"mount": rx.Clamp("left")}, "the supports"),
        ({"stimulus": 70}, "the temperature or light"),
        ({"exposure": (1, 0, 3)}, "where the heat or light falls"),
        ({"ambient": 30}, "the temperature or light elsewhere"),
        ({"obstacles": replace(STRIP.obstacles, friction=0.3)}, "the friction"),
        ({"obstacles": rx.Obstacles(rx.Ball(0.2, 0.6), weight_g=1)}, "the object's weight"),
        ({"slits": [[(0, 9), (1, 9)]]}, "the slits"),  # which make no film
    ],
)
def test_a_films_result_goes_with_each_part_of_it_and_the_way_back_keeps_the_rest(change, words):
    state, answer = answered(STRIP, problems.of_film)
    state.set(n=48, colour="strain", alpha=1.0)
    assert answer.current == "found"
    unrelated = state.settings
    state.set(**change)
    assert answer.current is None
    assert f"{words} changed" in answer.outdated
    assert not any(x in answer.outdated for x in ("N", "α", "colour"))
    answer.restore()
    assert (answer.current, state.settings) == ("found", unrelated)


@pytest.mark.parametrize(
    ("first", "change", "words"),
    [
        ({}, {"mu": 1.5}, "λ₁"),
        ({"field": rx.DirectorField.wedges(4, 0.6)}, {"lambda1": 0.7}, "λ₁"),
        ({"material": INK}, {"stimulus": 50}, "the temperature or light"),
        ({"material": INK}, {"lambda1": 0.7}, "λ₁"),  # which is off its table
        ({}, {"field": rx.DirectorField.wedges(4, Settings().lambda1)}, "the pattern"),
    ],
)
def test_a_change_that_only_follows_from_another_is_not_named(first, change, words):
    state, answer = answered(asked := changed(Settings(), **first), problems.of_cone)
    state.set(**change)
    assert answer.outdated == f"Out of date: {words} changed since this was computed."
    answer.restore()
    assert state.settings == asked


def test_a_result_for_another_entry_of_its_tab_just_goes():
    typed = {"grams": 1}
    _, answer = answered(Settings(), lambda _: dict(typed))
    typed["grams"] = 2
    assert (answer.current, answer.outdated) == (None, "")


def test_every_setting_has_words_with_no_code_in_them():
    other = replace(Settings(), obstacles=rx.Obstacles(rx.Ball(0.2, 0.6), False, weight_g=1))
    for setting in fields(Settings):
        for words in vocabulary.what_changed(setting.name, Settings(), other):
            assert not any(code in words for code in ("_", "lambda", "alpha")), words


@with_app
async def test_a_design_and_its_map_are_for_the_present_nu_and_keep_it(app, monkeypatch):
    mapping = design_map.mapping
    monkeypatch.setattr(design, "STRETCHES", [0.7, 0.75])
    monkeypatch.setattr(design_map, "ALPHAS", [0.0, 0.2])
    mapped = []
    monkeypatch.setattr(design_map, "mapping", lambda *x: mapped.append(x[0]) or mapping(*x))
    app.set(n=24, film_forces=False, nu=0.5, lambda1=0.65)
    await use(app, "Design")
    await use(app, "Find α")
    await use(app, "Map where it grabs")
    assert (app.settings.nu, app.solution.sheet.nu) == (0.5, 0.5)
    assert rx.grip(app.solution).grabbed
    assert mapped[0].mu[0, 0] == pytest.approx(0.7**-1.5)
    app.set(nu=0.6)
    await app.settled()
    assert text(app, "outdated").count("Out of date: ν changed") == 2


@with_app
async def test_the_card_and_watch_are_about_the_shape_on_screen(app):
    await use(app, "Watch")
    assert "from flat to μ = 1.8" in text(app, "sparks")
    for change in ({"mu": 0.8}, {"mu": 1.0}, {"mu": 3.9, "n": 12}):  # the last has no shape
        app.set(**change)
        await app.settled()
        assert "1.8" not in text(app, "sparks")
        assert "earlier: Adam, then Newton, from flat to μ = 1.8" in text(app, "key")
    assert "nothing to plot" in text(app, "sparks")


@with_app
async def test_the_status_line_counts_the_steps_that_the_card_plots(app):
    def counts():
        status = captions.of(app._state).status().partition("steps</dfn></small>")[2]
        return status.partition("<")[0], text(app, "sparks").split("Then")[0].split()[-1]

    assert len({*counts()}) == 1
    moves = [1.6, 1.5]
    app._state.observe(lambda x: x.new.working and len(x.new.run.rows) > 9 and drag(), "progress")

    def drag():
        if moves:
            app.set(mu=moves.pop())

    app.set(mu=1.7)
    shape = await app.settled()
    assert math.isclose(shape.mu, 1.6)
    assert len({*counts()}) == 1
    assert int(counts()[0]) > shape.iterations
