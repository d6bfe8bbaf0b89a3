"""What happens to a film as it is activated and relaxed again.

The path stays on one mesh, so that a change of mesh is never taken for a snap. A step in which
something changes is halved until the place is known.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import linalg

from ridge_explorer.film.mesh.layout import FINER, layout_of
from ridge_explorer.film.model import FilmModel
from ridge_explorer.film.activation import amplitude
from ridge_explorer.film.solution import FilmSolution, iterate_of, with_error
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.continuation import Continuation, reporting
from ridge_explorer.solving.model import Scope, Steps
from ridge_explorer.solving.progress import Study
from ridge_explorer.studies.events.records import (
    ENDINGS,
    Event,
    Events,
    TripStep,
    added,
    changes,
    conditions_of,
    recorded,
    with_shift,
)
from ridge_explorer.tolerances import FILM_EVENT_BRACKET

STRIDE = 0.05  # between stations, in the amplitude
FIRST = 0.2  # times t/L; the amplitude at which a path starts, well before any film buckles
BUCKLED = 0.05  # of the thickness; the height from which a film counts as buckled
SNAP = 0.02  # of the film's radius; the least motion that can be a snap
STEADY = 4  # radii per unit of amplitude; a film that moves faster may have snapped
CHANGES = {"instability": "flattening", **ENDINGS}


def trace(top: FilmModel, specimen: Specimen | None, friction: float) -> Study[Events]:
    """`events` for a film. Each result holds all that is known so far."""
    chosen = yield from reporting(Continuation[FilmSolution]().to(top), (0.0, None))
    if not chosen.converged and (last := chosen.last_converged):
        steps = Continuation(last).to(replace(top, film=last.film))
        chosen = yield from reporting(steps, (0.0, None))
    if not chosen.converged:  # no mesh is known to be fine enough, so none is followed
        yield 1.0, Events(message=f"The film finds no shape. {chosen.status.message}")
        return
    fineness, error = iterate_of(chosen).fineness, chosen.energy_error
    trip = _round_trip(replace(top, fineness=fineness), friction, STRIDE, error)
    so_far = yield from recorded(trip, specimen, friction, 0.05, 0.35)

    finer: tuple[Event, ...] = ()
    if so_far.events:
        fine = replace(top, fineness=FINER * fineness)
        for trip_step in _round_trip(fine, friction, 2 * STRIDE, error):
            finer = added(finer, trip_step.events)
            yield 0.35 + 0.65 * trip_step.share, None
    shifted = tuple(with_shift(event, so_far.events, finer, FINER) for event in so_far.events)
    yield 1.0, replace(so_far, events=shifted)


def _round_trip(top: FilmModel, friction: float, stride: float, error: float) -> Iterator[TripStep]:
    """From flat to the `top` and back. Each shape is on the top's mesh, and has its `error`."""
    layout, end = layout_of(top.film), amplitude(top.mu)
    sizes = [min(FIRST * layout.thickness / layout.radius, abs(end) / 2)]
    while sizes[-1] + 1.3 * min(stride, sizes[-1]) < abs(end):
        sizes.append(sizes[-1] + min(stride, sizes[-1]))
    up = [*(math.copysign(size, end) for size in sizes), end]

    def solved(at: float, start: FilmSolution | None) -> Steps[Any, FilmSolution]:
        film = top.film if at == end else top.at(activation_at(at))
        return Continuation(start).to(replace(top, film=film, scope=Scope.BRANCH, locating=True))

    here, now = None, 0.0
    goals = [*up, *up[-2::-1]]
    for index, goal in enumerate(goals):
        share, rising, pending = index / len(goals), index < len(up), [goal]
        while pending:
            there = yield from reporting(solved(pending[-1], here), TripStep(share, rising))
            there = with_error(there, error)
            if not there.converged:
                yield TripStep(share, rising, there, (), there.mu)
                return
            step = abs(pending[-1] - now)
            kinds = _changes(here or there, there, step, friction)
            if kinds and step > FILM_EVENT_BRACKET * abs(now):
                pending.append((pending[-1] + now) / 2)
                continue
            before, here, now = here or there, there, pending.pop()
            mu = (before.mu + here.mu) / 2 if kinds else math.nan
            if kinds or not pending:
                events = [Event(kind, mu, rising, math.nan, before, here) for kind in kinds]
                yield TripStep(share, rising, here, events)
            if kinds:  # what was pending belonged to the change that is now behind
                pending = pending[:1]
        if here and index == len(up) - 1:
            yield TripStep(share, False, here)


def _changes(before: FilmSolution, after: FilmSolution, step: float, friction: float) -> list[str]:
    """The kinds of event between two shapes that are a `step` apart in the amplitude."""
    was, now = (_conditions(shape, friction) for shape in (before, after))
    snapped = _motion(before, after) > max(SNAP, STEADY * step)
    return ["snap"] * snapped + changes(was, now, CHANGES)


def _conditions(shape: FilmSolution, friction: float) -> frozenset[str]:
    points = shape.points_mm - shape.points_mm.mean(0)
    normal = np.linalg.eigh(points.T @ points)[1][:, 0]
    buckled = np.ptp(points @ normal) > BUCKLED * shape.film.specimen.thickness_mm
    return conditions_of(shape, friction) | frozenset(["instability"] * bool(buckled))


def _motion(one: FilmSolution, other: FilmSolution) -> float:
    """How far any point moves, apart from a rigid motion, over the film's radius."""
    a, b = (points - points.mean(0) for points in (iterate_of(x).points for x in (one, other)))
    turned = a @ linalg.orthogonal_procrustes(a, b)[0]
    return float(np.linalg.norm(turned - b, axis=1).max() / iterate_of(one).elements.layout.radius)
