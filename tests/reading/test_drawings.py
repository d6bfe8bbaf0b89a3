"""SVG and DXF drawings: their size, what shows of them, and what they leave open."""

import io

import ezdxf
import numpy as np
import pytest
import resvg_py
import shapely
from films import film
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from samples import sample, written

import ridge_explorer as rx
from ridge_explorer.reading.drawings import svg as svg_reader
from ridge_explorer.reading.drawings.parts import Cutting

PLATE = shapely.box(-10, -5, 10, 5) - shapely.Point(4, 1).buffer(2, 64)
SHAPES = '<rect x="5" y="5" width="20" height="10"/><circle cx="19" cy="9" r="2"/>'
PAGE = 'width="30mm" height="20mm" viewBox="0 0 30 20"'
SVGS = {
    "shapes": (PAGE, SHAPES),
    "one path": (PAGE, '<path d="M5 5h20v10H5zM17 9a2 2 0 0 0 4 0a2 2 0 0 0-4 0"/>'),
    "centimetres": ('width="3cm" height="2cm" viewBox="0 0 30 20"', SHAPES),
    "pixels": ('width="200" height="100"', f'<g transform="scale({96 / 25.4})">{SHAPES}</g>'),
    "a white page": (PAGE, f'<rect width="30" height="20" fill="white"/>{SHAPES}'),
    "a title": (PAGE, f'<title>film</title><text x="1" y="3">Sample 4</text>{SHAPES}'),
    "a hidden layer": (PAGE, f'<g display="none"><circle r="9"/></g>{SHAPES}'),
    "loose lines": (
        PAGE,
        '<g fill="none" stroke="red"><polyline points="25,15 25,5 5,5"/><path d="M5 15H25"/>'
        '<line x1="5" y1="5" x2="5" y2="15.001"/><circle cx="19" cy="9" r="2"/></g>',
    ),
}


def svg(path, page, body):
    path.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>')
    return path


def is_the_plate(outline):
    return shapely.hausdorff_distance(film(1.2, outline=outline).polygon_mm, PLATE) < 0.01


@pytest.mark.parametrize("name", SVGS)
@pytest.mark.filterwarnings("ignore:It gives no colours")
def test_svg(name, tmp_path):
    assert is_the_plate(svg(tmp_path / "Plate.SVG", *SVGS[name]))


@pytest.mark.parametrize(("unit", "mm", "kind"), [(4, 1, "asc"), (1, 25.4, "asc"), (0, 1, "bin")])
def test_dxf(unit, mm, kind, tmp_path):
    drawing = ezdxf.new(units=unit)
    space = drawing.modelspace()
    space.add_lwpolyline(np.array([(10, 5), (-10, 5), (-10, -5), (10, -5)]) / mm)
    space.add_line((10 / mm, 5 / mm), (10 / mm, -5 / mm))
    drawing.blocks.new("hole").add_circle((0, 0), 2 / mm)
    space.add_blockref("hole", (4 / mm, 1 / mm))
    space.add_text("Sample 4")
    drawing.saveas(tmp_path / "plate.dxf", fmt=kind)
    assert is_the_plate(str(tmp_path / "plate.dxf"))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<path d="M0 0L9 9H0L9 0z" fill="none" stroke="red"/>', "curves cross at"),
        ('<path d="M0 0L9 9H0" fill="none" stroke="red"/>', "not closed at"),
        ('<circle cx="3" cy="3" r="2"/><circle cx="9" cy="3" r="2"/>', "2 pieces"),
        ("<text>film</text>", "no curves"),
        ("<path", "plate.svg: It cannot be read"),
    ],
)
def test_a_faulty_drawing_is_named(body, message, tmp_path):
    with pytest.raises(rx.InputError, match=message):
        film(1.2, outline=svg(tmp_path / "plate.svg", PAGE, body))


