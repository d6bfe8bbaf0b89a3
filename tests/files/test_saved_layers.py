"""Films of layers, slits and stimuli in saved files and in checkpoints."""

import contextlib
import dataclasses
import json
import math
from pathlib import Path

import jax.numpy as jnp
import numpy as np
import pytest
import shapely

import ridge_explorer as rx
from ridge_explorer.files import saved
from ridge_explorer.files.saved import samples
from ridge_explorer.film.searches.inverse import series_on
from ridge_explorer.film.solution import iterate_of
from ridge_explorer.studies.checkpoint import fingerprint

SAMPLE = Path(__file__).parents[1] / "data" / "version-3.json"
INK = rx.Material(
    [25, 60, 100],
    [1, 0.99, 0.95],
    youngs_modulus_mpa=[2, 1.5, 1],
    modulus_along_mpa=[6, 4, 2],
    nu=[0.5, 0.6, 0.7],
    name='ink "A"',
)
RUBBER = rx.Material.passive(youngs_modulus_mpa=2.25, density_kg_m3=1030)
PATCHES = [shapely.box(-4, -2, -1, 2), shapely.box(1, -2, 4, 2)]
SLIT = [(0, -2), (0, -0.5)]


def strip(director=0.0, *, slits=(), **options):
    layers = [rx.Layer(RUBBER, 0.2), rx.Layer(INK, 0.2, director, **options)]
    return rx.Film(layers, outline=(8, 4), slits=slits, resolution=0.5)


def sample_films():
    """Those of the sample file."""
    whole = strip("0.1*x", twist=0.3, tilt=(0, 0.2), region=PATCHES, slits=[SLIT])
    return whole.at([[40, 60], [50, 70]]), strip(lambda x, y: 0.1 * x + 0.2).at(60)


def rewritten(document):
    parts = ("shapes", "directors", "meshes", "materials", "samples")
    document["sha256"] = saved.digest({key: document[key] for key in parts})
    return json.dumps(document).encode()


def assert_same(again, shape):
    assert again.points_mm.tobytes() == shape.points_mm.tobytes()
    names = ("energy", "energy_j", "energy_error", "curvature_per_mm", "curvature_error", "mu")
    np.testing.assert_equal(*([getattr(x, name) for name in names] for x in (again, shape)))
    assert (again.status, again.film.stimulus) == (shape.status, shape.film.stimulus)
    assert iterate_of(again).evaluated()[1].elastic == pytest.approx(shape.energy, rel=1e-10)


@pytest.fixture(scope="module")
def kept():
    return rx.load(SAMPLE)


def test_version_3_opens_for_good(kept):
    """Never write this file again: it stands for those that users keep."""
    whole, function = kept
    expected = sample_films()[0]
    assert whole.film.layers[1].region.equals(shapely.MultiPolygon(PATCHES))
    layer = dataclasses.replace(whole.film.layers[1], region=None)
    assert layer == dataclasses.replace(expected.layers[1], region=None)
    assert (whole.film.slits, whole.film.stimulus) == (expected.slits, expected.stimulus)
    assert [x.curvature_per_mm for x in kept] == pytest.approx([0.0218774, 0.0316899], rel=1e-5)
    assert all(x.converged and x.curvature_error > 0 for x in kept)
    again = rx.solve(sample_films()[1], start=function)
    assert again.curvature_per_mm == pytest.approx(function.curvature_per_mm, rel=0.02)


def test_a_loaded_shape_goes_on_as_the_shape_itself_does():
    film = strip(0.3, region=PATCHES, slits=[SLIT])
    path = rx.sweep([film.at(lambda x, y: 70 + 5 * x), film.at(50)])
    again = saved.loads(data := saved.dumps(path))
    for loaded, shape in zip(again, path, strict=True):
        assert_same(loaded, shape)
        assert loaded.film == shape.film
        assert iterate_of(loaded).elements.layout == iterate_of(shape).elements.layout
        np.testing.assert_equal(loaded.fields, shape.fields)
    assert saved.dumps(again) == data
    assert len(json.loads(data)["materials"]) == 2
    one, other = (rx.solve(film.at(55), start=x[-1]) for x in (path, again))
    assert other.route == one.route
    assert other.energy == pytest.approx(one.energy, rel=1e-9)


def directors():
    x, y = np.meshgrid(*[np.linspace(-5, 5, 24)] * 2, indexing="ij")
    grid = {"unit": "radians", "rows": "x", "pitch_mm": 10 / 23}
    series = series_on(strip("0.1*x"))[1]
    turn = np.random.default_rng(0).normal(0, 0.01, series.coefficients.shape)
    return {
        "formula": lambda: "0.2 + 0.1*x",
        "grid": lambda: [[0.0, 0.2, 0.5], [0.1, 0.3, 0.4]],
        "hedgehog": lambda: rx.Hedgehog(0.3, 0.9),
        "wedges": lambda: rx.DirectorField.wedges(4, 0.9),
        "measured": lambda: rx.DirectorField.from_grid(0.05 * x + 0.02 * y + 0.5, 0.9, **grid),
        "field": lambda: rx.DirectorField(lambda x, y: jnp.sin(x + y), 0.9),
        "function": lambda: lambda x, y: np.sin(x / 3) + y / 9,
        "found": lambda: dataclasses.replace(series, coefficients=turn),
    }


