"""The film in the explorer, with no browser."""

import asyncio
import math
from dataclasses import replace

import pytest
import shapely
from films import formula, specimen
from headless import control, text, until, use, with_app

import ridge_explorer as rx
from ridge_explorer.app.state import gallery, links, script
from ridge_explorer.app.state.changes import changed
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.files import saved
from ridge_explorer.space.bodies.body import bounds_of
from ridge_explorer.studies import gripper

THICK = {"specimen": specimen(0.04), "alpha": 0.0, "mu": 1.2, "obstacles": rx.Obstacles(None)}
SQUARE = b'<svg width="12mm" height="12mm" viewBox="0 0 1 1"><rect width="1" height="1"/></svg>'


@with_app
async def test_the_switch_gives_what_solve_gives(app):
    app.set(**THICK)
    cone = await app.settled()
    await use(app, "Real film")
    shape = app.solution
    assert shape.film == replace(app.settings.film, gravity=True)
    assert shape.energy == pytest.approx(rx.solve(shape.film, obstacles=shape.obstacles).energy)
    assert control(app, "Outline").label == "Ring, or a grid's mask"
    assert app._state.progress.picture.shape.obstacles == rx.Obstacles(None, table=False)
    assert "400 µm thick" in text(app, "headline")
    assert "ideal cone" in text(app, "headline")
    await use(app, "Colour", "Elastic strain")
    assert "elastic strain" in text(app)
    await use(app, "Ideal cone")
    assert app.solution.energy == pytest.approx(cone.energy)


@with_app
async def test_a_slider_interrupts_the_film(app):
    app.set(model="film", **THICK)
    await until(lambda: app._state.film.drawn and app._state.film.drawn.iterations > 3)
    assert app.solution is None
    control(app, "μ").value = 1.05
    assert (await app.settled()).mu == pytest.approx(1.05)


@with_app
async def test_the_gallery_an_upload_and_a_saved_file(app):
    app.set(model="film", **THICK)
    await use(app, "Gallery")
    await use(app, "Strip with a seam")
    assert app.solution.converged
    assert app.solution.film.area_mm2 == pytest.approx(120)
    strip = app.solution
    await use(app, "Bench")
    await use(app, "Upload an outline", ("square.svg", SQUARE))
    assert app.solution.film.area_mm2 == pytest.approx(144, rel=1e-5)
    await use(app, "Upload an outline", ("square.svg", b"<svg/>"))
    assert "square.svg: It shows no curves" in text(app)
    assert app.solution.film.area_mm2 == pytest.approx(144, rel=1e-5)
    app.show(saved.loads(saved.dumps(strip)))
    assert (await app.settled()).energy == strip.energy
    assert app.settings.film == replace(strip.film, gravity=None)


@with_app
async def test_a_hairline_in_the_outline_stays_when_its_shape_is_shown_again(app):
    notched = shapely.box(-4, -2, 4, 2) - shapely.box(0, 0, 1e-4, 3)
    app.set(model="film", field=formula("0", 0.98), outline=notched, resolution=0.5)
    app.set(specimen=specimen(0.04), obstacles=rx.Obstacles(None))
    shape = await app.settled()
    app.show(shape)
    assert len(shape.film.slits) == 1
    assert app.settings.film == replace(shape.film, gravity=None)


@pytest.mark.slow
@with_app
async def test_both_models_are_plotted_together(app):
    app.set(**THICK)
    await use(app, "Study")
    await use(app, "Compare cone and film")
    film = rx.solve(app.settings.film, obstacles=app.settings.obstacles)
    cone = rx.solve(app.settings.sheet, obstacles=rx.Obstacles(None, table=False))
    share = film.energy_j / THICK["specimen"].energy_j(cone)
    assert f"the film has {share:.0%} of the cone's energy" in text(app)


@with_app
async def test_a_film_that_is_too_fine_is_refused(app):
    app.set(model="film", resolution=8)
    assert await app.settled() is None
    assert "800 elements" in text(app, "headline")


@pytest.mark.parametrize("name", gallery.FILMS)
def test_each_film_of_the_gallery_has_a_link_and_a_script(name):
    settings = gallery.settings_of(name, Settings())
    again, faults = links.read(links.write(settings))
    assert (again.model, faults) == ("film", [])
    assert again.lambda1 == pytest.approx(settings.lambda1, rel=1e-14)
    assert changed(again, lambda1=settings.lambda1).film == settings.film
    if not script.needs_file(settings, False):
        lines = script.write(settings, None, False).replace("rx.solve(", "(lambda x, **_: x)(")
        exec(lines.partition("rx.explore(")[0], scope := {})
        assert scope["shape"] == settings.film