DISK, HOLED = 100 * np.pi, 400 - 25 * np.pi
# The width in mm and the area, with the answer to any question that the file raises.
SAMPLES = {
    "illustrator-points.svg": (20, DISK),
    "inkscape-90dpi.svg": (20, DISK),
    "viewbox-only.svg": (20, DISK, {"unit": "pt"}),
    "percent-size-300dpi.svg": (20, DISK, {"width_mm": 20}),
    "width-without-height.svg": (20, DISK),
    "page-as-path.svg": (20, DISK),
    "unpainted-frame.svg": (20, DISK),
    "unpainted-rect-last.svg": (20, DISK),
    "opacity-zero.svg": (20, DISK),
    "symbol-unused.svg": (20, DISK),
    "clipped.svg": (20, DISK),
    "masked.svg": (20, DISK),
    "nonzero-nested.svg": (20, 400, {"edges": "paint"}),
    "filled-overlap.svg": (20, 204),
    "slit.svg": (20, 400 - 2 - 0.01 * np.pi, {"slit_mm": 0.2}),
    "transparent-fill.svg": (30, 200 + 25 * np.pi),
    "block-on-frozen-layer.dxf": (20, 400),
    "layer-0-off.dxf": (20, HOLED),
    "invisible-entity.dxf": (20, 400),
    "construction-circle.dxf": (20, 400),
    "degree-1-spline.dxf": (20, 400),
    "unitless-imperial.dxf": (25.4, None, {"unit": "in"}),
    "no-header.dxf": (20, DISK),
    "says-metres.dxf": (20, 400, {"unit": "mm"}),
    "spline-fit-polyline.dxf": (20, 313.7),
    "closed-fit-spline.dxf": (20, DISK),
    "dimension-in-block.dxf": (20, 200),
    "mils.dxf": (0.508, 0.508 * 0.254),
    "xz-plane.dxf": (20, DISK),
}


@pytest.mark.filterwarnings("ignore:.*mm across")
@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_has_its_true_size(name):
    width, area, answer = (*SAMPLES[name], {})[:3]
    outline = sample(name)
    if answer:
        with pytest.raises(rx.InputError, match=f"\\b{next(iter(answer))}\\b"):
            film(1.2, outline=outline)
        outline = rx.load_outline(outline, **answer)
    polygon = film(1.2, outline=outline).outline
    assert polygon.bounds[2] - polygon.bounds[0] == pytest.approx(width, rel=2e-4)
    assert area is None or polygon.area == pytest.approx(area, rel=5e-4)


def test_a_cutter_takes_the_curve_that_a_viewer_fills():
    assert rx.load_outline(sample("nonzero-nested.svg"), edges="curves").polygon_mm.area == 300


