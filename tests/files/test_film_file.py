"""A film as a TOML file: what it means, what is refused, and that any film can be written."""

import contextlib
import math
import re
import tomllib
from pathlib import Path

import jax.numpy as jnp
import numpy as np
import pytest
import shapely
import tomlkit
import trimesh
from PIL import Image

import ridge_explorer as rx
from ridge_explorer.files.saved.film_file import areas, directors, history, keys, materials
from ridge_explorer.film.request import placed_body

MANUAL = Path(__file__).parents[2] / "docs" / "film-file.md"
INK = rx.Material([25, 100], [1, 0.95], youngs_modulus_mpa=1.5, name="ink")
RUBBER = rx.Material.passive(youngs_modulus_mpa=2.25, name="rubber")
FREE = rx.Obstacles(None, table=False)
BILAYER = """
[outline]
rectangle_mm = [8, 4]

[[layers]]
material = "rubber"
thickness_mm = 0.2

[[layers]]
material = "ink"
thickness_mm = 0.1
director_deg = 30

[materials.rubber]
youngs_modulus_mpa = 2.25

[materials.ink]
stimulus = [25, 100]
lambda1 = [1, 0.95]
youngs_modulus_mpa = 1.5

[stimulus]
at = 90  # °C
"""
EVERYTHING = """
[outline]
polygon_mm = [[-6, -3], [6, -3], [6, 3], [-6, 3]]
holes = [
    { disk_diameter_mm = 1, centre_mm = [-4, 0] },
    { rectangle_mm = [1, 1], centre_mm = [6, 0] },
]
slits_mm = [[[0, -3], [0, -1]]]

[[layers]]
material = { published = "korpas2021", nu = 0.4 }
thickness_mm = 0.2
pattern = { director_rad = "0.2*x", hub = [0.1, 0], seams_deg = [0, 90], weights = "paper" }

[[layers]]
material = { file = "ink.csv", youngs_modulus_mpa = 2, stretch_column = 2, ramp = "mean" }
thickness_mm = 0.1
director_deg = [[0, 10], [20, 30]]
twist_deg = 90
tilt_deg = [0, 45]
region = [
    { rectangle_mm = [2, 6] },
    { file = "patch.svg", centre_mm = [4, 0], unit = "mm", crop = true, layer = "cut" },
]

[[layers]]
material = "glass"
thickness_mm = 0.05
pattern = { alpha_deg = 20 }

[materials.glass]
stimulus = [25, 100]
lambda1 = [1, 0.98]
nu = [1, 2]
youngs_modulus_mpa = [10, 5]
modulus_along_mpa = 20
density_kg_m3 = 1100

[supports]
mount = "rim"
gravity = true
table = false
virtual_lamina = false

[body]
kind = "rod"
radius_mm = 1
height_mm = 3
azimuth_deg = 90

[stimulus]
at = [
    50,
    { from = 60, to = 70, step = 4 },
    { file = "spot.png", levels = [40, 90] },
    { grid = [[40, 50]] },
]

[solver]
resolution = 0.5
middle = "down"
"""


def bilayer(director=math.pi / 6, outline=(8, 4), **options):
    layers = [
        rx.Layer(RUBBER, 0.2),
        rx.Layer(INK, 0.1, director, region=options.pop("region", None)),
    ]
    return rx.Film(layers, outline=outline, **options)


