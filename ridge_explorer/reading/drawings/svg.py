"""The shapes that a browser shows of an SVG, with their clips and masks applied.

svgelements gives the geometry of each shape. Nothing that the file links to is opened.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias
from xml.etree import ElementTree

import cssselect2
import numpy as np
import shapely
import svgelements
from svgelements import Matrix

from ridge_explorer.checks import InputError
from ridge_explorer.reading import cells
from ridge_explorer.reading.drawings import marks, svg_size, svg_style
from ridge_explorer.reading.drawings.marks import Drawing, Line, Mark
from ridge_explorer.reading.drawings.svg_style import Paint, Style

Node: TypeAlias = cssselect2.ElementWrapper

SVG, XLINK = "http://www.w3.org/2000/svg", "{http://www.w3.org/1999/xlink}"
GROUPS = ("g", "a", "svg", "switch", "use")
SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")
NOT_OUTLINES = {"text": "text", "flowRoot": "text", "image": "picture", "foreignObject": "text"}
DEEPEST = 100


class _Context(NamedTuple):
    """What an element takes from those round it."""

    style: Style
    matrix: Matrix
    viewport: tuple[float, float]  # what percentages are of
    opacity: float = 1.0
    layers: tuple[str, ...] = ()
    ancestors: tuple[Node, ...] = ()
    clipping: bool = False  # in a clip path every shape counts as filled, whatever its paint


class _Painted(NamedTuple):
    """A mark with the paint of its fill, which a mask needs."""

    mark: Mark
    paint: Paint | None


def read(data: bytes) -> Drawing:
    """The drawing, in the units of its outermost viewBox."""
    text = cells.text_of(data).strip()
    root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*>", "", text))
    if root.tag not in ("svg", f"{{{SVG}}}svg"):
        raise InputError("It is XML, but no SVG.")
    return _Document(root, svg_size.page_of(root, text)).drawing


class _Document:
    """Walks an SVG's tree as a browser paints it."""

    def __init__(self, root: ElementTree.Element, page: svg_size.Page) -> None:
        top = Node.from_xml_root(root)
        nodes = list(top.iter_subtree())
        self._by_id = {node.id: node for node in reversed(nodes) if node.id}
        sheets = ["".join(x.etree_element.itertext()) for x in nodes if x.local_name == "style"]
        servers = {x.id for x in nodes if x.local_name.endswith(("Gradient", "pattern"))}
        self._cascade, self._dpi, self._visits = svg_style.Cascade(sheets, servers), page.dpi, 0
        self.drawing, self._is_drawn = Drawing(page.scale), page.is_drawn
        # Lengths are given in the viewBox's units, since those are what `unit` speaks of.
        to_pixels = _viewport_matrix(root, 0, 0, *page.size) if page.size else Matrix()
        if page.scale.mm:
            self.drawing.scale = page.scale._replace(mm=page.scale.mm * to_pixels.a)
        upward = Matrix.scale(1 / to_pixels.a, -1 / to_pixels.a)
        if page.size:
            self.drawing.page = _rectangle(0, 0, *page.size, upward)
        viewport = (page.box[2], page.box[3]) if page.box else page.size or (300.0, 150.0)
        outside = _Context(svg_style.INHERITED | svg_style.OWN, to_pixels * upward, viewport)
        self.drawing.marks = [x.mark for x in self._element(top, outside)]

    def _element(self, node: Node, outer: _Context) -> list[_Painted]:
        tag = node.local_name if node.namespace_url in ("", SVG) else ""
        if tag not in (*GROUPS, *SHAPES, *NOT_OUTLINES) or node in outer.ancestors:
            return []
        self._visits += 1
        if len(outer.ancestors) > DEEPEST or self._visits > 5 * marks.MOST_CURVES:
            raise InputError(
                f"It has more than {5 * marks.MOST_CURVES:,} elements, or nests them more than "
                f"{DEEPEST} deep."
            )
        style = self._cascade.style(node, outer.style)
        opacity = outer.opacity * (1 if outer.clipping else svg_style.share(style["opacity"]))
        if style["display"] == "none" or opacity == 0:
            self.drawing.left_out["hidden group" if tag in GROUPS else "hidden shape"] += 1
            return []
        if tag in NOT_OUTLINES:
            if any(x.local_name in ("mask", "clipPath") for x in outer.ancestors):
                raise InputError(f"A clip or a mask holds a {NOT_OUTLINES[tag]}. Make it a path.")
            self.drawing.left_out[NOT_OUTLINES[tag]] += 1
            return []
        here = outer._replace(
            style=style,
            matrix=self._transform(node, style, outer) * outer.matrix,
            opacity=opacity,
            layers=outer.layers + _layer_names(node),
            ancestors=(*outer.ancestors, node),
        )
        if tag == "use":
            shift = Matrix.translate(*self._lengths(node, here, x=0, y=0))
            here = here._replace(matrix=shift * here.matrix)
        if here.matrix.determinant == 0:
            return []
        painted = list(self._shape(node, here)) if tag in SHAPES else self._group(node, here)
        return self._clipped(painted, here)

    def _group(self, node: Node, here: _Context) -> list[_Painted]:
        if here.clipping and node.local_name != "use":  # a clip path holds shapes alone
            return []
        if node.local_name == "svg" and node.parent is not None:
            outer = here.ancestors[-2]
            return self._viewport(node, outer if outer.local_name == "use" else node, here)
        if node.local_name == "use":
            link = node.etree_element.get("href") or node.etree_element.get(f"{XLINK}href", "")
            used = self._by_id.get(link[1:]) if link.startswith("#") else None
            if used is None:
                self.drawing.left_out["broken link"] += 1
                return []
            if used.local_name != "symbol":
                return self._element(used, here)
            style = self._cascade.style(used, here.style)
            return self._viewport(used, node, here._replace(style=style))
        children = list(node.iter_children())
        if node.local_name == "switch":
            drawn = (x for x in children if x.local_name in (*GROUPS, *SHAPES, *NOT_OUTLINES))
            children = [x for x in drawn if not x.etree_element.get("requiredExtensions")][:1]
        return [x for child in children for x in self._element(child, here)]

    def _viewport(self, node: Node, sizer: Node, here: _Context) -> list[_Painted]:
        """The content of an inner svg, or of a symbol in the size that a `sizer` gives it."""
        x, y = self._lengths(node, here, x=0, y=0)
        width, height = self._lengths(node, here, width=here.viewport[0], height=here.viewport[1])
        width, height = self._lengths(sizer, here, width=width, height=height)
        if min(width, height) <= 0:
            return []
        box = svg_size.view_box(node.etree_element) or (0, 0, width, height)
        matrix = _viewport_matrix(node.etree_element, x, y, width, height) * here.matrix
        inner = here._replace(matrix=matrix, viewport=(box[2], box[3]))
        painted = [x for child in node.iter_children() for x in self._element(child, inner)]
        if here.style["overflow"] in ("visible", "auto"):
            return painted
        return _within(painted, _rectangle(x, y, width, height, here.matrix))

    def _shape(self, node: Node, here: _Context) -> Iterator[_Painted]:
        style = here.style
        fill, stroke = (svg_style.paint(style, name, here.opacity) for name in ("fill", "stroke"))
        diagonal = math.hypot(*here.viewport) / math.sqrt(2)
        pen = svg_style.length(style["stroke-width"], diagonal, self._dpi, 1)
        if here.clipping:
            fill, stroke = Paint((1, 1, 1), 1), None
        elif fill and fill.is_white and fill.alpha < 0.5 and not _in_mask(here):
            fill = None  # so faint a white hides nothing
        if style["visibility"] != "visible" or not (fill or (stroke and pen > 0)):
            self.drawing.left_out["hidden shape"] += 1
            return
        lines = [_moved(x, here.matrix) for x in _polylines(self._path(node, here))]
        self.drawing.count(len(lines), sum(map(len, lines)))
        rule = style["clip-rule" if here.clipping else "fill-rule"]
        area = marks.filled(lines, rule == "evenodd") if fill else shapely.Polygon()
        fill, stroke = fill if area.area else None, stroke if pen > 0 else None
        if fill:  # a viewer closes what it fills
            lines = [np.r_[line, line[:1]] if len(line) > 2 else line for line in lines]
        scaled = style["vector-effect"] != "non-scaling-stroke"
        mark = Mark(
            marks.as_curves(lines),
            here.layers + tuple(x.name for x in (fill, stroke) if x and x.name),
            area if fill else None,
            bool(fill and fill.is_white),
            scaled * pen * math.sqrt(abs(here.matrix.determinant)) if stroke else None,
            bool(stroke and stroke.is_white),
            bool(re.search("[1-9]", style["stroke-dasharray"])),
            not (style["stroke-width"] if stroke else style["fill"] or self._is_drawn),
        )
        if mark.curves and (fill or stroke):
            yield _Painted(mark, fill)

    def _path(self, node: Node, here: _Context) -> Any:
        attributes, tag = node.etree_element.attrib, node.local_name
        if tag == "path":
            return svgelements.Path(attributes.get("d", ""))
        if tag in ("polyline", "polygon"):
            points = attributes.get("points", "").strip()
            return svgelements.Path(f"M{points}{'z' * (tag == 'polygon')}" if points else "")
        if tag == "line":
            return svgelements.SimpleLine(*self._lengths(node, here, x1=0, y1=0, x2=0, y2=0))
        (radius,) = self._lengths(node, here, r=0) if tag == "circle" else (0,)
        rx, ry = self._lengths(node, here, rx=-1, ry=-1) if tag != "circle" else (radius, radius)
        rx, ry = max(rx if rx >= 0 else ry, 0), max(ry if ry >= 0 else rx, 0)
        if tag != "rect":
            centre = self._lengths(node, here, cx=0, cy=0)
            return svgelements.Ellipse(*centre, rx, ry) if rx and ry else svgelements.Path()
        x, y, width, height = self._lengths(node, here, x=0, y=0, width=0, height=0)
        if min(width, height) <= 0:
            return svgelements.Path()
        return svgelements.Rect(x, y, width, height, min(rx, width / 2), min(ry, height / 2))

    def _lengths(self, node: Node, here: _Context, **defaults: float) -> list[float]:
        """Some attributes in user units. A percentage is of the viewport's side along them."""
        width, height = here.viewport
        wholes = {"r": math.hypot(width, height) / math.sqrt(2), "width": width}
        return [
            svg_style.length(
                node.etree_element.get(name),
                wholes.get(name, width if "x" in name else height),
                self._dpi,
                default,
            )
            for name, default in defaults.items()
        ]

    def _transform(self, node: Node, style: Style, outer: _Context) -> Matrix:
        if style["transform"] in ("", "none"):
            return Matrix()
        matrix = Matrix(style["transform"]).render(ppi=self._dpi)
        if not style["transform-origin"] and not style["transform-box"]:
            return matrix
        left, top, (width, height) = 0.0, 0.0, outer.viewport
        if style["transform-box"] == "fill-box":
            plain = outer._replace(style=style, matrix=Matrix(), ancestors=(*outer.ancestors, node))
            draw = self._shape if node.local_name in SHAPES else self._group
            left, top, width, height = _bounding_box(list(draw(node, plain)), Matrix())
        words = [*(style["transform-origin"].split() or ["0", "0"]), "center"][:2]
        if words[0] in ("top", "bottom") or words[1] in ("left", "right"):
            words.reverse()
        named = {"left": "0", "top": "0", "center": "50%", "right": "100%", "bottom": "100%"}
        x, y = (
            start + svg_style.length(named.get(word, word), whole, self._dpi)
            for word, start, whole in zip(words, (left, top), (width, height), strict=True)
        )
        return Matrix.translate(-x, -y) * matrix * Matrix.translate(x, y)

    def _clipped(self, painted: list[_Painted], here: _Context) -> list[_Painted]:
        """What an element's clip path and its mask leave of it."""
        box = None
        for name, tag in (("clip-path", "clipPath"), ("mask", "mask")):
            if not painted or here.style[name] == "none":
                continue
            if not (link := re.match(r"""url\(\s*["']?#([^"')\s]+)""", here.style[name])):
                raise InputError(f"The {name} {here.style[name][:40]!r} must be a {tag} element.")
            node = self._by_id.get(link[1])
            if node is not None and node.local_name == tag and node not in here.ancestors:
                box = box or _bounding_box(painted, here.matrix)
                painted = _within(painted, self._window(node, here, box))
        return painted

    def _window(self, node: Node, user: _Context, box: tuple[float, ...]) -> shapely.Geometry:
        """The area that a clip path or a mask lets through, for a `user` of this bounding box."""
        style, attributes = svg_style.INHERITED | svg_style.OWN, node.etree_element.attrib
        for ancestor in (*node.ancestors, node):
            style = self._cascade.style(ancestor, style)
        is_clip = node.local_name == "clipPath"
        to_box = Matrix(box[2], 0, 0, box[3], box[0], box[1]) * user.matrix
        inner = _Context(style, user.matrix, user.viewport, 1, (), (*user.ancestors, node), is_clip)
        units = attributes.get("clipPathUnits" if is_clip else "maskContentUnits")
        if units == "objectBoundingBox":
            inner = inner._replace(matrix=to_box, viewport=(1, 1))
        if is_clip:  # its own transform comes between the box's and its user's
            own = inner.matrix * ~Matrix(user.matrix) * self._transform(node, style, user)
            inner = inner._replace(matrix=own * user.matrix)
        content = [x for child in node.iter_children() for x in self._element(child, inner)]
        window = shapely.Polygon()
        for mark, paint in self._clipped(content, inner._replace(matrix=user.matrix)):
            if mark.pen or paint is None or paint.rgb is None:
                raise InputError("A mask has a stroke or a gradient. Make it of plain fills.")
            bright = style["mask-type"] == "alpha" or max(paint.rgb) > 0.02
            if bright or paint.alpha > 0.98:
                window = window | mark.fill if bright else window - mark.fill
        if is_clip:
            return window
        in_box = attributes.get("maskUnits") != "userSpaceOnUse"
        frame = user._replace(matrix=to_box, viewport=(1, 1)) if in_box else user
        w, h = frame.viewport
        sides = {"x": -0.1 * w, "y": -0.1 * h, "width": 1.2 * w, "height": 1.2 * h}
        x, y, width, height = self._lengths(node, frame, **sides)
        return window & _rectangle(x, y, width, height, frame.matrix)


