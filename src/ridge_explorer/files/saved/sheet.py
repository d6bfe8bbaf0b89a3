"""A sheet in a saved file. Directors stand in a list of their own, since a sweep shares one."""

import dataclasses
import functools
import math
from typing import Any

import numpy as np

from ridge_explorer.files.saved import tabulated
from ridge_explorer.files.saved.entry import Entry, with_holes
from ridge_explorer.files.saved.tabulated import Tabulated
from ridge_explorer.sheet import grid, sampled
from ridge_explorer.sheet.cutting import Sheet
from ridge_explorer.sheet.director import Angle
from ridge_explorer.sheet.fan import MU_RANGE
from ridge_explorer.sheet.field import DirectorField
from ridge_explorer.sheet.formula import Formula
from ridge_explorer.sheet.hedgehog import Hedgehog
from ridge_explorer.sheet.wedges import Wedges

MOST_DIRECTORS = 100  # each is compiled when the file is opened


class DirectorWriter:
    """Collects the distinct directors of a file."""

    def __init__(self) -> None:
        self.entries: list[dict[str, Any]] = []
        self._indices: dict[object, int] = {}

    def index(self, field: DirectorField) -> int:
        """Where the field's director stands among the `entries`."""
        key = field.angle, field.hub, field.seams
        if key not in self._indices:
            if len(self.entries) == MOST_DIRECTORS:
                raise ValueError(
                    f"A file holds at most {MOST_DIRECTORS} director fields. "
                    "Save the sweep in parts."
                )
            self._indices[key] = len(self.entries)
            self.entries.append(_write_director(field))
        return self._indices[key]


class DirectorReader:
    """The directors of a file, each read when a sheet first asks for it."""

    def __init__(self, entry: Entry) -> None:
        entries = entry.items(MOST_DIRECTORS)
        self._count = len(entries)
        self._read = functools.cache(lambda index: _read_director(entries[index]))

    def at(self, index: Entry) -> Angle:
        """The director with the number that stands at `index`."""
        return self._read(index.whole(0, self._count - 1))


def write(sheet: Sheet, directors: DirectorWriter) -> dict[str, Any]:
    """The entry for a sheet."""
    if not isinstance(sheet, Hedgehog | DirectorField):
        return {"kind": "mu", "mu": sheet}
    arguments = {field.name: getattr(sheet, field.name) for field in dataclasses.fields(sheet)}
    if isinstance(sheet, Hedgehog):
        return {"kind": "hedgehog", **arguments}
    del arguments["angle"]
    return {"kind": "field", "director": directors.index(sheet), **arguments}


def read(entry: Entry, directors: DirectorReader) -> Sheet:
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
        case sampled.Fit(grid=samples):
            return {"kind": "grid", "angles": with_holes(samples.angles)}
    table = field.angle if isinstance(field.angle, Tabulated) else tabulated.tabulate(field)
    return {
        "kind": "polar grid",
        "pole": table.pole,
        "seams": table.seams,
        "angles": table.angles.tolist(),
    }


def _read_director(entry: Entry) -> Angle:
    kind = entry["kind"].one_of(("formula", "wedges", "grid", "polar grid"))
    if kind == "formula":
        return Formula(entry["text"].value)
    if kind == "grid":
        angles = entry["angles"].array(None, None, holes=True)
        return sampled.fit(grid.read(angles, None, "radians", "x"))
    seams = tuple(entry["seams"].array(None, low=0, high=2 * math.pi).tolist())
    if len(seams) > sampled.MOST_SEAMS or np.diff(seams, append=seams[0] + 2 * np.pi).min() <= 0:
        entry["seams"].refuse(f"at most {sampled.MOST_SEAMS} rising angles")
    if kind == "wedges":
        return Wedges(seams, tuple(entry["angles"].array(len(seams), low=-1e6, high=1e6).tolist()))
    x, y = entry["pole"].array(2).tolist()
    if math.hypot(x, y) >= 1:
        entry["pole"].refuse("a point inside the disk")
    return Tabulated((x, y), seams, entry["angles"].array(len(seams), *tabulated.NODES))
