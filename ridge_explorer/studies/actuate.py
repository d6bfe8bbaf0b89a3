"""`actuate`: the free stroke, the blocked force, and the stroke and the work against a load."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Flags, Reals
from ridge_explorer.checks import InputError
from ridge_explorer.film.definition import Film, stimulus_range, supports_of
from ridge_explorer.film.description import stimulus_in_words
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.solving.progress import STOPPED, Progress, Study, collect
from ridge_explorer.solving.status import Status
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.space.rig import Force, Pin
from ridge_explorer.studies.sweep import LONGEST, Models, sweeping

DIRECTIONS = ("x", "y", "z", "-x", "-y", "-z")
FREE, BLOCKED, LOADED = "free stroke", "blocked force", "stroke against load"
CURVES = ("force_n", "force_error_n", "stroke_mm", "stroke_error_mm", "work_j", "work_error_j")
MOST_LOADS = 1000


class Reading(NamedTuple):
    """One point of a curve. Its `status` is that of the first solve behind it which failed."""

    shape: FilmSolution
    status: Status
    snapped: bool
    force_n: float = math.nan
    force_error_n: float = math.nan
    stroke_mm: float = math.nan
    stroke_error_mm: float = math.nan

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED


@dataclass(frozen=True, eq=False)
class Actuation:
    """A curve from `actuate`. Each array has an entry for each stimulus, or for each load.

    An entry is NaN if a solve behind it did not converge. `rx.table` and `rx.figures.actuator`
    take the whole.

    Attributes:
        film: what was given.
        kind: "free stroke", "blocked force" or "stroke against load".
        ending: why the curve is not whole, or "".
    """

    film: Film
    kind: str
    ending: str = STOPPED
    _readings: tuple[Reading, ...] = field(default=(), kw_only=True)

    @property
    def shapes(self) -> tuple[FilmSolution, ...]:
        """The shape at each entry. Under loads, it is that at the last stimulus."""
        return tuple(x.shape for x in self._readings)

    @property
    def statuses(self) -> tuple[Status, ...]:
        """How the solves behind each entry ended."""
        return tuple(x.status for x in self._readings)

    @property
    def snapped(self) -> Flags:
        """True where the film jumped since the entry before, or under a load during its stroke."""
        return np.array([x.snapped for x in self._readings], bool)

    @property
    def stimuli(self) -> Reals:
        """In the film's `stimulus_unit`. Of one that varies over the film, it is the greatest."""
        return np.array([max(stimulus_range(x.film) or [math.nan]) for x in self.shapes])

    @property
    def force_n(self) -> Reals:
        """With which the film pushes or pulls along the stroke: on the pin, or on the load."""
        return np.array([x.force_n for x in self._readings])

    @property
    def force_error_n(self) -> Reals:
        """The error of `force_n`, from a finer mesh. That of a given load is 0."""
        return np.array([x.force_error_n for x in self._readings])

    @property
    def stroke_mm(self) -> Reals:
        """How far the place has moved since the first stimulus, under the same load."""
        return np.array([x.stroke_mm for x in self._readings])

    @property
    def stroke_error_mm(self) -> Reals:
        """The error of `stroke_mm`, from a finer mesh."""
        return np.array([x.stroke_error_mm for x in self._readings])

    @property
    def work_j(self) -> Reals:
        """The force times the stroke."""
        return 1e-3 * self.force_n * self.stroke_mm + 0.0

    @property
    def work_error_j(self) -> Reals:
        """The error of `work_j`."""
        return 1e-3 * np.abs(self.force_n) * self.stroke_error_mm

    @property
    def message(self) -> str:
        """The result in words."""
        values, errors, name, unit = {
            FREE: (1e-3 * self.stroke_mm, 1e-3 * self.stroke_error_mm, FREE, "m"),
            BLOCKED: (self.force_n, self.force_error_n, BLOCKED, "N"),
            LOADED: (self.work_j, self.work_error_j, "work", "J"),
        }[self.kind]
        told = []
        if np.isfinite(values).any():
            best = int(np.nanargmax(values if self.kind == LOADED else np.abs(values)))
            where = f"at {stimulus_in_words(self.shapes[best].film)}"
            if self.kind == LOADED:
                load = wording.quantity(self.force_n[best], "N")
                where = f"with a stroke of {self.stroke_mm[best]:.3g} mm under {load}"
            size = wording.with_error(values[best], errors[best], unit)
            told.append(f"The {name} reaches {size}, {where}.")
        if snaps := self.snapped.sum():
            told.append(f"The film snaps at {snaps} of the {len(values)} entries.")
        if failed := [x.status for x in self._readings if not x.converged]:
            told.append(f"{len(failed)} of the {len(values)} entries failed. {failed[0].message}")
        return " ".join([*told, self.ending]).strip()

    def __repr__(self) -> str:
        return f"<Actuation: {self.message}>"


def readings_of(curve: Actuation) -> tuple[Reading, ...]:
    """Its points."""
    return curve._readings