def _in_mask(here: _Context) -> bool:
    return any(node.local_name == "mask" for node in here.ancestors)


def _layer_names(node: Node) -> tuple[str, ...]:
    """The name that an editor shows for a group."""
    if node.local_name != "g":
        return ()
    names = (f"{svg_size.INKSCAPE}label", "data-name", "id")
    return tuple(x for name in names if (x := node.etree_element.get(name)))[:1]


def _viewport_matrix(element: ElementTree.Element, *viewport: float) -> Matrix:
    box = svg_size.view_box(element) or (0, 0, *viewport[2:])
    aspect = element.get("preserveAspectRatio")
    return Matrix(svgelements.Viewbox.viewbox_transform(*viewport, *box, aspect))


def _polylines(shape: Any) -> list[Line]:
    """One for each subpath."""
    lines: list[list[Line]] = []
    for segment in shape.segments(transformed=False):
        if isinstance(segment, svgelements.Move) or not lines:
            lines.append([np.array([tuple(segment.end)], float)])
            continue
        count = 1 if isinstance(segment, svgelements.Linear) else marks.SAMPLES
        if isinstance(segment, svgelements.Arc):
            count = math.ceil(count * abs(segment.sweep) / (math.pi / 2) - 1e-6)
        inner = segment.npoint(np.arange(1, count) / count) if count > 1 else np.zeros((0, 2))
        lines[-1].append(np.r_[inner, [tuple(segment.end)]])
        if isinstance(segment, svgelements.Close):
            lines.append([lines[-1][-1][-1:]])
    return [np.concatenate(pieces) for pieces in lines if len(pieces) > 1]


