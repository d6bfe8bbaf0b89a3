"""What a file of the flat sheet is of: a film that need not be solved, and some of its layers."""

from dataclasses import replace
from typing import Any

import numpy as np

from ridge_explorer import checks
from ridge_explorer.film.blueprint import flat_sheet
from ridge_explorer.film.definition import THICKNESS_RANGE, Film
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.pattern import pattern
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import FlatSheet, Shape, flat_sheet_of


def film_of(subject: Shape | Film, specimen: Specimen) -> Film:
    """A film itself or that of a shape. For a cone it has the pattern, on the specimen's ring."""
    if isinstance(subject, Film):
        return subject
    if isinstance(subject, FilmSolution):
        return subject.film
    thickness = np.clip(specimen.thickness_mm / specimen.radius_mm, *THICKNESS_RANGE)
    specimen = replace(specimen, thickness_mm=thickness * specimen.radius_mm)
    return Film(pattern(subject.sheet), specimen, outline="ring")


def sheet_of(subject: Shape | Film, specimen: Specimen) -> FlatSheet:
    """The flat sheet of either."""
    return flat_sheet(subject) if isinstance(subject, Film) else flat_sheet_of(subject, specimen)


def chosen_layers(given: Any, count: int) -> range:
    """One or several of `count` layers, by their numbers. None stands for all."""
    if given is None:
        return range(count)
    items = checks.several("layers", given, count) if np.iterable(given) else [given]
    numbers = sorted(checks.whole("layers", x, 0, count - 1) for x in items)
    if numbers != list(chosen := range(numbers[0], numbers[-1] + 1)):
        checks.refuse("layers", given, "numbers in a row, since each layer lies on the one before")
    return chosen