RECT = '<rect x="3" y="2" width="20" height="14" {}/>'
STAR = "M15 1L21 19L5 7H25L9 19z"
SEEN = {
    "classes": "<style>/* a */ g > .a, #b {fill:none} .c{fill:#fff !important}</style>"
    + RECT.format('fill="red"')
    + '<g><circle class="a" cx="9" cy="9" r="8"/></g>'
    + '<circle class="c" style="fill:blue" cx="18" cy="9" r="3"/>',
    "painted again": RECT.format('fill="red"')
    + '<circle cx="12" cy="9" r="5" fill="white"/><rect x="3" y="8" width="20" height="2"/>',
    "visibility": '<g visibility="hidden"><rect width="30" height="4"/>'
    + RECT.format('visibility="visible"')
    + '</g><g opacity="0"><circle r="9"/></g><circle r="8" fill-opacity="0%"/>',
    "nonzero": f'<path d="{STAR}"/>',
    "evenodd": f'<path d="{STAR}" fill-rule="evenodd"/>',
    "uses": '<defs><g id="a"><rect width="9" height="5" rx="2"/></g></defs><use href="#a" x="2" '
    'y="3" transform="rotate(20 4 4) scale(1.5)"/><use href="#a" transform="skewX(30)" y="9"/>',
    "symbol": '<symbol id="s" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1.2"/></symbol>'
    '<use href="#s" x="4" y="2" width="20" height="14"/>',
    "inner svg": '<svg x="10%" y="2" width="50%" height="12" viewBox="0 0 4 4" '
    'preserveAspectRatio="xMinYMax slice"><ellipse cx="2" cy="2" rx="60%" ry="1.5"/></svg>',
    "clip in a box": '<clipPath id="c" clipPathUnits="objectBoundingBox"><circle cx=".5" cy=".5" '
    'r=".55"/></clipPath><g transform="rotate(8)">' + RECT.format('clip-path="url(#c)"') + "</g>",
    "clipped clip": '<clipPath id="d"><rect width="14" height="20"/></clipPath><clipPath id="c" '
    f'clip-path="url(#d)" transform="translate(1)"><path d="{STAR}" clip-rule="evenodd" '
    'fill="none"/></clipPath>' + RECT.format('style="clip-path:url(#c)"'),
    "mask with a hole": '<mask id="m" maskUnits="userSpaceOnUse" x="0" y="0" width="19" '
    'height="20"><rect width="100%" height="100%" fill="#fff"/><circle cx="9" cy="9" r="3"/>'
    "</mask>" + RECT.format('mask="url(#m)"'),
    "only a hole masked": '<mask id="m"><rect width="30" height="20" fill="#fff"/><circle cx="9" '
    'cy="9" r="3"/></mask>' + RECT.format('mask="url(#m)"'),
    "only a hole clipped": '<clipPath id="c"><path d="M0 0H30V20H0zM7 7H9V9H7z" '
    'clip-rule="evenodd"/></clipPath>' + RECT.format('clip-path="url(#c)"'),
    "a serpentine": '<path d="M3 3H25V9H3V15H25" fill="none" stroke="red" stroke-width="2"/>',
    "a thick edge": RECT.format('stroke="black" stroke-width="1"'),
    "a turned clip": '<clipPath id="c" clipPathUnits="objectBoundingBox" transform="translate(6) '
    'rotate(20)"><rect width=".5" height=".5"/></clipPath>' + RECT.format('clip-path="url(#c)"'),
    "a used svg": '<defs><svg id="s" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1"/></svg></defs>'
    '<use href="#s" width="12" height="12"/>',
    "bad paints": RECT.format('fill="blck"') + '<circle cx="9" cy="9" r="3" fill="url(#no) #fff"/>',
    "white slot": RECT.format('fill="navy"') + '<path d="M8 0V11" stroke="#fff" stroke-width="2"/>',
    "wide stroke": '<circle cx="12" cy="10" r="6" fill="none" stroke="red" stroke-width="4"/>',
    "paths": '<path d="m3 3h9q5 0 5 5t4 4a3 2 30 01-5 4c-3 0-5-4-9-1s-4-5-4-6z"/>'
    '<polygon points="22,2 28 2, 25,8" color="teal" fill="currentColor"/>',
    "origin": RECT.format('transform="rotate(15) scale(.6)" transform-origin="center"'),
    "gradient": '<linearGradient id="g"><stop stop-color="red"/></linearGradient><switch>'
    + RECT.format('fill="url(#g)"')
    + '<circle r="9"/></switch>',
}


def agrees_with_resvg(body):
    """Pixel by pixel, but for those along an edge."""
    text = f'<svg xmlns="http://www.w3.org/2000/svg" width="30" height="20">{body}</svg>'
    picture = resvg_py.svg_to_bytes(text, zoom=20, background="white", skip_system_fonts=True)
    seen = np.asarray(Image.open(io.BytesIO(picture)).convert("RGB")).min(2) < 128
    y, x = (np.indices(seen.shape) + 0.5) / 20
    try:
        marks = svg_reader.read(text.encode()).marks
        read = shapely.MultiPolygon(Cutting(marks, 1, []).parts("paint", None) if marks else [])
    except rx.InputError:
        return seen.sum() < 10
    wrong = seen != shapely.contains_xy(read, x, -y)
    return bool((shapely.distance(read.boundary, shapely.points(x[wrong], -y[wrong])) < 0.06).all())


@pytest.mark.parametrize("name", SEEN)
def test_the_paint_is_an_outside_renderers(name):
    assert agrees_with_resvg(SEEN[name])


def test_that_comparison_can_fail():
    """Pale grey is paint to us, and under the picture's threshold."""
    assert not agrees_with_resvg(RECT.format("") + '<circle cx="27" cy="9" r="2" fill="#ccc"/>')


places = st.integers(1, 14)
shapes = st.builds(
    '<{} transform="rotate({} 9 9)" {}/>'.format,
    st.builds('circle cx="{}" cy="{}" r="{}"'.format, places, places, places)
    | st.builds('polygon points="{} {} {} {} {} {} 20 9"'.format, *[places] * 6),
    st.integers(0, 90),
    st.sampled_from(["", 'fill="#fff"', 'fill="none"', 'opacity="0"', 'clip-path="url(#c)"']),
)