@pytest.fixture
def load(tmp_path):
    """Reads a text from a folder that is not the working one, among some other files."""
    (tmp_path / "ink.csv").write_text("T (C),lambda1\n25,1\n100,0.9\n")
    (tmp_path / "patch.svg").write_text('<svg><g id="cut"><rect width="2" height="1"/></g></svg>')
    (tmp_path / "angles.csv").write_text("0,10,20\n30,40,50\n")
    Image.fromarray(np.uint8([[0, 255], [51, 0]])).save(tmp_path / "spot.png")

    def read(text):
        (tmp_path / "film.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return rx.load_film(tmp_path / "film.toml")

    return read


def test_a_file_is_the_film_that_python_makes(load):
    assert load(BILAYER) == (bilayer().at(90), FREE)
    assert load(BILAYER.partition("[stimulus]")[0])[0] == bilayer()
    assert load(BILAYER.replace("at = 90", "at = [90]"))[0] == [bilayer().at(90)]


def test_each_key_has_its_meaning(load):
    films, obstacles = load(EVERYTHING)
    film, (lower, middle, upper) = films[0], films[0].layers
    assert [x.stimulus for x in films[:5]] == [50, 60, 64, 68, 70]
    assert np.asarray(films[5].stimulus) == pytest.approx(np.array([[40, 90], [50, 40]]))
    assert np.asarray(films[6].stimulus).tolist() == [[40, 50]]
    assert film.area_mm2 == pytest.approx(72 - math.pi / 4 - 0.5, rel=1e-5)
    assert (len(film.polygon_mm.interiors), film.slits[0].length) == (1, 2)
    assert lower.material == rx.load_material("korpas2021", nu=0.4)
    assert lower.director.seams == (0, math.pi / 2)
    assert (middle.material.stretch(100), middle.material.modulus_mpa(50)) == (0.9, 2)
    assert (middle.twist, middle.tilt) == (math.pi / 2, (0, math.pi / 4))
    assert np.degrees(middle.director) == pytest.approx(np.array([[0, 10], [20, 30]]))
    assert middle.region.equals(shapely.box(-1, -3, 1, 3) | shapely.box(3, -0.5, 5, 0.5))
    assert upper.director.alpha == math.radians(20)
    assert (upper.material.nu, upper.material.modulus_along_mpa) == ((1, 2), (20, 20))
    assert (film.mount, film.gravity, film.resolution, film.middle) == ("rim", True, 0.5, "down")
    rod = rx.Rod.from_mm(film.specimen, radius=1, height=3, azimuth=math.pi / 2)
    assert obstacles == rx.Obstacles(rod, table=False, virtual_lamina=False)


def test_formulas_and_grids_are_in_millimetres_and_degrees(load):
    film = load(BILAYER.replace("at = 90", 'at = "60 + 3x - y"'))[0]
    expected = bilayer().at(lambda x, y: 60 + 3 * x - y)
    np.testing.assert_allclose(film.stimulus, expected.stimulus, rtol=1e-14)
    film = load(BILAYER.replace("= 30", '= { file = "angles.csv" }'))[0]
    np.testing.assert_allclose(np.degrees(film.layers[1].director), [[0, 10, 20], [30, 40, 50]])
    film = load(
        BILAYER.replace("at = 90", 'at = "hot.csv"').replace("hot", "angles").replace("[25,", "[0,")
    )[0]
    assert np.asarray(film.stimulus).tolist() == [[0, 10, 20], [30, 40, 50]]


@pytest.mark.parametrize(
    "data",
    [
        BILAYER.replace("\n", "\r\n").encode("utf-8-sig"),
        BILAYER.replace("\n", "\r").encode("cp1252"),
        BILAYER.encode("utf-16"),
    ],
    ids=range(3),
)
def test_a_file_from_any_editor(load, data):
    assert load(data)[0] == bilayer().at(90)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "thickness_mm = 0.1",
            "thicknes_mm = 0.1",
            r"'thicknes_mm' in layers\[1\].* 'thickness_mm'",
        ),
        ("director_deg", "director", r"'director' in layers\[1\].* is 'director_deg'"),
        ("[stimulus]", "[stimulas]", "at the top of the file.* is 'stimulus'"),
        ("lambda1", "Lambda", "in materials.ink.* is 'lambda1'"),
        ("at = 90", "at = 90\ngravity = true", r"goes under \[supports\]"),
        ("at = 90", "at = { form = 30, to = 90, step = 5 }", "'form' in stimulus.at.* is 'from'"),
        ('= "ink"', '= "korpas"', r"layers\[1\].material .* nearest is 'korpas2021'"),
        ('= "ink"', '= "lost.csv"', r"layers\[1\].material.* no such file"),
        ('= "ink"', '= "ink.csv"', r"layers\[1\].material.youngs_modulus_mpa"),
        ("= 0.1", '= "0.1 mm"', r"layers\[1\].thickness_mm must be in numbers.*'0.1 mm'"),
        ("= 0.1", "= 0.1 mm", "line 11.*\n.*thickness_mm = 0.1 mm"),
        ("= 0.1", "=\xa00.1", "\n.*\n.*no-break space"),
        ('"ink"', "“ink”", "\n.*\n.*straight quotes"),
        ("[outline]", "```toml\n[outline]", "\n.*\n.*backticks"),
        ('"ink"', '"ｉｎｋ"', "nearest is 'ink'"),
        pytest.param(BILAYER, "", "It is empty", id="empty"),
        ("= 0.1", "= 0", r"layers\[1\].thickness_mm must be a number from"),
        ("thickness_mm = 0.1", "", r"layers\[1\].thickness_mm is missing"),
        ("= 30", '= "30°"', r"layers\[1\].director_deg must be in numbers"),
        ("_deg = 30", "_rad = 30", r"layers\[1\].director_rad must be .* radians"),
        ("_deg = 30", '_rad = "30"', 'for degrees write "30 deg"'),
        ("_deg = 30", '_rad = "2*z"', r"layers\[1\].director_rad: The formula"),
        ("= 30", "= 30\ndirector_rad = 1", "not both"),
        ("= 30", "= 30\ntwist_deg = 900", r"layers\[1\].twist_deg must be .* -720 to 720 degrees"),
        ("= 30", "= 30\nregion = { rectangle_mm = [1, 1], centre_mm = [9, 9] }", "outside"),
        ("= 30", '= 30\nregion = { file = "patch.svg" }', "needs a place on the outline"),
        (
            "[8, 4]",
            "[8, 4]\nholes = { disk_diameter_mm = 1, centre_mm = [9, 0] }",
            "holes is outside",
        ),
        ("[8, 4]", "[8, nan]", "outline.rectangle_mm must be 2 numbers"),
        ("[8, 4]", '[8, 4]\nunit = "in"', "outline.unit does not go with rectangle_mm"),
        ("rectangle_mm = [8, 4]", "", "outline needs rectangle_mm"),
        ("= 2.25", "= 2.25\nnu = 0.3", "materials.rubber.nu does not go with a passive"),
        ("at = 90", 'at = "90°"', "stimulus.at must be a number in °C"),
        ("at = 90", 'at = "90 °C"', "stimulus.at must be a number in °C"),
        ("at = 90", "at = [90, 120]", r"stimulus.at\[1\] must be a number from 25 to 100 °C"),
        ("at = 90", 'at = "spot.png"', "stimulus.at.levels must be"),
        ("at = 90", "at = { from = 30, to = 90, step = 0 }", "stimulus.at.step must be above 0"),
        ("at = 90", "at = { from = 30, to = 90, step = 1e-9 }", "at most 100000"),
        ("at = 90", 'at = 90\n[supports]\ngravity = "yes"', "supports.gravity must be true or"),
        ("at = 90", 'at = 90\n[supports]\nmount = "clamp"', "supports.mount must be one of"),
        ("at = 90", 'at = 90\n[body]\nkind = "ball"\nradius_mm = 1', "needs height_mm"),
        ("at = 90", 'at = 90\n[body]\nkind = "plate"\nradius_mm = 1', "no key 'radius_mm' in body"),
        ("at = 90", "at = 90\n[specimen]\nradius_mm = 5", "specimen does not go with layers"),
    ],
)
def test_a_mistake_is_named(load, old, new, message):
    assert BILAYER.count(old) == 1
    with pytest.raises(rx.InputError, match=f"^film.toml: .*{message}"):
        load(BILAYER.replace(old, new))


