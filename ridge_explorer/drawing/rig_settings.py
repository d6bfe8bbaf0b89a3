"""The shifts, turns and forces that change along a sweep, and so tell its shapes apart."""

from collections.abc import Sequence

from ridge_explorer.film.definition import Film
from ridge_explorer.film.rig_columns import Setting, settings_of
from ridge_explorer.film.solution import FilmSolution

MOST_TOLD = 3


def in_words(changes: dict[Setting, list[float]], step: int) -> list[str]:
    """The settings that are `varied`, at one step. Its number stands for too many."""
    told = [name.told(values[step]) for name, values in changes.items()]
    return told if len(told) <= MOST_TOLD else [f"step {step}"]


def varied(subjects: Sequence[object]) -> dict[Setting, list[float]]:
    """The settings that differ between films or shapes, with the value for each. None is 0."""
    films = (x.film if isinstance(x, FilmSolution) else x for x in subjects)
    rows = [settings_of(x) if isinstance(x, Film) else {} for x in films]
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name, 0.0) for row in rows] for name in names}
    return {name: values for name, values in columns.items() if len(set(values)) > 1}
