"""The curves that a CAD program plots of a DXF. ezdxf's rules decide what is visible."""

import io
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from ezdxf import document, path, xclip
from ezdxf.addons import acadctb
from ezdxf.addons.drawing.properties import RenderContext
from ezdxf.enums import InsertUnits
from ezdxf.lldxf import tagger
from ezdxf.math import OCS, Vec3
from scipy.interpolate import CubicSpline

from ridge_explorer.checks import InputError
from ridge_explorer.reading import cells, units
from ridge_explorer.reading.drawings import marks
from ridge_explorer.reading.drawings.marks import SAMPLES, Drawing, Line, Mark, Scale
from ridge_explorer.reading.file import plain_lines

CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE")
FILLS = ("HATCH", "MPOLYGON", "SOLID", "TRACE")
NAMES = {"MTEXT": "text", "ATTDEF": "text", "HATCH": "hatched area", "IMAGE": "picture"}
SURVEY = {"USSurveyFeet": "ft", "USSurveyInch": "in", "USSurveyYard": "yd", "USSurveyMile": "mi"}
FRAME_VERTEX = 16  # the flag of a spline-fit polyline's control points, which are off the curve
DEEPEST = 50


def read(data: bytes) -> Drawing:
    """The model space, in its own units."""
    if data.startswith(b"AutoCAD Binary DXF"):
        file = document.Drawing.load(tagger.binary_tags_loader(data))
    else:
        # Not ezdxf.recover, which would guess at a damaged number or a file that is cut short.
        file = document.Drawing.read(io.StringIO(cells.text_of(plain_lines(data))))
    drawing = Drawing(_scale(file, data), has_origin=True)
    # With no table of its own, ezdxf would open the one that the file names.
    context = RenderContext(file, ctb=acadctb.new_ctb(), export_mode=True)
    seen = list(_visible(file.modelspace(), context, drawing, 0))
    # A hatch repeats the curves round it, so it counts only in a drawing that has none.
    wanted = CURVES if any(entity.dxftype() in CURVES for entity, _ in seen) else FILLS
    shapes = []
    for entity, properties in seen:
        if (kind := entity.dxftype()) in wanted and not _is_mesh(entity):
            lines = _polylines(entity)
            drawing.count(0, sum(map(len, lines)))
            shapes += [(lines, properties, _width(entity))] * bool(lines)
        else:
            drawing.left_out[NAMES.get(kind, kind.lower())] += 1
    axes = _plane([line for lines, *_ in shapes for line in lines], drawing)
    for lines, properties, width in shapes:
        if curves := marks.as_curves([line @ axes for line in lines]):
            dashed = any(properties.linetype_pattern[1::2])
            drawing.marks.append(Mark(curves, (properties.layer,), pen=width, dashed=dashed))
    return drawing


def _scale(file: Any, data: bytes) -> Scale:
    """ezdxf makes up a header, in metres, for a file that has none."""
    if b"$INSUNITS" in data and file.units:
        name = InsertUnits(file.units).name
        unit = units.length("$INSUNITS", SURVEY.get(name, name.lower()))
        return Scale(unit.scale, f"The file gives its unit as {name.lower()}.")
    if b"$MEASUREMENT" in data and file.header.get("$MEASUREMENT") == 0:
        return Scale(None, "It has no unit, and its $MEASUREMENT says imperial.", ("in", "mm"))
    return Scale(1.0, "It has no unit, so it is taken to be in mm.")


def _visible(
    entities: Iterable[Any], context: RenderContext, drawing: Drawing, depth: int
) -> Iterator[tuple[Any, Any]]:
    """Each entity that shows, with its properties. Blocks are opened."""
    if depth > DEEPEST:
        raise InputError(f"Its blocks are nested more than {DEEPEST} deep.")
    for entity in entities:
        drawing.count(1)
        properties, is_block = context.resolve_all(entity), entity.dxftype() == "INSERT"
        layers = entity.doc.layers
        # A block on a frozen layer is hidden whole. On one that is off, its other layers show.
        frozen = properties.layer in layers and layers.get(properties.layer).is_frozen()
        if frozen or not properties.is_visible or properties.layer.lower() == "defpoints":
            drawing.left_out["hidden or unplotted shape"] += 1
        elif not is_block:
            yield entity, properties
        elif xclip.XClip(entity).is_clipping_enabled:
            raise InputError(f"The block {entity.dxf.name!r} is clipped. Explode and trim it.")
        else:
            context.push_state(properties)
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                drawing.count(entity.mcount > 1)
                yield from _visible(copy.virtual_entities(), context, drawing, depth + 1)
            context.pop_state()


