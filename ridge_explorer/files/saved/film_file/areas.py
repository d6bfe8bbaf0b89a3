"""An outline, a hole or a region in a film's file: a rectangle, a disk, a polygon or a drawing."""

from typing import Any

import numpy as np
import shapely

from ridge_explorer.checks import InputError
from ridge_explorer.files.saved.entry import Entry
from ridge_explorer.files.saved.film_file.beside import Folder, Store
from ridge_explorer.files.saved.film_file.keys import SHAPES, Table, placing
from ridge_explorer.reading import drawings
from ridge_explorer.sheet import regions

SEGMENTS = 64  # in a quarter of a circle; its area is then short by 1e-4
OPTIONS = tuple(option.name for option in drawings.OPTIONS)
AREA = (*SHAPES, "centre_mm", "holes")
OUTLINE = (*AREA, "slits_mm", "of_specimen", *OPTIONS)


class Areas:
    """Reads the `outline` of one file, and then the areas that lie on it."""

    def __init__(self, outline: Table, folder: Folder) -> None:
        self._outline, self._folder = outline, folder

    def outline(self) -> dict[str, Any]:
        """The arguments `outline` and `slits` of `Film`."""
        table, found = self._outline, dict[str, Any]()
        if table.values.get("slits_mm", []) != []:
            found["slits"] = [Entry(*x).curve(2) for x in table.each("slits_mm")]
        if "of_specimen" in table:
            table.allow(("of_specimen", "slits_mm"), "with of_specimen")
            found["outline"] = Entry(table["of_specimen"], table.name("of_specimen")).one_of(
                regions.NAMES
            )
        elif table.values.keys() - {"slits_mm"}:
            found["outline"] = self._area(table)
        return found

    def polygons(self, table: Table, key: str) -> list[shapely.Polygon]:
        """The area at a key, or each of a list."""
        return [self.polygon(*x) for x in table.each(key)]

    def polygon(self, value: Any, place: str) -> shapely.Polygon:
        """The area whose table stands at a `place`."""
        found = self._area(Table(value, place, (*AREA, *OPTIONS)))
        return found.polygon_mm if isinstance(found, drawings.Outline) else found

    def _area(self, table: Table) -> shapely.Polygon | drawings.Outline:
        kind = table.which(*SHAPES, needed=True)
        if kind != "file":
            table.allow((*AREA, "slits_mm"), f"with {kind}, only with a file")
        if kind == "polygon_mm":
            table.which("polygon_mm", "centre_mm")
        centre = table.array("centre_mm", 2) if "centre_mm" in table else np.zeros(2)
        if kind == "rectangle_mm":
            area = _rectangle(table.array(kind, 2, low=1e-5), centre)
        elif kind == "disk_diameter_mm":
            area = _disk(table.real(kind, 1e-5, 1e6), centre)
        elif kind == "polygon_mm":
            area = shapely.Polygon(Entry(table[kind], table.name(kind)).curve(3))
            if not area.is_valid and table is not self._outline:  # that may have slits drawn in
                table.refuse(kind, f"a valid polygon ({shapely.is_valid_reason(area)})")
        else:
            drawing = self._drawing(table)
            if not table.given("centre_mm", "holes"):
                return drawing
            area = shapely.transform(drawing.polygon_mm, lambda points: points + centre)
        return self._pierced(area, table) if table.values.get("holes", []) != [] else area

    def _drawing(self, table: Table) -> drawings.Outline:
        """Each drawing is centred by itself, so two could part without a word."""
        options, path = table.options(drawings.OPTIONS), self._folder.file(table)
        if "centre_mm" in table:
            table.which("centre_mm", "keep_origin")
            options["keep_origin"] = False
        elif table is not self._outline:
            is_centred = "file" in self._outline and not self._outline.values.get("keep_origin")
            if is_centred or not options.get("keep_origin"):
                raise InputError(
                    f"{table.place} is a drawing, and needs a place on the outline. Give it "
                    "centre_mm, or give keep_origin = true for it and for a drawn outline."
                )
        with table.naming():
            return drawings.load_outline(path, **options)

    def _pierced(self, area: shapely.Polygon, table: Table) -> shapely.Polygon:
        """A hole may also be a notch in the edge."""
        holes = self.polygons(table, "holes")
        with placing(table.place):
            solid = area if area.is_valid else regions.polygon_of(area)
        for hole, (_, place) in zip(holes, table.each("holes"), strict=True):
            if not solid.intersection(hole).area:
                raise InputError(f"{place} is outside {table.place}.")
        whole = shapely.Polygon(solid.exterior, [*solid.interiors, *(x.exterior for x in holes)])
        if whole.is_valid and not any(x.interiors for x in holes):
            return whole
        whole = solid.difference(shapely.union_all(holes))
        if whole.is_empty or not isinstance(whole, shapely.Polygon):
            raise InputError(f"{table.name('holes')} must leave {table.place} in one piece.")
        return whole


def write(polygon: shapely.Polygon, store: Store, *, is_outline: bool) -> dict[str, Any]:
    """The table for an area. Only the rings of an outline are turned the right way on reading."""
    outer, *holes = (_ring(x, store, is_outline) for x in (polygon.exterior, *polygon.interiors))
    return outer | ({"holes": holes} if holes else {})


def _ring(ring: shapely.LinearRing, store: Store, either_way: bool) -> dict[str, Any]:
    """A rectangle or a disk, if that gives the very same points."""
    low, high = np.reshape(ring.bounds, (2, 2))
    size, centre = (high - low).round(10), ((low + high) / 2).round(10) + 0.0
    for key, value, made in (
        ("rectangle_mm", size.tolist(), _rectangle(size, centre)),
        ("disk_diameter_mm", float(size[0]), _disk(size[0], centre)),
    ):
        if ring == made.exterior or (either_way and ring == made.exterior.reverse()):
            return {key: value} | ({"centre_mm": centre.tolist()} if centre.any() else {})
    corners = ring.coords[:-1]
    return {"polygon_mm": store.numbers(ring.coords[:] if corners[0] == corners[-1] else corners)}


def _rectangle(size: Any, centre: Any) -> shapely.Polygon:
    return shapely.box(*(centre - size / 2), *(centre + size / 2))


def _disk(diameter: float, centre: Any) -> shapely.Polygon:
    return shapely.Point(centre).buffer(diameter / 2, quad_segs=SEGMENTS)