@settings(max_examples=60)
@given(st.lists(shapes, max_size=6))
def test_any_stack_of_shapes_is_an_outside_renderers(stack):
    clip = '<clipPath id="c"><rect x="4" y="4" width="9" height="7"/></clipPath>'
    assert agrees_with_resvg(clip + '<circle cx="25" cy="15" r="4"/>' + "".join(stack))


LAYERS = (
    '<g id="cut" fill="none" stroke="red" stroke-width=".1"><rect x="1" y="1" width="20" '
    'height="10"/><circle cx="26" cy="15" r="3"/></g><g id="axis" stroke="blue" '
    'stroke-width=".1"><path d="M0 5H30"/></g>'
)


def test_a_layer_a_colour_and_a_part_are_chosen(tmp_path):
    path = svg(tmp_path / "a.svg", PAGE, LAYERS)
    with pytest.raises(rx.InputError, match="layer='cut'"):
        rx.load_outline(path)
    with pytest.raises(rx.InputError, match="part=1 or part=2"):
        rx.load_outline(path, layer="CUT")
    assert rx.load_outline(path, layer="cut", part=1).polygon_mm.area == pytest.approx(200)
    wide = rx.load_outline(path, layer="red", part=2, width_mm=12)
    assert wide.polygon_mm.area == pytest.approx(36 * np.pi, rel=2e-4)


@pytest.mark.parametrize(
    ("body", "answer", "area"),
    [
        ('<rect x="20" width="20" height="10" fill="red"/>', {"crop": True}, 100),
        ('<rect x="20" width="20" height="10" fill="red"/>', {"crop": False}, 200),
        (f'<g fill="red">{SHAPES}</g>', {"edges": "paint"}, 200),
        (f'<g fill="red">{SHAPES}</g>', {"edges": "curves"}, PLATE.area),
        (SEEN["wide stroke"], {"edges": "paint"}, 48 * np.pi),
        (
            RECT.format('fill="none" stroke="red"') + '<rect x="5" y="5" width="4" height="4"/>',
            {"edges": "paint"},
            16,
        ),
    ],
)
def test_what_the_file_leaves_open_is_asked(body, answer, area, tmp_path):
    path = svg(tmp_path / "a.svg", PAGE, body)
    with pytest.raises(rx.InputError, match="{}={!r}".format(*next(iter(answer.items())))):
        rx.load_outline(path)
    assert rx.load_outline(path, **answer).polygon_mm.area == pytest.approx(area, rel=1e-3)


def test_an_outline_with_a_gap_does_not_leave_its_hole_as_the_film(tmp_path):
    body = (
        '<g fill="none" stroke="red"><path d="M5 5H25V15H5V6"/><circle cx="19" cy="9" r="2"/></g>'
    )
    with pytest.raises(rx.InputError, match="not closed at"):
        rx.load_outline(svg(tmp_path / "a.svg", PAGE, body))


def test_dashes_and_bare_shapes_are_warned_of(tmp_path):
    dashed = '<g fill="none" stroke="red">' + SHAPES.replace('r="2"', 'r="2" stroke-dasharray="1"')
    with pytest.warns(UserWarning, match="1 dashed line"):
        assert rx.load_outline(
            svg(tmp_path / "a.svg", PAGE, dashed + "</g>")
        ).polygon_mm.area == pytest.approx(200)
    with pytest.warns(UserWarning, match="edges='paint'"):
        assert is_the_plate(svg(tmp_path / "a.svg", PAGE, SHAPES))


def test_our_own_blueprint_opens_by_its_layer(tmp_path):
    rx.export(rx.solve(1.2, 12), tmp_path / "a.svg")
    ring = rx.load_outline(tmp_path / "a.svg", layer="outline")
    assert ring.polygon_mm.area == pytest.approx(99 * np.pi, rel=2e-4)
    assert ring.notes[0] == "a.svg: 20 × 20 mm, 311 mm², 1 hole."


