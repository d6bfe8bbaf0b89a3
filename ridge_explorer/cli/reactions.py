"""What the command line prints of a film's supports and loads."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ridge_explorer import wording
from ridge_explorer.arrays import Reals
from ridge_explorer.drawing import rig_settings
from ridge_explorer.files.saved.rig import kind_of
from ridge_explorer.film.definition import Film, supports_of
from ridge_explorer.film.rig_columns import components
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.space.rig import Force

Column = tuple[str, str, int, str]  # a key of the table of results, a heading, a width, a format


def columns(films: Sequence[Film]) -> list[Column]:
    """For a sweep: each setting that changes, each support's force with the error, each travel."""
    film = films[0]
    if not supports_of(film):
        return []
    names = [x.column for x in rig_settings.varied(films)]
    names += [*components("reaction", np.zeros((len(film.mount), 3)), "N"), "reaction_error_N"]
    names += components("travel", np.zeros((len(film.loads), 3)), "mm")
    return [(name, name, max(len(name), 11), ".2g" if "error" in name else ".4g") for name in names]


def rounded(shape: object) -> dict[str, float]:
    """Its cells of those columns, without the digits that are far below their error."""
    if not (isinstance(shape, FilmSolution) and supports_of(shape.film)):
        return {}
    travels = shape.travels_mm
    forces = _to_a_tenth_of(shape.reaction_error_n, shape.reactions_n)
    travels = _to_a_tenth_of(1e-3 * abs(travels).max(initial=0), travels)
    return components("reaction", forces, "N") | components("travel", travels, "mm")


def lines(shape: object) -> dict[str, str]:
    """For one shape: the force and the moment of each support, and the travel of each load."""
    if not (isinstance(shape, FilmSolution) and supports_of(shape.film)):
        return {}
    told, error, cells = {}, shape.reaction_error_n, rounded(shape)
    moment_error = shape.reaction_moment_error_n_mm
    moments = _to_a_tenth_of(moment_error, shape.reaction_moments_n_mm)
    for k, support in enumerate(supports_of(shape.film)):
        force = _vector([cells[f"reaction_{k}_{axis}_N"] for axis in "xyz"])
        told[f"mount[{k}], {kind_of(support)}"] = (
            f"reaction {force}{_spread(error)} N, "
            f"moment {_vector(moments[k])}{_spread(moment_error)} N mm"
        )
    for k, load in enumerate(shape.film.loads):
        travel = _vector([cells[f"travel_{k}_{axis}_mm"] for axis in "xyz"])
        is_force = isinstance(load, Force)
        size = f"force {_vector(load.newtons)} N" if is_force else f"pressure {load.pascals:.4g} Pa"
        told[f"loads[{k}]"] = f"{size}, travel {travel}{_spread(shape.travel_error_mm)} mm"
    return told


def _spread(error: float) -> str:
    return f" ± {wording.number(error, 2, 'up')}" if math.isfinite(error) else ""


def _to_a_tenth_of(error: float, values: Reals) -> Reals:
    return values.round(1 - math.floor(math.log10(error))) + 0.0 if error > 1e-200 else values


def _vector(values: Iterable[float]) -> str:
    return f"({', '.join(f'{x + 0.0:.4g}' for x in values)})"
