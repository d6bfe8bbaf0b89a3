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

from ridge_explorer.arrays import Reals
from ridge_explorer.film.activation import amplitude, curl, partway
from ridge_explorer.film.definition import has_layers, unactivated
from ridge_explorer.film.mesh.layout import FINER, layout_of
from ridge_explorer.film.model import FilmModel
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
UNSYMMETRIC = 0.05  # of the curvature; so much of a kind that no layer asks for breaks a symmetry
STEEP = 8  # the least power of the strain with which that part grows, if it is an instability


def trace(top: FilmModel, specimen: Specimen | None, friction: float) -> Study[Events]:
    """`events` for a film. Each result holds all that is known so far."""
    chosen = yield from reporting(Continuation[FilmSolution]().to(top), (0.0, None))
    if not chosen.converged and (last := chosen.last_converged):
        steps = Continuation(last).to(replace(top, film=last.film))
        chosen = yield from reporting(steps, (0.0, None))
    if not chosen.converged:  # no mesh is known to be fine enough, so none is followed
        yield 1.0, Events(message=f"The film finds no shape. {chosen.status.message}")
        return
    fineness, known = iterate_of(chosen).fineness, iterate_of(chosen).accuracy
    assert known
    error = known.error, *known[4:]  # all but that of a squeeze
    top = replace(top, layout=iterate_of(chosen).elements.layout)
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


def _round_trip(
    top: FilmModel, friction: float, stride: float, error: tuple[float, ...]
) -> Iterator[TripStep]:
    """From flat to the `top` and back. Each shape is on the top's mesh, and has its errors."""
    layout, end = layout_of(top.film), amplitude(top.mu)
    sizes = [min(FIRST * layout.thickness / layout.radius, abs(end) / 2)]
    while sizes[-1] + 1.3 * min(stride, sizes[-1]) < abs(end):
        sizes.append(sizes[-1] + min(stride, sizes[-1]))
    up = [*(math.copysign(size, end) for size in sizes), end]

    def solved(at: float, start: FilmSolution | None) -> Steps[Any, FilmSolution]:
        share = (at / end) ** (1 + has_layers(top.film))  # a stimulus goes like the strain
        film = partway(unactivated(top.film), top.film, share)
        return Continuation(start).to(replace(top, film=film, scope=Scope.BRANCH, locating=True))

    here, now = None, 0.0
    goals = [*up, *up[-2::-1]]
    for index, goal in enumerate(goals):
        share, rising, pending = index / len(goals), index < len(up), [goal]
        while pending:
            there = yield from reporting(solved(pending[-1], here), TripStep(share, rising))
            there = with_error(there, *error)
            if not there.converged:
                yield TripStep(share, rising, there, (), there.mu)
                return
            step = abs(pending[-1] - now)
            located = step <= FILM_EVENT_BRACKET * abs(now)
            kinds = _changes(here or there, there, friction, located=located)
            if kinds and not located:
                pending.append((pending[-1] + now) / 2)
                continue
            before, here, now = here or there, there, pending.pop()
            mu = (before.mu + here.mu) / 2 if kinds else math.nan
            if kinds or not pending:
                events = [Event(kind, mu, rising, math.nan, before, here) for kind in kinds]
                yield TripStep(share, rising, here, events)
            if located:  # what was pending belonged to the change that is now behind
                pending = pending[:1]
        if here and index == len(up) - 1:
            yield TripStep(share, False, here)


def _changes(
    before: FilmSolution, after: FilmSolution, friction: float, *, located: bool
) -> list[str]:
    """The kinds of event between two shapes. If `located`, they are as near as they will be."""
    was, now = (_conditions(shape, friction) for shape in (before, after))
    first, last = amplitude(before.mu), amplitude(after.mu)
    turn = curl(before.film, after.film) * iterate_of(after).elements.layout.radius
    kinds = ["snap"] * (_motion(before, after) > max(SNAP, STEADY * abs(last - first) + 2 * turn))
    old, new = _asymmetry(before), _asymmetry(after)
    if (old > UNSYMMETRIC) != (new > UNSYMMETRIC):
        growth = abs(new - old) / UNSYMMETRIC
        if not located or growth > STEEP * abs(last**2 - first**2) / last**2:
            kinds.append("instability" if new > old else "recovery")
    return kinds + changes(was, now, CHANGES)


def _conditions(shape: FilmSolution, friction: float) -> frozenset[str]:
    points = shape.points_mm - shape.points_mm.mean(0)
    normal = np.linalg.eigh(points.T @ points)[1][:, 0]
    buckled = np.ptp(points @ normal) > BUCKLED * shape.film.specimen.thickness_mm
    buckled &= not _natural_curvatures(shape).any()
    return conditions_of(shape, friction) | frozenset(["instability"] * bool(buckled))


def _natural_curvatures(shape: FilmSolution) -> Reals:
    """The sizes of the mean one, of the deviator's mean, and of all. Rounding's are made 0."""
    point = iterate_of(shape)
    natural, areas = point.rest.natural_curvature, point.elements.quadrature.areas
    parts = *natural, np.abs(natural).sum(0)
    sizes = np.abs([np.average(x, weights=areas) for x in parts])
    return np.asarray(sizes * (sizes > 1e-3 * sizes[2] + 1e-9))


def _asymmetry(shape: FilmSolution) -> float:
    """The share of the curvature that is of a kind which the layers do not ask for."""
    natural, own = _natural_curvatures(shape), iterate_of(shape).curvatures
    unasked = np.abs([own.mean, own.deviator])[natural[:2] == 0].max(initial=0)
    return float(unasked / own.size) if natural[2] else 0.0


def _motion(one: FilmSolution, other: FilmSolution) -> float:
    """How far any point moves, apart from a rigid motion, over the film's radius."""
    a, b = (points - points.mean(0) for points in (iterate_of(x).points for x in (one, other)))
    turned = a @ linalg.orthogonal_procrustes(a, b)[0]
    return float(np.linalg.norm(turned - b, axis=1).max() / iterate_of(one).elements.layout.radius)