def places(node, path=()):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield (*path, key)
        if isinstance(node[key], dict | list):
            yield from places(node[key], (*path, key))


def test_any_wrong_value_is_an_input_error(load):
    junk = [True, "x", -1, 0, 1e300, math.nan, [], {}, [[]], [1, [2]], {"a": 1}, ["x"], 10**30]
    document, count = tomllib.loads(EVERYTHING), 0
    for *parents, last in list(places(document)):
        node = document
        for key in parents:
            node = node[key]
        right = node[last]
        node[last] = junk[(count := count + 1) % len(junk)]
        with contextlib.suppress(rx.InputError):
            load(tomlkit.dumps(document))
        node[last] = right
    assert count > 100


def written():
    """Films that come back equal, each with its obstacles."""
    random = np.random.default_rng(0)
    stretches = np.linspace(1, 0.8, 500)
    odd = rx.Material(
        range(500), stretches, youngs_modulus_mpa=2 * stretches, nu=stretches, name='a.b\n"'
    )
    others = [rx.load_material("korpas2021", nu=0.4), rx.load_material("korpas2021"), odd]
    others += [
        rx.Material([25, 100], [1, x], youngs_modulus_mpa=1, modulus_along_mpa=3)
        for x in (0.9, 0.8)
    ]
    layers = [rx.Layer(x, 0.1 / 3, 0.1, twist=math.pi / 2, tilt=(0.1, 0)) for x in others]
    pierced = shapely.Point(1, 0).buffer(5, 200) - shapely.box(-1, -1, 1, 1)
    patches = [
        shapely.box(-4, -2, -1, 2),
        shapely.Point(2, 0).buffer(1) - shapely.Point(2, 0).buffer(0.3),
    ]
    field = rx.DirectorField.from_formula("theta/2", 0.9, hub=(0.1, 0), seams=[1], turn=0.2, s0=4)
    cube = trimesh.creation.box([2, 2, 2])
    yield "stack", rx.Film(layers, outline=(9, 3), gravity=True, middle="down").at(50), None
    yield "flat", bilayer("theta + 0.3", pierced, mount="hub", resolution=2), None
    yield "patches", bilayer(region=patches, slits=[[(0, -2), (0, 0), (0.3, 1)]]).at(60), None
    yield "grids", bilayer(random.random((30, 30))).at(50 + random.random((40, 20))), None
    yield "history", [bilayer([[0, 1]]).at(x) for x in (40, [[40, 50]], lambda x, y: 60 + x)], None
    yield (
        "hedgehog",
        bilayer(rx.Hedgehog(0.3, 0.8)).at(50),
        rx.Obstacles(rx.Ball(0.2, 0.55, y=0.01)),
    )
    yield "wedges", bilayer(rx.DirectorField.wedges(4, 0.8)), rx.Obstacles(rx.Plate(0.01))
    yield "mu", rx.Film(1.5), rx.Obstacles()
    yield (
        "field",
        rx.Film(field, outline="disk"),
        rx.Obstacles(rx.Wedge(0.1, math.radians(5)), False),
    )
    yield (
        "stretches",
        [rx.Film(rx.Hedgehog(1, x, nu=0.5), outline=(9, 9)) for x in (0.9, 0.8)],
        None,
    )
    for name, place in (("loose", {}), ("placed", {"at_mm": (9, 0, 1)})):
        body = rx.MeshBody((cube.vertices, cube.faces), **place)
        yield name, bilayer(), rx.Obstacles(body, virtual_lamina=False)


