"""A director in a film's file: that of a layer, or a pattern with its stretch."""

import math
import re
from dataclasses import fields
from typing import Any

import numpy as np

from ridge_explorer.files.saved import layers
from ridge_explorer.files.saved.film_file.beside import Folder, Store
from ridge_explorer.files.saved.film_file.keys import DIRECTOR, Table, placing
from ridge_explorer.film.definition import Film
from ridge_explorer.reading import grids
from ridge_explorer.reading.file import File
from ridge_explorer.sheet.directors.combed import Combed
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.field_file import load_field
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Pattern
from ridge_explorer.sheet.raster import Raster

UNSTRETCHED = [("lambda1", 1), ("nu", 1)]  # the defaults in a layer, which does not use them
MARKS = {"defects": 3, "strokes": 4}  # of a combed director, with the numbers in each
ALPHA = ("alpha_deg", "alpha_rad")
OF_ANY = ("lambda1", "nu", "s0", "core")
OF_A_FIELD = (*OF_ANY, "hub", "weights", "seams_deg", "seams_rad", "turn_deg", "turn_rad")
OF_A_GRID = ("mask", *(option.name for option in grids.OPTIONS))
PATTERN = (*ALPHA, "director_rad", "file", *OF_A_FIELD, *OF_A_GRID)


def of_layer(layer: Table, folder: Folder) -> Any:
    """The argument `director` of `Layer`."""
    base = _uncombed(layer, folder)
    marks = {
        key: layer.array(key, None, length).tolist()
        for key, length in MARKS.items()
        if key in layer and layer[key] != []
    }
    with layer.naming("director"):
        return Combed(base, **marks) if marks else base


def _uncombed(layer: Table, folder: Folder) -> Any:
    key = layer.which(*DIRECTOR, "pattern")
    if key is None:
        return 0.0
    if key == "pattern":
        table = layer.table(key, PATTERN)
        return pattern(table, table.values.get("lambda1", 1.0), folder)
    given, factor = layer[key], math.pi / 180 if key == "director_deg" else 1
    if isinstance(given, str):
        return _formula(layer).text
    if isinstance(given, list):
        return layer.array(key, None, None) * factor
    if isinstance(given, dict):
        return _grid(layer.table(key, ("file", "variable", "decimal")), folder) * factor
    return given if isinstance(given, Raster) or callable(given) else layer.real(key) * factor


def pattern(table: Table, lambda1: Any, folder: Folder) -> Pattern:
    """The pattern of a table, at one stretch."""
    kind = table.which(*ALPHA, "director_rad", "file", needed=True)
    given = table.given(*OF_ANY[1:], "hub", "weights") | table.angles("seams", "turn")
    if kind in ALPHA:
        table.allow((kind, *OF_ANY), f"with {kind}")
        with table.naming("alpha"):
            return Hedgehog(table.angles("alpha")["alpha"], lambda1, **given)
    if kind == "file":
        path, given = folder.file(table), given | table.options(grids.OPTIONS)
        mask = folder.file(table, "mask") if "mask" in table else None
        with table.naming("seams", "turn"):
            return load_field(path, lambda1, mask=mask, **given)
    table.allow(("director_rad", *OF_A_FIELD), "with director_rad, only with a file")
    angle = table["director_rad"] if callable(table["director_rad"]) else _formula(table)
    with table.naming("seams", "turn"):
        return DirectorField(angle, lambda1, **given)


def _formula(table: Table) -> Formula:
    text = table.text("director_rad")
    if re.fullmatch(r"[-+\s]*\d{2,}[.\d\s]*", text):
        table.refuse("director_rad", f'in radians; for degrees write "{text.strip()} deg"')
    with placing(table.name("director_rad")):
        return Formula(text)


def _grid(table: Table, folder: Folder) -> Any:
    file = File.at(folder.file(table), grids.LARGEST)
    options = table.options(grids.OPTIONS)
    with table.naming():
        found = grids.read_table(file, **options)
    if found.axis or found.down is not None or found.across is not None or found.mask is not None:
        table.refuse("file", "bare numbers; give one with coordinates as pattern = { file = ... }")
    return found.values


def angle(name: str, radians: Any) -> dict[str, Any]:
    """An angle or several, in degrees if a round number of them is the very same."""
    degrees = np.degrees(radians).round(9)
    if np.array_equal(degrees * (math.pi / 180), radians):
        return {f"{name}_deg": degrees.tolist()}
    return {f"{name}_rad": np.asarray(radians).tolist()}


def write_of_layer(film: Film, layer: int, store: Store) -> dict[str, Any]:
    """The keys for the director of one of a film's layers."""
    director = layers.fitted(film.layers[layer].director, film)
    if not isinstance(director, Combed):
        return _write_uncombed(director, film, layer, store)
    marks = {key: [*map(list, rows)] for key in MARKS if (rows := getattr(director, key))}
    return _write_uncombed(director.base, film, layer, store) | marks


def _write_uncombed(director: Any, film: Film, layer: int, store: Store) -> dict[str, Any]:
    if isinstance(director, float):
        return angle("director", director)
    if isinstance(director, str):
        return {"director_rad": director}
    if isinstance(director, Raster):
        written = store.samples(director)
        return (
            angle("director", written) if isinstance(written, list) else {"director_rad": written}
        )
    if isinstance(director, Pattern):
        table = write_pattern(director, film, layer, store).items()
        return {"pattern": {key: x for key, x in table if (key, x) not in UNSTRETCHED}}
    index = store.shared.directors.index_of_layer(layers.fine_sampling(film, layer))
    return {"director_rad": store.director(index)}


def write_pattern(own: Pattern, film: Film, layer: int, store: Store) -> dict[str, Any]:
    """The table for the pattern of a film, or of one of its layers."""
    if isinstance(own, Hedgehog):
        table = angle("alpha", own.alpha)
    elif isinstance(own.angle, Formula):
        table = {"director_rad": own.angle.text}
    else:
        index = store.shared.directors.index(own, layers.fine_sampling(film, layer))
        table = {"director_rad": store.director(index)}
    for field in fields(own)[1:]:
        if (value := getattr(own, field.name)) != field.default or field.name == "nu":
            is_angle = field.name in ("seams", "turn")
            table |= angle(field.name, value) if is_angle else {field.name: value}
    return table