def test_blocks_in_arrays_and_mirrors_and_a_layer(tmp_path):
    drawing = ezdxf.new(units=4)
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0, 0), (30, 0, 1), (30, 10, 0), (0, 10, 0)], "xyb", close=True)
    drawing.blocks.new("hole").add_circle((1, 0), 1)
    space.add_blockref("hole", (6, 5), dxfattribs={"xscale": -2}).grid((1, 3), (0, 8))
    space.add_line((-5, 5), (40, 5), dxfattribs={"layer": "Notes"})
    drawing.saveas(tmp_path / "a.dxf")
    with pytest.raises(rx.InputError, match="layer='0'"):
        rx.load_outline(tmp_path / "a.dxf")
    polygon = rx.load_outline(tmp_path / "a.dxf", layer="0").polygon_mm
    assert polygon.area == pytest.approx(300 + 12.5 * np.pi - 6 * np.pi, rel=2e-4)


@pytest.mark.parametrize("degree", [1, 2, 3, 5])
def test_a_periodic_spline_is_the_curve_that_scipy_gives(degree, tmp_path):
    from scipy.interpolate import BSpline

    corners = [(9, 0), (7, 8), (-3, 9), (-9, 1), (-4, -7), (2, -3), (8, -6)]
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_spline(degree=degree).set_closed([(*x, 0) for x in corners], degree)
    drawing.saveas(tmp_path / "a.dxf")
    spline = BSpline(np.arange(8 + 2 * degree), corners + corners[:degree], degree)
    true = shapely.Polygon(spline(np.linspace(degree, degree + 7, 7001)))
    assert shapely.hausdorff_distance(rx.load_outline(tmp_path / "a.dxf").polygon_mm, true) < 2e-3


@pytest.mark.slow
def test_a_drawing_that_multiplies_itself_is_refused(tmp_path):
    levels = "".join(f'<g id="a{k + 1}">' + f'<use href="#a{k}"/>' * 9 + "</g>" for k in range(12))
    body = f'<defs><path id="a0" d="M0 0H1"/>{levels}</defs><use href="#a12"/>'
    with pytest.raises(rx.InputError, match="more than 20,000 curves"):
        rx.load_outline(svg(tmp_path / "a.svg", PAGE, body))


def test_a_notebook_shows_the_notes_as_text(tmp_path):
    path = written(tmp_path, "<b>.svg", sample("clipped.svg").read_bytes())
    for shown in (rx.load_outline(path), film(1.2, outline=path)):
        assert "&lt;b&gt;.svg: 20 × 20 mm, 314.1 mm², no hole." in shown._repr_html_()
        assert "<svg" in shown._repr_html_()


def test_a_dxf_with_other_line_ends_opens_and_a_damaged_one_does_not(tmp_path):
    data = sample("layer-0-off.dxf").read_bytes()
    path = written(tmp_path, "a.dxf", b"  \r".join(data.splitlines()))
    assert rx.load_outline(path) == rx.load_outline(sample("layer-0-off.dxf"))
    for damaged in (data[: data.index(b"INSERT\n")], data.replace(b"\n-10.0\n", b"\n-10,5\n")):
        with pytest.raises(rx.InputError, match="cannot be read"):
            rx.load_outline(written(tmp_path, "a.dxf", damaged))


def drawn(path, *rings):
    """A DXF of closed polylines, each given as its layer, its box and perhaps its width."""
    drawing = ezdxf.new(units=4)
    for layer, box, *width in rings:
        attributes = {"layer": layer, "const_width": sum(width)}
        corners = shapely.box(*box).exterior.coords[:-1]
        drawing.modelspace().add_lwpolyline(corners, close=True, dxfattribs=attributes)
    drawing.saveas(path)
    return path


def test_a_wide_polyline_an_engraving_and_a_frame_are_asked_about(tmp_path):
    part, hole, path = ("CUT", (0, 0, 30, 20)), (5, 5, 9, 9), tmp_path / "a.dxf"
    for rings, answer, area in (
        ([(*part, 2)], {"edges": "paint"}, 32 * 22 - 28 * 18),
        ([part, ("Engrave", hole)], {"layer": "CUT"}, 600),
        ([("Sketch", (-9, -9, 50, 50)), part, ("CUT", hole)], {"part": 3}, 584),
    ):
        with pytest.raises(rx.InputError, match="{}={!r}".format(*next(iter(answer.items())))):
            rx.load_outline(drawn(path, *rings))
        assert rx.load_outline(path, **answer).polygon_mm.area == pytest.approx(area)
