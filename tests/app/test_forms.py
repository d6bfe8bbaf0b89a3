"""Uploads: each shows what it became, or asks, and its form settles the question."""

import math

import pytest
import trimesh
from films import specimen
from headless import click_row, control, text, use, visible, with_app
from samples import sample

import ridge_explorer as rx

CONE = {
    "model": "film",
    "specimen": specimen(0.05),
    "alpha": math.pi / 2,
    "nu": 0.5,
    "lambda1": 0.85,
    "obstacles": rx.Obstacles(None),
}


def upload(name):
    return name, sample(name).read_bytes()


async def answer(app, label):
    (listing,) = [x for x in visible(app) if label in getattr(x, "options", ())]
    click_row(listing, listing.options.index(label))
    await app.settled()


@pytest.mark.slow
@with_app
async def test_a_drawing_with_no_size_is_asked_about_and_then_shown(app):
    app.set(**CONE)
    await app.settled()
    await use(app, "Upload an outline", upload("viewbox-only.svg"))
    assert "20 mm (pt)" in text(app, "notice")
    assert app.settings.outline is None
    await answer(app, "Unit: pt")
    assert app.solution.film.area_mm2 == pytest.approx(100 * math.pi, rel=1e-3)
    assert "20 × 20 mm, 314.1 mm², no hole" in text(app, "preview")
    await use(app, "Upload an outline", upload("says-metres.dxf"))
    assert "as meters" in text(app, "notice")
    await use(app, "Width, mm", "12")
    assert app.solution.film.area_mm2 == pytest.approx(144)
    await use(app, "Outline", "Disk")
    assert text(app, "preview") == ""


@with_app
async def test_a_ramp_is_chosen_and_a_table_of_moduli_is_joined(app):
    app.set(film_forces=False)
    await use(app, "Grab")
    await use(app, "The real sheet", True)
    await use(app, "Upload a material", upload("mat-heat-and-cool.csv"))
    assert app.settings.material is None
    await answer(app, "Ramp: cooling")
    assert app.settings.material.stretch(65) == pytest.approx(0.7085, abs=1e-3)
    await use(app, "Upload its modulus", ("<e>.csv", b"T,E (kPa)\n20,900\n120,400\n"))
    assert app.settings.material.modulus_mpa(70) == pytest.approx(0.65)
    assert "The modulus is from <e>.csv" in text(app, "preview")


@pytest.mark.slow
@with_app
async def test_the_film_asks_how_a_grid_lies(app):
    app.set(**CONE, outline="disk")
    await use(app, "Pattern")
    await use(app, "A grid", True)
    await use(app, "Upload angles", upload("grid-cap-as-seen.csv"))
    assert text(app, "doubt").count("No labels say how") == 2
    await use(app, "x across")
    assert app.solution.height_mm == pytest.approx(4.3, rel=0.02)
    assert "Choose that under Pattern" not in text(app, "doubt")
    app.set(outline=(30, 10))
    await use(app, "Upload angles", upload("grid-in-mm.csv"))
    assert "span 30 × 10 mm" in text(app, "preview")
    assert "No labels" not in text(app, "doubt")
    assert app.solution.converged


@pytest.mark.slow
@with_app
async def test_an_object_is_set_over_the_film_and_moved(app):
    app.set(**CONE | {"lambda1": 0.99, "alpha": 0.0})
    await use(app, "Grab")
    box = trimesh.creation.box(bounds=[(0.1, 0.2, 0), (0.104, 0.202, 0.002)])
    await use(app, "Upload an object", ("box.stl", box.export(file_type="stl")))
    await answer(app, "Scale: 1000")
    assert "underside is at (0, 0, 4.5) mm" in text(app, "preview")
    await use(app, "Read it in another way")
    await use(app, "Place, mm", "1, 0, six")
    assert "numbers with commas" in text(app, "notice")
    await use(app, "Place, mm", "1, 0, 6")
    lowest = app.solution.obstacles.body.vertices_mm.min(0)
    assert lowest == pytest.approx([-1, -1, 6], abs=1e-3)


@pytest.mark.slow
@with_app
async def test_a_scan_is_fitted_or_found_not_to_fit(app):
    app.set(**CONE, resolution=1.2)
    points = (await app.settled()).points_mm
    app.set(lambda1=0.9)
    await use(app, "Study")
    await use(app, "Known ν", "0.5")
    table = "x,y,z\n" + "".join(f"{x},{y},{z}\n" for x, y, z in 1000 * points)
    await use(app, "Or upload a scan", ("scan.csv", table.encode()))
    assert "right unit" in text(app, "notice")
    await use(app, "Unit", "um")
    await use(app, "Use them")
    assert app.settings.lambda1 == pytest.approx(0.85, abs=0.002)
    saddle = "".join(f"{x},{y},{x * y / 12}\n" for x, y, _ in points)
    await use(app, "Or upload a scan", ("saddle.csv", saddle.encode()))
    assert "does not fit" in text(app, "answer")
    with pytest.raises(LookupError):
        control(app, "Use them")