def _moved(points: Line, matrix: Matrix) -> Line:
    return np.asarray(points @ [[matrix.a, matrix.b], [matrix.c, matrix.d]] + (matrix.e, matrix.f))


def _rectangle(x: float, y: float, width: float, height: float, matrix: Matrix) -> shapely.Polygon:
    return shapely.transform(shapely.box(x, y, x + width, y + height), lambda p: _moved(p, matrix))


def _bounding_box(painted: list[_Painted], matrix: Matrix) -> tuple[float, ...]:
    """The x, y, width and height of some marks, in the space that `matrix` maps from."""
    points = shapely.get_coordinates([curve for x in painted for curve in x.mark.curves])
    own = _moved(points, ~Matrix(matrix)) if len(points) else np.zeros((1, 2))
    return (*own.min(0), *np.ptp(own, axis=0))


def _within(painted: list[_Painted], window: shapely.Geometry) -> list[_Painted]:
    """The parts of some marks that a window shows. A line along its edge shows too."""
    wider = window.buffer(1e-4 * math.sqrt(window.area), join_style="mitre")
    shapely.prepare(wider)
    shown = []
    for mark, paint in painted:
        if not shapely.covers(wider, mark.fill or mark.curves).all():
            if mark.fill is None:
                curves = marks.lines_of(shapely.MultiLineString(mark.curves) & wider)
                mark = mark._replace(curves=curves)
            else:
                fill = marks.areas_of(mark.fill & window)
                mark = mark._replace(fill=fill, curves=marks.lines_of(fill.boundary))
        shown += [_Painted(mark, paint)] * bool(mark.curves)
    return shown