def actuate(
    film: Film,
    stimuli: Iterable[Any],
    place: Any,
    along: str,
    *,
    blocked: bool = False,
    loads_n: Iterable[float] | None = None,
    obstacles: Obstacles | None = None,
    progress: Progress = False,
) -> Actuation:
    """One of an actuator's three curves. By default it is the free stroke at each stimulus.

    Args:
        film: of layers, with the clamps or pins that hold it. It keeps its own loads.
        stimuli: one history, of anything that `Film.at` takes. The stroke counts from the first.
        place: the part that moves, such as "right", as for a `Force`.
        along: the direction in which its stroke counts: "x", "y", "z", "-x", "-y" or "-z".
        blocked: True for the force at each stimulus on a pin, which keeps the place where it is
            at the first. The pin holds only along the stroke.
        loads_n: forces against the stroke, in newtons, for the stroke and the work under each.
            Each is put on a new film, which then goes through all the `stimuli`.
        obstacles: as for `solve`.
        progress: True to show a bar, or a function of the share done that returns False to stop.

    Example::

        clamp = rx.Clamp("left")
        strip = rx.Film([rx.Layer(ink, 0.2)], outline=(30, 2), mount=clamp, gravity=False)
        print(rx.actuate(strip, [25, 60, 100], "right", "-x", blocked=True).force_n)
    """
    checks.instance("film", film, Film)
    films = [film.at(x) for x in checks.several("stimuli", stimuli, LONGEST, least=2)]
    study = actuating(films, place, along, blocked, loads_n, obstacles)
    _, nothing = next(study)
    return replace([nothing, *collect(study, progress)][-1], film=film)  # type: ignore[type-var, return-value]


def actuating(
    films: Sequence[Film],
    place: Any,
    along: str,
    blocked: bool,
    loads_n: Iterable[float] | None,
    obstacles: Obstacles | None,
) -> Study[Actuation]:
    """`actuate` as a study. The first result is empty, and comes once the request is checked."""
    if not supports_of(films[0]):
        checks.refuse("mount", films[0].mount, "a list of Clamps or Pins, to hold the actuator")
    axis = checks.one_of("along", along, DIRECTIONS)[-1]
    way = np.eye(3)["xyz".index(axis)] * (-1 if along[0] == "-" else 1)
    if checks.flag("blocked", blocked) and loads_n is not None:
        raise InputError("A blocked film has no stroke under a load. Ask for one curve at a time.")
    given = [0.0] if loads_n is None else checks.several("loads_n", loads_n, MOST_LOADS)
    loads = [checks.real("loads_n", x, 0, 1e6, unit=" N") for x in given]
    kind = BLOCKED if blocked else FREE if loads_n is None else LOADED
    _check_moves(films[0], place, axis)

    def sweep_under(load: float, some: Sequence[Film] = films) -> Models:
        pull = Force(place, -load * way)
        return Models([replace(x, loads=[*x.loads, pull]) for x in some], None, obstacles)

    sweep_under(max(loads))  # so that a load which nothing bears is refused before any work
    found = Actuation(films[0], kind)
    yield 0.0, found
    if blocked:
        readings = _blocked(sweep_under(0, films[:1]), films, way, obstacles)
    elif kind == FREE:
        readings = _strokes(sweep_under(0), way, 0.0)
    else:
        readings = _last_strokes([(sweep_under(x), x) for x in loads], way)
    for share, reading in readings:
        if reading:
            found = replace(found, _readings=(*found._readings, reading))
        yield share, found if reading else None
    yield 1.0, replace(found, ending="")


def _check_moves(film: Film, place: Any, axis: str) -> None:
    """A place that a support holds along the stroke is contradicted by a pin that is moved."""
    replace(film, loads=[*film.loads, Force(place, (0, 0, 0))])
    try:
        replace(film, mount=[*film.mount, _pin(place, axis, 1234.5)])
    except InputError:
        checks.refuse("place", place, f"a part of the film that no support holds along {axis}")


def _pin(place: Any, axis: str, shift_mm: float) -> Pin:
    shift = [shift_mm * (x == axis) for x in "xyz"]
    return Pin(place, shift_mm=shift, slides="xyz".replace(axis, ""))


def _strokes(models: Models, way: Reals, load: float) -> Study[Reading]:
    """Of the last load's place, along one sweep."""
    first = None
    for share, shape in sweeping(models):
        if not shape:
            yield share, None
            continue
        first = first or shape
        reading = Reading(
            shape, (shape if first.converged else first).status, shape.snapped, load, 0.0
        )
        if reading.converged:
            stroke = float((shape.travels_mm[-1] - first.travels_mm[-1]) @ way) + 0.0
            error = 0.0 if shape is first else shape.travel_error_mm + first.travel_error_mm
            reading = reading._replace(stroke_mm=stroke, stroke_error_mm=error)
        yield share, reading


def _last_strokes(sweeps: list[tuple[Models, float]], way: Reals) -> Study[Reading]:
    """The whole stroke of each sweep, under its load."""
    for index, (models, load) in enumerate(sweeps):
        seen = []
        for share, reading in _strokes(models, way, load):
            seen += [reading] if reading else []
            yield (index + share) / len(sweeps), None
        yield (index + 1) / len(sweeps), seen[-1]._replace(snapped=any(x.snapped for x in seen))


def _blocked(
    free: Models, films: Sequence[Film], way: Reals, obstacles: Obstacles | None
) -> Study[Reading]:
    """The pin is set where the place rests in the one `free` solve, and so starts with no force."""
    for _, rest in sweeping(free):  # noqa: B007
        yield 0.0, None
    assert rest
    if not rest.converged:
        yield 1.0, Reading(rest, rest.status, False)
        return
    axis = int(np.abs(way).argmax())
    pin = _pin(rest.film.loads[-1].place, "xyz"[axis], rest.travels_mm[-1, axis])
    pinned = [replace(x, mount=[*x.mount, pin]) for x in films]
    for share, shape in sweeping(Models(pinned, None, obstacles)):
        if not shape:
            yield share, None
            continue
        reading = Reading(shape, shape.status, shape.snapped, stroke_mm=0.0, stroke_error_mm=0.0)
        if shape.converged:
            force = float(-shape.reactions_n[-1] @ way)
            reading = reading._replace(force_n=force, force_error_n=shape.reaction_error_n)
        yield share, reading
