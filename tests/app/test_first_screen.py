"""What a newcomer meets: the key, the flat disk, the terms, the tour and Adam's curves."""

import math
import re

import numpy as np
import pytest
from headless import control, text, until, use, visible, with_app

import ridge_explorer as rx
from ridge_explorer.app.controls import terms, tour
from ridge_explorer.app.scene import palette


def markup(app, look):
    return " ".join(x.value for x in visible(app) if f"rx-{look}" in x._dom_classes)


def test_a_term_is_explained_once_and_a_users_text_stays_text():
    marked = terms.explained(
        "<b>Fingers</b> meet a virtual lamina; the lamina, fingers, fingertips"
    )
    assert re.findall(r">([^<]*)</dfn>", marked) == ["Fingers", "virtual lamina", "lamina"]
    assert "<b>" not in marked


@pytest.mark.slow
@with_app
async def test_the_key_names_what_is_drawn_and_no_more(app):
    drawn = ["upper face", "director", "valley ridge", "apex", "virtual lamina", "table", "pinned"]
    assert all(name in text(app, "key") for name in [*drawn, "touches the lamina"])
    assert palette.THEMES[False].table in markup(app, "key")
    app._services.page.dark = True
    app.set(obstacles=rx.Obstacles(rx.Ball(0.2, 0.55), virtual_lamina=False), forces=True)
    await app.settled()
    assert palette.THEMES[True].table in markup(app, "key")
    assert "lamina" not in text(app, "key")
    assert re.search("touches the ball.*force", text(app, "key"))
    app.set(mu=1, colour="fold", director=False)
    await app.settled()
    assert "no ridge is folded" in text(app, "key")
    assert not re.search("0°|director", text(app, "key"))


@with_app
async def test_the_flat_disk_follows_the_three_sliders(app):
    def disk():
        (box,) = (x for x in visible(app) if "rx-disk" in x._dom_classes)
        return [layer.value for layer in box.children]

    lines, marks = disk()
    assert "+288°" in marks
    app.set(mu=0.75)
    await app.settled()
    assert disk()[0] == lines
    assert "−90°" in disk()[1]
    app.set(alpha=math.pi / 2, lambda1=1.1)
    await app.settled()
    assert disk()[0] != lines
    assert re.search("grows by 10% .* become 436°", text(app, "hint"))


@with_app
async def test_one_click_folds_from_flat_while_the_excess_energy_falls(app):
    state, frames = app._state, []
    assert "nothing to plot" not in text(app, "sparks")
    state.observe(lambda change: frames.append(change.new), "progress")
    app.set(paused=True)
    await use(app, "▶ Fold from flat")
    on_the_way = [x for x in frames if x.picture and x.picture.phase == "Adam"]
    assert len({x.picture.shape.mu for x in on_the_way}) > 30
    run = on_the_way[-1].run  # the minimum is known before the solve ends
    excess = np.abs(run.rows[run.rows[:, 0] >= run.arrival, 1] - run.least)
    assert run.least == pytest.approx(3.83623030, abs=1e-8)
    assert excess[-1] < 1e-3 * excess[0]


@pytest.mark.slow
@with_app
async def test_watch_is_never_empty_keeps_curves_and_counts_the_papers_steps(app):
    await use(app, "Watch")
    assert "Adam, then Newton, from flat to μ = 1.8" in text(app, "key")
    shares = []
    app.set(mu=1.15, n=12, speed=100)
    await app.settled()
    app._state.observe(lambda x: x.new.picture and shares.append(x.new.picture.share), "progress")
    await use(app, "Method", "The paper's method", wait=False)
    await until(lambda: any(shares))
    await app.settled()
    shares = list(filter(None, shares))
    assert (shares == sorted(shares), shares[0] < 0.1, shares[-1]) == (True, True, 1)
    assert re.search("the paper's method, from flat.*earlier: .*μ = 1.8", text(app, "key"))
    for mu in (1.2, 1.3, 1.4):  # nudges do not push out a curve from flat
        app.set(mu=mu, method="exact")
        await app.settled()
    assert "the paper's method, from flat" in text(app, "key")


@with_app
async def test_a_preset_sets_all_that_its_shape_depends_on(app):
    field = rx.DirectorField.wedges(4, 0.6, nu=0.5)
    app.set(field=field, n=24, method="adam", model="film", obstacles=rx.Obstacles(None))
    await use(app, "1.50")
    assert (app.solution.method, app.solution.n) == ("exact", 96)
    assert app.solution.energy == pytest.approx(2.34815533, abs=1e-8)


@with_app
async def test_the_tour_moves_the_controls_says_what_is_so_and_costs_nothing(app):
    leaning = rx.search(1.8, 24, obstacles=rx.Obstacles(virtual_lamina=False), starts=32)[0]
    app.show(leaning)
    await app.settled()
    before, headlines = app.settings, []
    await use(app, "Take the tour")
    assert control(app, "λ₁").value == 1
    for step in tour.STEPS:
        assert step.text in text(app)
        assert app.solution.converged
        headlines.append(text(app, "headline"))
        await use(app, "Finish" if step is tour.STEPS[-1] else "Next")
    said = ["stays flat", "into a cone", "waves", "waves", "rise toward", "close on", "close on"]
    assert all(words in line for words, line in zip(said, headlines, strict=True))
    assert (app.settings, app.solution.energy) == (before, leaning.energy)
    await use(app, "Take the tour")
    await use(app, "Skip the tour")
    assert app.settings == before
    assert "1 of" not in text(app)
