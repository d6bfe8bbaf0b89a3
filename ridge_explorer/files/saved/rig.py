"""A film's supports and loads in a saved file."""

from typing import Any

import shapely

from ridge_explorer.files.saved.entry import Entry
from ridge_explorer.files.saved.layers import polygon_of, rings_of
from ridge_explorer.film.definition import Film
from ridge_explorer.film.rigging import MOST, Loads, Supports
from ridge_explorer.space import places
from ridge_explorer.space.rig import Clamp, Force, Load, Pin, Pressure, Support

SUPPORTS = {"clamp": Clamp, "pin": Pin}
# The kinds of geometry that have parts, with the kind of those.
SEVERAL = {"MultiPoint": "Point", "MultiLineString": "LineString", "MultiPolygon": "Polygon"}
KINDS = (*SEVERAL, *SEVERAL.values(), "LinearRing", "GeometryCollection")
DEEPEST = 32  # collections within collections


def kind_of(support: Support) -> str:
    """Its key in `SUPPORTS`."""
    return "clamp" if isinstance(support, Clamp) else "pin"


def parts_of(place: shapely.Geometry) -> list[shapely.Geometry]:
    """Those of a collection that are not empty."""
    return [x for x in shapely.get_parts(place) if not x.is_empty]


def write(film: Film) -> dict[str, Any]:
    """The keys "mount" and "forces". In version 2, "loads" has another meaning."""
    return {"mount": write_mount(film.mount), "forces": write_loads(film.loads)}


def read(entry: Entry) -> dict[str, Any]:
    """The arguments `mount` and `loads` of `Film`."""
    loads = read_loads(entry["forces"]) if "forces" in entry.value else ()
    return {"mount": read_mount(entry["mount"]), "loads": loads}


def write_mount(mount: str | Supports | None) -> Any:
    """A name, or an entry for each support."""
    return (
        [{"kind": kind_of(x), **_arguments(x)} for x in mount]
        if isinstance(mount, tuple)
        else mount
    )


def read_mount(entry: Entry) -> Any:
    """The inverse of `write_mount`."""
    if not isinstance(entry.value, list):
        return entry.value
    return tuple(_built(x, SUPPORTS[x["kind"].one_of(SUPPORTS)]) for x in entry.items(MOST))


def write_loads(loads: Loads) -> list[dict[str, Any]]:
    """An entry for each."""
    return list(map(_arguments, loads))


def read_loads(entry: Entry) -> Loads:
    """The inverse of `write_loads`."""
    return tuple(
        _built(x, Pressure if isinstance(x.value, dict) and "pascals" in x.value else Force)
        for x in entry.items(MOST)
    )


def _arguments(item: Support | Load) -> dict[str, Any]:
    return vars(item) | {"place": _write_place(item.place)}


def _built(entry: Entry, kind: Any) -> Any:
    place = entry["place"]
    is_name = isinstance(place.value, str | None)
    return entry.build(kind, "kind", place=place.value if is_name else _geometry(place))


def _write_place(place: Any) -> Any:
    if isinstance(place, str | None):
        return place
    if hasattr(place, "geoms"):
        return {"kind": place.geom_type, "parts": list(map(_write_place, parts_of(place)))}
    points = rings_of(place) if place.geom_type == "Polygon" else place.coords[:]
    return {"kind": place.geom_type, "points": points}


def _geometry(entry: Entry, kinds: tuple[str, ...] = KINDS, depth: int = 0) -> shapely.Geometry:
    kind = entry["kind"].one_of(kinds)
    if kind == "Point":
        return shapely.Point(entry["points"].array(1, 2)[0])
    if kind == "Polygon":
        return polygon_of(entry["points"])
    if kind in ("LineString", "LinearRing"):
        return getattr(shapely, kind)(entry["points"].curve(2 if kind == "LineString" else 4))
    if depth > DEEPEST:
        entry.refuse(f"at most {DEEPEST} collections deep")
    allowed = (SEVERAL[kind],) if kind in SEVERAL else KINDS
    parts = entry["parts"].items(places.MOST_POINTS)
    return getattr(shapely, kind)([_geometry(x, allowed, depth + 1) for x in parts])