def test_any_film_is_written_and_read_back_equal(tmp_path):
    for name, film, obstacles in written():
        rx.save(film, path := tmp_path / f"{name}.toml", obstacles=obstacles)
        again, among = rx.load_film(path)
        assert again == film, name
        assert among == (obstacles or rx.Obstacles(None, table=name == "stack")), name
        if among.body:
            assert placed_body(again, among) == placed_body(film, obstacles)
    beside = {path.name.partition(".")[0] for path in tmp_path.glob("*.data.json")}
    assert beside == {"stack", "flat", "grids", "history", "wedges"}


def test_what_is_written_is_as_short_as_what_is_typed(load, tmp_path):
    rx.save(load(BILAYER)[0], tmp_path / "again.toml")
    lines = set((tmp_path / "again.toml").read_text(encoding="utf-8").splitlines())
    typed = set(BILAYER.replace("  # °C", "").splitlines())
    assert lines ^ typed == {"[supports]", "table = false"}
    rx.save(films := load(EVERYTHING)[0], tmp_path / "again.toml")
    assert rx.load_film(tmp_path / "again.toml")[0] == films


def test_a_function_is_written_as_samples_that_give_its_shape(tmp_path):
    field = rx.DirectorField(lambda x, y: jnp.arctan2(y, x) + 1.5 + 0.2 * x, 0.93, nu=0.5)
    for film in (
        bilayer(lambda x, y: np.where(x > 1, 0, np.sin(x / 2) + y / 3), resolution=0.5).at(90),
        rx.Film(field, rx.Specimen(5, 0.2), resolution=0.5),
    ):
        rx.save(shape := rx.solve(film), tmp_path / "film.toml")
        again = rx.solve(rx.load_film(tmp_path / "film.toml")[0])
        assert shape.height_mm > 0.2
        assert again.energy == pytest.approx(shape.energy, rel=1e-3)
        assert again.height_mm == pytest.approx(shape.height_mm, rel=1e-3)


def test_the_numbers_of_another_film_are_not_taken(tmp_path):
    rx.save(bilayer().at(lambda x, y: 60 + x), tmp_path / "film.toml")
    (tmp_path / "copy.toml").write_bytes((tmp_path / "film.toml").read_bytes())
    rx.save(bilayer().at(lambda x, y: 60 - x), tmp_path / "film.toml")
    with pytest.raises(rx.InputError, match=r"stimulus.at.grid: film.data.json: .* written again"):
        rx.load_film(tmp_path / "copy.toml")


def test_what_no_file_can_hold_is_refused_and_nothing_is_written(tmp_path):
    path = tmp_path / "film.toml"
    for call, message in (
        (lambda: rx.save([bilayer().at(50), bilayer(0).at(60)], path), "Film 1 differs"),
        (lambda: rx.save([bilayer(), bilayer().at(60)], path), "has no stimulus"),
        (lambda: rx.save(1.8, path), "films or their solutions"),
        (lambda: rx.save(bilayer(), path, friction=0.3), "friction must be left out"),
        (lambda: rx.save(bilayer(), tmp_path / "film.json"), "ends in .toml"),
        (lambda: rx.load(path), "load_film opens it"),
    ):
        with pytest.raises(rx.InputError, match=message):
            call()
    assert not list(tmp_path.iterdir())


def test_the_manual_has_every_key_and_its_files_open(load):
    manual = MANUAL.read_text(encoding="utf-8")
    own = {*keys.TOP, *keys.LAYER, *keys.SUPPORTS, *keys.SOLVER, *areas.AREA, *directors.OF_A_FIELD}
    own |= {*materials.PROPERTIES, *history.RANGE, *history.VARYING}
    assert not [x for x in own if not re.search(rf"\b{x.replace('_rad', '_(deg|rad)')}\b", manual)]
    examples = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assert len([load(text) for text in examples]) >= 3