@with_app
async def test_a_material_and_a_plate(app):
    app.set(specimen=specimen(0.04), alpha=math.pi / 2, obstacles=rx.Obstacles(None))
    await use(app, "Grab")
    await use(app, "The real sheet", True)
    table = "T (°C);lambda1;E (MPa)\n20;1;4\n120;0,8;2\n".encode()
    await use(app, "Upload a material", ("mine.csv", table))
    await use(app, "T  heat, °C", 70)
    assert (app.settings.lambda1, app.settings.specimen.youngs_modulus_mpa) == (0.9, 3)
    await use(app, "T  heat, °C", 130)
    assert "from 20 to 120" in text(app, "notice")
    await use(app, "Body", "Plate")
    await use(app, "Mass, g", 1)
    assert rx.grip(app.solution).squeeze_n == pytest.approx(0.00981, rel=1e-3)
    assert "carries a plate of 1 g" in text(app, "headline")
    app.set(lambda1=0.85)
    assert (app.settings.material.name, app.settings.stimulus) == ("mine.csv", pytest.approx(95))


@with_app
async def test_a_film_is_differentiated_and_fitted(app):
    app.set(model="film", **THICK)
    shape = await app.settled()
    await use(app, "Study")
    await use(app, "Differentiate")
    assert f"{shape.height_mm:.3g}" in text(app, "slopes")
    await use(app, "Height, mm", 1.1 * shape.height_mm)
    await use(app, "Fit the height")
    assert "cannot tell λ₁ from ν" in text(app, "answer")
    await use(app, "Use them")
    assert app.solution.height_mm == pytest.approx(1.1 * shape.height_mm, rel=0.01)
    assert not text(app, "slopes")
    assert "cannot tell" in text(app, "answer")
    await use(app, "Height, mm", 1.0)
    assert "cannot tell" not in text(app, "answer")


@with_app
async def test_the_palm_asks_for_an_object(app):
    app.set(model="film", mount="hub", resolution=0.5, **THICK | {"mu": 1.05})
    await use(app, "Design")
    assert "Choose a ball or a rod" in text(app)
    with pytest.raises(LookupError):
        control(app, "Lay it on the palm")


@pytest.mark.slow
@with_app
async def test_an_object_is_laid_on_the_palm(app):
    app.set(model="film", mount="hub", resolution=0.5, **THICK | {"mu": 1.05})
    await use(app, "Design")
    app.set(obstacles=rx.Obstacles(rx.Ball(0.2, 0.6), virtual_lamina=False))
    await app.settled()
    await use(app, "Lay it on the palm")
    assert "0.5 g falls out" in text(app, "answer")
    assert app.settings.obstacles.body == rx.Ball(0.2, 0.6)
    assert bounds_of(app._state.shape.obstacles.body)[0, 2] < 0.15


@pytest.mark.slow
@with_app
async def test_a_designed_gripper_sets_the_controls_and_is_shown_with_its_friction(
    app, monkeypatch
):
    made = rx.Film(rx.Hedgehog(0, 0.98), rx.Specimen(8, 0.4, 1.6), mount="pins", resolution=0.5)
    rough = rx.Obstacles(rx.Ball(0.2, 0.6), virtual_lamina=False, friction=0.5)
    shape = rx.solve(made, obstacles=rough)
    found = rx.Gripper(0.5, shape, rx.grip(shape), 1.0)
    monkeypatch.setattr(gripper, "designing", lambda *_, **__: (x for x in [(1.0, found)]))
    app.set(model="film", resolution=0.5, **THICK | {"mu": 1.01})
    app.set(obstacles=rx.Obstacles(rough.body))
    await use(app, "Design")
    await use(app, "Design a film for it")
    assert "radius 8 mm" in text(app, "answer")
    assert (app.settings.specimen, app.settings.obstacles.friction) == (made.specimen, 0)
    assert app._state.shape is shape


@pytest.mark.slow
@pytest.mark.parametrize(
    "more", ["body=ball&blueprint=1", "body=plate&forces=1", "body=none&outline=12x6&colour=strain"]
)
def test_a_link_opens_on_the_film(more):
    async def opened():
        settings, faults = links.read(f"model=film&mu=1.05&thickness_mm=0.4&{more}")
        assert not faults
        app = rx.explore(**vars(settings))
        try:
            return await app.settled(), settings
        finally:
            app.close()

    shape, settings = asyncio.run(opened())
    assert shape.converged
    assert shape.film == settings.film


@with_app
async def test_a_film_under_its_own_weight_is_drawn(app):
    thick = rx.Specimen(thickness_mm=0.8, core_mm=3)
    app.set(model="film", mu=1.1, specimen=thick, obstacles=rx.Obstacles(None), forces=True)
    shape = await app.settled()
    assert "weight" in rx.grip(shape).touches
    assert text(app, "notice") == ""
    assert control(app, "Own weight").value
    await use(app, "Own weight", False)
    assert "weight" not in rx.grip(app.solution).touches
    await use(app, "Own weight", True)
    await use(app, "Table", False)  # with nothing to bear it, it floats and is not refused
    assert (control(app, "Own weight").value, app.solution.film.gravity) == (False, False)
