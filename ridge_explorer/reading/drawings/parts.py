"""Which of a drawing's marks are film: the area that is painted, or that its lines enclose.

A viewer shows paint, and a cutter follows every curve. Most drawings mean the same either way.
For one that does not, `edges` must say which is meant.
"""

import numpy as np
import scipy
import shapely

from ridge_explorer import wording
from ridge_explorer.checks import InputError
from ridge_explorer.reading import previews
from ridge_explorer.reading.drawings.marks import Mark, areas_of, lines_of
from ridge_explorer.reading.notes import Doubt
from ridge_explorer.reading.questions import Question, counted, question

EDGES = ("paint", "curves")
JOINED = 2e-4  # of the drawing's size; ends that are nearer to each other are one point
# A stroke that is wider than this share of the drawing, and than any cut in mm, may be the shape.
WIDE_PEN, WIDEST_CUT = 0.03, 0.75
HAIRLINE = 0.01  # of the drawing's size; beside fills, a thinner stroke is no part of the paint

Lines = list[shapely.LineString]


class Cutting:
    """The work of finding the film among some marks. It keeps `notes` on what it leaves out."""

    def __init__(self, marks: list[Mark], mm: float, layers: list[str]) -> None:
        """`mm` is the size of their unit, and `layers` are those that a question may offer."""
        self._marks, self._mm = marks, mm
        self._layer_answers = [("layer", name) for name in layers]
        self.notes: list[str] = []
        curves = [curve for mark in marks for curve in mark.curves]
        self._size = float(np.ptp(shapely.get_coordinates(curves), axis=0).max())
        self._near = JOINED * self._size

    def parts(self, edges: str | None, slit_mm: float | None) -> list[shapely.Polygon]:
        """The pieces of film, largest first. Open curves are slits, or left out if `slit_mm` is 0.

        Raises:
            Question: if the marks mean another film to a viewer than to a cutter, and `edges` is
                None; or if a curve is open, and `slit_mm` is None.
        """
        marks = self._without_the_page(self._marks)
        if edges is None and self._is_bare_geometry(marks):
            edges = "curves"
        if edges == "curves":
            area, lines = shapely.Polygon(), [curve for mark in marks for curve in mark.curves]
        else:
            area, lines = self._painted(marks, settled=edges == "paint")
        loops, loose = self._joined(lines)
        if area.is_empty:
            area = self._enclosed(loops)
        elif edges is None:
            area = self._with_loops(area, loops)
        area = self._with_slits(areas_of(area), loose, slit_mm)
        pieces = [x for x in area.geoms if x.area > self._near**2]
        if not pieces:
            raise InputError("Nothing of it is left to be the film.")
        return _largest_first(pieces)

    def _without_the_page(self, marks: list[Mark]) -> list[Mark]:
        """White that lies under all else hides nothing. If all is white, white is the ink."""
        inked = [
            bool(x.fill and not x.erases) or (x.pen is not None and not x.pen_erases) for x in marks
        ]
        if not any(inked):
            return [x._replace(erases=False, pen_erases=False) for x in marks]
        if first := inked.index(True):
            self.notes.append("A white page behind the drawing is left out.")
        return marks[first:]

    def _is_bare_geometry(self, marks: list[Mark]) -> bool:
        """True for shapes within shapes in a file that paints nothing, as a script writes them."""
        if not all(x.unstyled and x.fill and x.pen is None for x in marks):
            return False
        fills = np.array([x.fill for x in marks], object)
        tree = shapely.STRtree(fills)
        nested = tree.query(fills, "contains_properly")[1]
        if not len(nested) or tree.query(fills, "overlaps").size:
            return False
        note = "It gives no colours, so a shape inside another is cut out, though a viewer shows "
        note += f"both in black. For what a viewer shows, give {wording.choice('edges', 'paint')}."
        self.notes.append(Doubt(note))
        return True

    def _painted(self, marks: list[Mark], settled: bool) -> tuple[shapely.Geometry, Lines]:
        """The area that shows as painted, and the stroked lines that are not painted over."""
        coats: list[tuple[int, shapely.Geometry, bool]] = []
        strokes: list[tuple[int, Mark]] = []
        has_fills = any(mark.fill and not mark.erases for mark in marks)
        for order, mark in enumerate(marks):
            if mark.fill:
                coats.append((order, mark.fill, mark.erases))
            if mark.pen is None:
                continue
            if self._is_band(mark, settled, has_fills):
                line = shapely.line_merge(shapely.MultiLineString(mark.curves))
                band = line.buffer(mark.pen / 2, cap_style="flat", join_style="mitre")
                coats.append((order, band, mark.pen_erases))
            elif not (mark.pen_erases or (mark.fill and not mark.erases)):
                strokes.append((order, mark))  # one round a fill of ink only traces its edge
        orders = np.array([order for order, _, _ in coats], int)
        areas = np.array([area for _, area, _ in coats], object)
        white, tree = np.array([erases for _, _, erases in coats], bool), shapely.STRtree(areas)
        shown = []
        for k in np.flatnonzero(~white):
            above = [i for i in tree.query(areas[k]) if white[i] and i > k]
            shown.append(areas[k] - shapely.union_all(areas[above]) if above else areas[k])
        paint = shown[0] if len(shown) == 1 else self._welded(shapely.union_all(shown))
        if not settled:
            self._check_curves_in_paint(marks, paint)
        lines: Lines = []
        for order, mark in self._solid(strokes, bool(shown)):
            line = shapely.MultiLineString(mark.curves)
            above = [i for i in tree.query(line) if orders[i] > order]
            cover = shapely.union_all(areas[above]).buffer(-self._near) if above else None
            lines += lines_of(line - cover) if cover else mark.curves
        if lines and not paint.is_empty:  # a line along the edge of the paint adds nothing
            edge = paint.boundary.buffer(2 * self._near)
            shapely.prepare(edge)
            lines = [x for x in lines if not edge.covers(x)]
        return paint, [] if settled and not paint.is_empty else lines

    def _is_band(self, mark: Mark, settled: bool, has_fills: bool) -> bool:
        """True if a stroke is paint of its own width, and False if it is a line to cut along."""
        width = 0.0 if mark.unstyled and has_fills else mark.pen or 0.0
        if mark.pen_erases and not mark.fill:  # a slot
            return (mark.pen or 0.0) > self._near
        if settled:
            return width > (HAIRLINE * self._size if has_fills else 0)
        if not mark.unstyled and width > max(WIDE_PEN * self._size, WIDEST_CUT / self._mm):
            raise self._either(f"A stroke is {width * self._mm:.3g} mm wide.", mark.curves)
        return False

    def _welded(self, paint: shapely.Geometry) -> shapely.Geometry:
        """Shapes that abut are one, though rounding may leave a crack between them."""
        crack = self._near / 100
        grown = paint.buffer(crack, join_style="mitre")
        count = (shapely.get_num_geometries(x.boundary) if x else 0 for x in (paint, grown))
        return paint if next(count) == next(count) else grown.buffer(-crack, join_style="mitre")

    def _solid(self, strokes: list[tuple[int, Mark]], painted: bool) -> list[tuple[int, Mark]]:
        """By the conventions of drawing, a dashed line beside solid ones is no edge."""
        solid = [(order, mark) for order, mark in strokes if not mark.dashed]
        if len(solid) == len(strokes) or not (solid or painted):
            return strokes
        dashed = counted(len(strokes) - len(solid), "dashed line")
        advice = f"To cut along them too, give {wording.choice('edges', 'curves')}."
        self.notes.append(Doubt(f"Left out as no edge: {dashed}. {advice}"))
        return solid

    def _check_curves_in_paint(self, marks: list[Mark], paint: shapely.Geometry) -> None:
        curves = [x for mark in marks if mark.fill and not mark.erases for x in mark.curves]
        shapely.prepare(paint)
        if inside := [x for x in curves if x.is_closed and paint.contains_properly(x)]:
            apart = np.array(inside)[shapely.distance(inside, paint.boundary) > self._near]
            crossing = shapely.STRtree(curves).query(apart, "crosses")[0]
            if len(alone := np.delete(apart, crossing)):
                raise self._either(
                    f"A closed curve at {self._place(alone[0].coords[0])} is painted over, so a "
                    "viewer shows no hole where a cutter would cut one.",
                    list(alone),
                    paint,
                )

    def _with_loops(self, paint: shapely.Geometry, loops: Lines) -> shapely.Geometry:
        """A closed line on the paint is a hole, and one beside the paint is another part."""
        drawn = self._enclosed(loops) if loops else shapely.Polygon()
        for part in shapely.get_parts(drawn):
            if not paint.covers(part) and (paint & part).area > self._near**2:
                raise self._either(
                    "It has paint within a drawn line, which could be the film or holes in it.",
                    loops,
                    paint,
                )
        return paint ^ drawn if loops else paint

    def _joined(self, lines: Lines) -> tuple[Lines, Lines]:
        """The lines that enclose something, and those that end loose.

        They may come in pieces, in any order, and more than once.
        """

        if not lines:
            return [], []
        arrays = [shapely.get_coordinates(x) for x in lines]
        ends = np.concatenate([x[[0, -1]] for x in arrays])
        firsts = [min(x) for x in scipy.spatial.KDTree(ends).query_ball_point(ends, self._near)]
        pairs = zip(arrays, ends[firsts].reshape(-1, 2, 2), strict=True)
        joined = [shapely.LineString(np.r_[[a], x[1:-1], [b]]) for x, (a, b) in pairs]
        # On a grid of a power of ten, round coordinates stay as they are.
        grid = 10.0 ** np.floor(np.log10(self._near / 1e3))
        pieces = lines_of(shapely.union_all(joined, grid_size=grid))
        faces, bridges, dangles, _ = shapely.polygonize_full(pieces)
        loops = shapely.union_all(shapely.boundary(shapely.get_parts(faces)))
        loose = shapely.union_all([bridges, dangles])
        return lines_of(shapely.line_merge(loops)), lines_of(shapely.line_merge(loose))

    def _enclosed(self, loops: Lines) -> shapely.Geometry:
        """A closed curve inside another is a hole."""
        ends = np.array([x.coords[i] for x in loops for i in (0, -1)]).reshape(-1, 2)
        places, counts = np.unique(ends, axis=0, return_counts=True)
        if (counts > 2).any():
            cause = f"Its curves cross at {self._place(places[counts > 2][0])}."
            if not self._layer_answers:
                cause += " Join them into one outline in the program that drew it."
            raise question(cause, self._layer_answers, previews.drawing([], loops))
        return shapely.build_area(shapely.multilinestrings(loops)) if loops else shapely.Polygon()

    def _with_slits(
        self, area: shapely.MultiPolygon, loose: Lines, slit_mm: float | None
    ) -> shapely.MultiPolygon:
        if not loose:
            return area
        ends = shapely.get_coordinates(shapely.boundary(shapely.MultiLineString(loose)))
        end = max(ends, key=lambda x: area.boundary.distance(shapely.Point(x)) if area else 0)
        cause = f"A curve is not closed at {self._place(end)}."
        picture = previews.drawing([area], loose)
        if area.is_empty and any(mark.pen and not mark.unstyled for mark in self._marks):
            cause += " Close it, unless the film is the stroke itself."
            raise question(cause, [("edges", "paint")], picture)
        if area.is_empty:
            raise question(f"{cause} Close it in the program that drew it.", [], picture)
        # Open curves round the film may be its true edge, with a gap.
        aside = not shapely.MultiLineString(loose).convex_hull.intersects(area)
        if slit_mm is None and not aside:
            width = float(f"{self._size * self._mm / 100:.1g}")
            cause += " If it is an edge, close it."
            cause += " A slit needs a width, and the width 0 leaves open curves out."
            raise question(
                cause, [("slit_mm", width), ("slit_mm", 0), *self._layer_answers], picture
            )
        if aside or not slit_mm:
            self.notes.append(f"Left out: {counted(len(loose), 'open curve')}.")
            return area
        self.notes.append(f"Cut as slits {slit_mm:g} mm wide: {counted(len(loose), 'open curve')}.")
        return areas_of(area - shapely.MultiLineString(loose).buffer(slit_mm / self._mm / 2))

    def _either(self, cause: str, curves: Lines, paint: shapely.Geometry | None = None) -> Question:
        return question(
            f"{cause} Is the film what is painted, or what its curves cut out?",
            [*(("edges", way) for way in EDGES), *self._layer_answers],
            previews.drawing([paint] if paint else [], curves),
        )

    def _place(self, point: tuple[float, ...]) -> str:
        x, y = np.multiply(point, self._mm)
        return f"({x:.4g}, {y:.4g}) mm, with y upward"


def cutouts(pieces: list[shapely.Polygon]) -> list[shapely.Polygon]:
    """What the holes of some pieces cut out, largest first. In a frame, that is the film."""
    holes = [shapely.Polygon(ring) for piece in pieces for ring in piece.interiors]
    cut_out = areas_of(shapely.union_all(holes) - shapely.MultiPolygon(pieces))
    return _largest_first(list(cut_out.geoms))


def _largest_first(polygons: list[shapely.Polygon]) -> list[shapely.Polygon]:
    """Equal ones go from left to right."""
    return sorted(polygons, key=lambda x: (-float(f"{x.area:.6g}"), x.bounds))
