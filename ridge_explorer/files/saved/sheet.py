"""A sheet in a saved file. Directors stand in a list of their own, since a sweep shares one."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ridge_explorer.checks import InputError
from ridge_explorer.files.saved import on_mesh, tabulated
from ridge_explorer.files.saved.entry import Entry, with_holes
from ridge_explorer.files.saved.lists import ListReader, ListWriter
from ridge_explorer.files.saved.on_mesh import Sampling
from ridge_explorer.files.saved.tabulated import Tabulated
from ridge_explorer.film.mesh.triangles import Mesh
from ridge_explorer.sheet.directors.director import Angle
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.directors.wedges import Wedges
from ridge_explorer.sheet.grids import grid_reading, sampled
from ridge_explorer.sheet.grids.grid import Lattice
from ridge_explorer.sheet.materials.order import MU_RANGE
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Sheet

MOST_DIRECTORS = 100  # each is compiled when the file is opened
MOST_SAMPLES = 6_000_000  # in the grids among them
LATTICES = ("in_mm", "in_radii")


def check_directors(sheets: Sequence[Sheet]) -> None:
    """Refuse sheets whose director fields no file can hold."""
    keys = {_key(sheet) for sheet in sheets if isinstance(sheet, DirectorField)}
    samples = sum(angle.grid.angles.size for angle, _, _ in keys if isinstance(angle, sampled.Fit))
    for what, count, most in (
        ("director fields", len(keys), MOST_DIRECTORS),
        ("samples of grids", samples, MOST_SAMPLES),
    ):
        if count > most:
            raise InputError(
                f"A file holds at most {most:,} {what}, and this sweep has {count:,}. "
                "Save it in parts."
            )


def is_exact(field: DirectorField) -> bool:
    """False if a file can hold only samples of its director."""
    return isinstance(field.angle, Formula | Wedges | sampled.Fit | Tabulated)


def _key(field: DirectorField) -> tuple[Angle, tuple[float, float], tuple[float, ...]]:
    return field.angle, field.hub, field.seams


class DirectorWriter:
    """Collects the distinct directors of a file. Those that are sampled add to its `meshes`."""

    def __init__(self, meshes: ListWriter[Mesh]) -> None:
        self.entries: list[dict[str, Any]] = []
        self._meshes, self._compiled = meshes, 0
        self._indices: dict[object, int] = {}

    def index(self, field: DirectorField, on: Sampling | None = None) -> int:
        """Where the field's director stands among the `entries`. A film's is `on` a mesh."""
        if on and not is_exact(field):
            return self.index_of_layer(on)
        return self._index(_key(field), lambda: _write_director(field))

    def index_of_layer(self, own: Formula | Sampling) -> int:
        """Likewise, for a director that is no field."""
        if isinstance(own, Formula):
            return self._index(own, lambda: {"kind": "formula", "text": own.text})
        mesh = {"kind": "mesh", "mesh": self._meshes.index(own.mesh)}
        return self._index(own, lambda: mesh | on_mesh.write(own))

    def _index(self, key: object, write: Callable[[], dict[str, Any]]) -> int:
        if key not in self._indices:
            self._indices[key] = len(self.entries)
            self.entries.append(write())
            self._compiled += not isinstance(key, Sampling)
        if self._compiled > MOST_DIRECTORS:
            raise InputError(
                f"A file holds at most {MOST_DIRECTORS} director fields. Save in parts."
            )
        return self._indices[key]


def director_reader(document: Entry, meshes: ListReader[Mesh]) -> ListReader[Angle]:
    """The directors of a file."""
    found = ListReader(document, "directors", lambda entry: _read_director(entry, meshes))
    if sum(entry["kind"].value != "mesh" for entry in found.entries) > MOST_DIRECTORS:
        document["directors"].refuse(f"a list of at most {MOST_DIRECTORS} entries")
    return found


def write(sheet: Sheet, directors: DirectorWriter, on: Sampling | None = None) -> dict[str, Any]:
    """The entry for a sheet."""
    if not isinstance(sheet, Hedgehog | DirectorField):
        return {"kind": "mu", "mu": sheet}
    arguments = {field.name: getattr(sheet, field.name) for field in dataclasses.fields(sheet)}
    if isinstance(sheet, Hedgehog):
        return {"kind": "hedgehog", **arguments}
    del arguments["angle"]
    return {"kind": "field", "director": directors.index(sheet, on), **arguments}


def read(entry: Entry, directors: ListReader[Angle]) -> Sheet:
    """The sheet that an entry describes."""
    kind = entry["kind"].one_of(("mu", "hedgehog", "field"))
    if kind == "mu":
        return entry["mu"].real(*MU_RANGE)
    if kind == "hedgehog":
        return entry.build(Hedgehog, "kind")
    return entry.build(DirectorField, "kind", "director", angle=directors.at(entry["director"]))


def _write_director(field: DirectorField) -> dict[str, Any]:
    match field.angle:
        case Formula(text=text):
            return {"kind": "formula", "text": text}
        case Wedges(seams=seams, directors=angles):
            return {"kind": "wedges", "seams": seams, "angles": angles}
        case sampled.Fit() as fit:
            series = {name: getattr(fit, name) for name in ("seams", "charge", "inner", "degree")}
            series |= {"misfit": fit.misfit, "pole": (fit.pole.real, fit.pole.imag)}
            return {
                "kind": "grid",
                "angles": with_holes(fit.grid.angles),
                "name": fit.grid.source.name,
                "series": series | {"coefficients": fit.coefficients.tolist()},
            } | {
                name: (lattice.first.real, lattice.first.imag, lattice.spacing)
                for name in LATTICES
                if (lattice := getattr(fit.grid, name))
            }
    table = field.angle if isinstance(field.angle, Tabulated) else tabulated.tabulate(field)
    return {
        "kind": "polar grid",
        "pole": table.pole,
        "seams": table.seams,
        "angles": table.angles.tolist(),
    }


def _read_director(entry: Entry, meshes: ListReader[Mesh]) -> Angle:
    kind = entry["kind"].one_of(("formula", "wedges", "grid", "polar grid", "mesh"))
    if kind == "mesh":
        return on_mesh.read(entry, meshes.at(entry["mesh"]))
    if kind == "formula":
        return Formula(entry["text"].value)
    if kind == "grid":
        return _read_grid(entry)
    seams = _read_seams(entry["seams"])
    if kind == "wedges":
        return Wedges(seams, tuple(entry["angles"].array(len(seams), low=-1e6, high=1e6).tolist()))
    angles = entry["angles"].array(len(seams), *tabulated.NODES)
    return Tabulated(_read_pole(entry["pole"]), seams, angles)


def _read_grid(entry: Entry) -> sampled.Fit:
    name = entry.value.get("name")
    angles = entry["angles"].array(None, None, holes=True)
    lattices = (_read_lattice(entry[key]) if key in entry.value else None for key in LATTICES)
    grid = grid_reading.stored(angles, name[:200] if isinstance(name, str) else "", *lattices)
    if "series" not in entry.value:
        return sampled.fit_on_rings(grid)
    series = entry["series"]
    seams = () if series["seams"].value == [] else _read_seams(series["seams"])
    charge, degree = series["charge"].real(-200, 200), series["degree"].whole(0, 16)
    shape = max(len(seams), 1), sampled.term_count(seams, charge, degree)
    return sampled.Fit(
        grid=grid,
        seams=seams,
        charge=charge,
        inner=series["inner"].real(0, 1),
        degree=degree,
        coefficients=series["coefficients"].array(*shape, low=-1e12, high=1e12),
        misfit=series["misfit"].real(0, 1e3),
        pole=complex(*_read_pole(series["pole"])),
    )


def _read_lattice(entry: Entry) -> Lattice:
    x, y, spacing = entry.array(3, low=-1e9, high=1e9).tolist()
    if spacing <= 0:
        entry.refuse("an x, a y and a spacing above 0")
    return Lattice(complex(x, y), spacing)


def _read_seams(entry: Entry) -> tuple[float, ...]:
    seams = tuple(entry.array(None, low=0, high=2 * math.pi).tolist())
    if len(seams) > sampled.MOST_SEAMS or np.diff(seams, append=seams[0] + 2 * np.pi).min() <= 0:
        entry.refuse(f"at most {sampled.MOST_SEAMS} rising angles")
    return seams


def _read_pole(entry: Entry) -> tuple[float, float]:
    x, y = entry.array(2).tolist()
    if math.hypot(x, y) >= 1:
        entry.refuse("a point inside the disk")
    return x, y