@pytest.mark.filterwarnings("ignore:.*grid")
@pytest.mark.parametrize("kind", directors())
def test_each_kind_of_director_is_kept(kind):
    shape = rx.solve(strip(directors()[kind]()).at(60), max_steps=2)
    again = saved.loads(saved.dumps(shape))
    assert_same(again, shape)
    assert_same(saved.loads(saved.dumps(again)), shape)
    if kind in ("formula", "grid", "hedgehog", "wedges"):
        assert again.film == shape.film


def test_a_function_keeps_its_own_seams_and_can_be_meshed_again():
    def stripes(x, y):
        return np.where(x > 2.5, 0.0, 1.0)

    film = strip(stripes, region=PATCHES)
    shape = rx.solve(film.at(50))
    again = saved.loads(saved.dumps(shape))
    fresh = rx.solve(again.film)
    assert (fresh.converged, fresh.elements) == (True, shape.elements)
    assert fresh.energy == pytest.approx(shape.energy, rel=1e-4)
    assert "activated from flat" not in str(rx.solve(film.at(55), start=again).route)


def test_a_pattern_keeps_its_slits():
    specimen = rx.Specimen(5, 0.3)
    field = rx.DirectorField.from_formula("0.2*x", 0.99)
    shape = rx.solve(rx.Film(field, specimen, outline=(8, 4), slits=[SLIT], resolution=0.5))
    again = saved.loads(saved.dumps(shape))
    assert again.film == shape.film
    assert len(again.film.slits) == 1
    assert_same(again, shape)


def test_a_path_that_was_cut_short_before_its_table_begins_is_kept():
    layers = [rx.Layer(RUBBER, 0.05), rx.Layer(rx.load_material("korpas2021"), 0.05)]
    shape = rx.solve(rx.Film(layers, outline=(8, 4), resolution=0.5).at(90), max_steps=1)
    assert shape.film.stimulus < 40
    assert_same(saved.loads(saved.dumps(shape)), shape)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d["shapes"][0]["layers"][1].update(twist=0.4), "does not follow"),
        (lambda d: d["shapes"][0].update(stimulus=60), "does not follow"),
        (lambda d: d["shapes"][0].update(stimulus="spot.png"), "stimulus must be"),
        (lambda d: d["materials"][1].update(nu=0.5), "does not follow"),
        (lambda d: d["shapes"][0]["zones"].pop(), "every triangle"),
        (lambda d: d["samples"][0].update(rows=3), "3 × 2 finite numbers"),
        (lambda d: d["samples"].extend([{"rows": 4096, "columns": 4096}] * 2), "the limit is"),
    ],
)
def test_an_edited_file_is_refused(change, message):
    change(document := json.loads(SAMPLE.read_bytes()))
    with pytest.raises(rx.InputError, match=message):
        saved.loads(rewritten(document))


def places(node, path=()):
    for key in node if isinstance(node, dict) else range(len(node))[-1:]:
        yield (*path, key)
        if isinstance(node[key], dict | list):
            yield from places(node[key], (*path, key))


def test_any_wrong_value_is_an_input_error(kept):
    junk = [None, True, "x", -1, 0, 1e300, [], {}, [[]], [1, [2]], {"kind": "samples"}, [None]]
    new = ("layers", "stimulus", "zones", "spots", "slits", "materials", "samples", "directors")
    count = 0
    for shape in kept:
        document = json.loads(saved.dumps(shape))
        for *parents, last in (x for x in list(places(document)) if {*x} & {*new}):
            node = document
            for key in parents:
                node = node[key]
            right = node[last]
            node[last] = junk[(count := count + 1) % len(junk)]
            with contextlib.suppress(rx.InputError):
                saved.loads(rewritten(document), trusted=True)
            node[last] = right
    assert count > 100


def test_a_sweep_of_too_many_samples_is_refused_before_it_is_solved(monkeypatch):
    monkeypatch.setattr(samples, "MOST_SAMPLES", 200_000)
    films = [strip().at(lambda x, y, k=k: 50 + k * x) for k in (1, 2, 3)]
    saved.check_counts(films[:2] * 5, 0)
    with pytest.raises(rx.InputError, match="in parts"):
        saved.check_counts(films, 0)


def test_a_checkpoint_tells_films_of_layers_apart():
    def changed(**changes):
        layers = [rx.Layer(RUBBER, 0.2), rx.Layer(dataclasses.replace(INK, **changes), 0.2)]
        return rx.Film(layers, outline=(8, 4), resolution=0.5)

    def films():
        speck = np.zeros((300, 300))
        speck[7, 11] = 0.5
        variants = [
            *(strip(x) for x in (0.0, 0.1, "0.1*x", lambda x, y: y, speck)),
            *(strip(twist=0.1), strip(tilt=0.1), strip(tilt=(0, 0.1)), strip(slits=[SLIT])),
            *(strip(region=x) for x in PATCHES),
            *(changed(modulus_along_mpa=7), changed(nu=[0.4, 0.6, 0.7])),
            rx.Film(strip().layers[::-1], outline=(8, 4), resolution=0.5),
        ]
        levels = (60.001, [[60, 40]], [[40, 60]], [[60], [40]], lambda x, y: 60 - x * x)
        yield from (film.at(60) for film in variants)
        yield from (strip(), *map(strip().at, levels))
        hedgehog = rx.Hedgehog(math.pi / 2, 0.9)
        yield from (rx.Film(hedgehog, outline=(8, 4), slits=x) for x in ((), [SLIT]))

    first, second = ([fingerprint(x, rx.Obstacles(None), 0.5) for x in films()] for _ in range(2))
    assert first == second
    assert len(set(first)) == len(first) == 22
    assert fingerprint(changed(name="B").at(60), rx.Obstacles(None), 0.5) == first[0]
