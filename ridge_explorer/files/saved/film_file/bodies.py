"""The body in a film's file. Its lengths are in mm, or in the film's radii."""

import inspect
import math
from dataclasses import replace
from typing import Any

from ridge_explorer import checks, wording
from ridge_explorer.checks import InputError
from ridge_explorer.files.saved.entry import Entry
from ridge_explorer.files.saved.film_file import directors
from ridge_explorer.files.saved.film_file.beside import Folder, Store
from ridge_explorer.files.saved.film_file.keys import Table
from ridge_explorer.film.definition import Film
from ridge_explorer.film.request import footprint
from ridge_explorer.space.bodies import mesh_body
from ridge_explorer.space.bodies.body import (
    Body,
    Dimension,
    can_rest,
    dimensions_of,
    kind_of,
    kinds,
    over,
)
from ridge_explorer.space.bodies.mesh_body import MeshBody
from ridge_explorer.space.bodies.plate import Plate
from ridge_explorer.space.obstacles import HEAVIEST, Obstacles

MESH = (
    "file",
    "vertices_mm",
    "triangles",
    "mass_g",
    *(option.name for option in mesh_body.OPTIONS),
)


def read(value: Any, radius_mm: float, folder: Folder) -> Body:
    """The body of a table, beside a film of this radius."""
    keys = {name: _keys(kind) for name, kind in kinds().items()} | {"mesh": MESH}
    every = dict.fromkeys(key for own in keys.values() for key in own)
    name = checks.one_of("body.kind", Table(value, "body", ("kind", *every))["kind"], keys)
    table = Table(value, "body", ("kind", *keys[name]))
    if name == "mesh":
        return _mesh(table, folder)
    if name == "plate" and table.which("weight_n", "mass_g") == "mass_g":
        with table.naming():
            return Plate.from_grams(table["mass_g"])
    kind, arguments = kinds()[name], {}
    for size in dimensions_of(kind):
        needed = inspect.signature(kind).parameters[size.name].default is inspect.Parameter.empty
        if key := table.which(*_spellings(size), needed=needed):
            factor = math.pi / 180 if key.endswith("_deg") else 1
            arguments[size.name] = table.real(key) * factor / (radius_mm if "_mm" in key else 1)
    try:
        with table.naming(*arguments):
            return kind(**arguments)
    except InputError as error:
        if "radii" not in str(error):
            raise
        unit = f"Those lengths are in radii of the film, of {wording.number(radius_mm, 4)} mm."
        raise InputError(f"{str(error).rstrip('.')}. {unit}") from None


def read_weight(value: dict[str, Any]) -> float | None:
    """The mass in a table that `read` has taken, if it frees an object."""
    table = Table(value, "body", tuple(value))
    is_free = "mass_g" in table and table["kind"] != "plate"
    return table.real("mass_g", -HEAVIEST, HEAVIEST) if is_free else None


def write(film: Film, obstacles: Obstacles, store: Store) -> dict[str, Any]:
    """The table for the body among a film's obstacles."""
    body = obstacles.body
    assert body
    if isinstance(body, MeshBody):
        table = {"kind": "mesh", "vertices_mm": store.numbers(body.vertices_mm)}
        table["triangles"] = store.numbers(body.triangles)
        unplaced = MeshBody((body.vertices_mm, body.triangles))
        flat = footprint(film, replace(obstacles, body=unplaced))
        return table | ({} if over(unplaced, flat) == over(body, flat) else {"shift_mm": [0, 0, 0]})
    table = {"kind": kind_of(body)}
    for size in dimensions_of(type(body)):
        value, keys = getattr(body, size.name), _spellings(size)
        in_mm = round(value * film.radius_mm, 10)
        if size.angle:
            table |= directors.angle(size.name, value)
        elif not size.unit and in_mm / film.radius_mm == value:
            table[keys[0]] = in_mm
        else:
            table[keys[-1]] = value
    return table


def _spellings(size: Dimension) -> tuple[str, ...]:
    units = ("",) if size.unit else ("_deg", "_rad") if size.angle else ("_mm", "_radii")
    return tuple(size.name + unit for unit in units)


def _keys(kind: type[Body]) -> tuple[str, ...]:
    own = tuple(key for size in dimensions_of(kind) for key in _spellings(size))
    return (*own, "mass_g") if kind is Plate or can_rest(kind) else own


def _mesh(table: Table, folder: Folder) -> MeshBody:
    source: Any
    if table.which("file", "vertices_mm", needed=True) == "file":
        table.which("file", "triangles")
        source = folder.file(table)
    else:
        vertices = table.array("vertices_mm", None, 3)
        corners = Entry(table["triangles"], table.name("triangles"))
        source = vertices, corners.indices(len(vertices), None, 3)
    options = table.options(mesh_body.OPTIONS)
    with table.naming():
        return MeshBody(source, **options)
