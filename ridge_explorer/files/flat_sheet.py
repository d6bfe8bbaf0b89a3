"""What the files of the flat sheet share."""

from dataclasses import replace

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.definition import THICKNESS_RANGE, Film
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.pattern import pattern
from ridge_explorer.sheet.specimen import Specimen


def film_of(shape: Solution | FilmSolution, specimen: Specimen) -> Film:
    """A film's own, or one with the pattern and the outline of a cone."""
    if isinstance(shape, FilmSolution):
        return shape.film
    thickness = np.clip(specimen.thickness_mm / specimen.radius_mm, *THICKNESS_RANGE)
    specimen = replace(specimen, thickness_mm=thickness * specimen.radius_mm)
    return Film(pattern(shape.sheet), specimen, outline="ring")


def alignment_marks(points: Reals) -> list[Reals]:
    """Crosses just outside three corners of the box round `points`. Three show a mirror image."""
    low, high = points.min(0), points.max(0)
    arm = 0.015 * (high - low).max()
    low, high = low - 1.5 * arm, high + 1.5 * arm
    centres = np.array([[low[0], high[1]], high, [high[0], low[1]]])
    return [centre + arm * np.array([-axis, axis]) for centre in centres for axis in np.eye(2)]