def _width(entity: Any) -> float:
    """That of a polyline, as a DONUT has. Where it varies, the greatest."""
    if entity.dxftype() == "LWPOLYLINE":
        return float(max(entity.dxf.const_width, *(max(x) for x in entity.get_points("se")), 0))
    if entity.dxftype() == "POLYLINE":
        own = (x.dxf.start_width for x in entity.vertices)
        return float(max(entity.dxf.default_start_width, *own, 0))
    return 0.0


def _is_mesh(entity: Any) -> bool:
    return entity.dxftype() == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)


def _polylines(entity: Any) -> list[Line]:
    """In space, (k, 3)."""
    kind = entity.dxftype()
    if kind == "SPLINE":
        return [_spline(entity)]
    if kind == "POLYLINE":
        entity.vertices[:] = [x for x in entity.vertices if not x.dxf.flags & FRAME_VERTEX]
    paths = path.from_hatch(entity) if kind in FILLS[:2] else [path.make_path(entity, segments=16)]
    parts = [part.flattening(1e30, segments=16) for whole in paths for part in whole.sub_paths()]
    return [line for x in parts if len(line := np.array([p.xyz for p in x]))]


def _spline(entity: Any) -> Line:
    """Sampled in each span between knots. `make_path` is wrong if it is periodic or not cubic."""
    if entity.closed and not len(entity.control_points) and len(entity.fit_points) > 2:
        points = np.array(entity.fit_points)
        points = np.r_[points[: -1 if np.allclose(points[0], points[-1]) else None], points[:1]]
        knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
        return np.asarray(CubicSpline(knots, points, bc_type="periodic")(_between(knots, SAMPLES)))
    spline = entity.construction_tool()
    knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
    steps = 1 if spline.degree == 1 else min(SAMPLES, max(4, 2000 // len(knots)))
    return np.array([p.xyz for p in spline.points(_between(knots, steps))])


def _between(knots: Line, steps: int) -> Line:
    inner = np.linspace(knots[:-1], knots[1:], steps, endpoint=False).T.ravel()
    return np.append(inner, knots[-1])


def _plane(lines: list[Line], drawing: Drawing) -> Line:
    """The two axes to look along, (3, 2): x and y, unless all is drawn in one other plane."""
    points = np.concatenate([np.zeros((0, 3)), *lines])
    if len(points) < 3 or not np.isfinite(points).all():
        return np.eye(3)[:, :2]
    _, spreads, axes = np.linalg.svd(points - points.mean(0), full_matrices=False)
    is_plane = spreads[2] < 1e-6 * spreads[0] < spreads[1]
    if not is_plane or math.hypot(*axes[2, :2]) < 1e-6:
        if np.ptp(points[:, 2]) > 1e-6 * np.ptp(points, axis=0).max():
            drawing.notes.append("Its curves are at several heights, and are seen from above.")
        return np.eye(3)[:, :2]
    # As in a CAD program's views from the top, the front and the right.
    normal = axes[2] * np.sign(axes[2] @ [1e-3, -1e-2, 1])
    name = {0: "the plane yz", 1: "the plane xz"}.get(int(np.abs(normal).argmax()), "")
    name = name if np.abs(normal).max() > 1 - 1e-9 else "a slanted plane"
    drawing.notes.append(f"It is drawn in {name}, and is seen square on.")
    frame = OCS(Vec3(normal))
    return np.array([frame.ux.xyz, frame.uy.xyz]).T
