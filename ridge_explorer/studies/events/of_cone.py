"""The events of a cone, located along its branches, and their shifts on a finer fan."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.results.solution import Solution, fan_of
from ridge_explorer.sheet.materials.order import MU_RANGE
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.pattern import partly_activated
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.progress import Study
from ridge_explorer.studies import branches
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
from ridge_explorer.studies.solve import plan
from ridge_explorer.tolerances import EVENT_BRACKET, ROUGH_EVENT_BRACKET

RATCHET = 1.5  # sectors; a jump no longer than this is a contact that slips to the next ridge
MANY_RATCHETS = 20
JUMPS = ("instability", "snap", "ratchet")


def trace(top: ConeModel, specimen: Specimen | None, friction: float) -> Study[Events]:
    """`events` for a cone. Each result holds all that is known so far."""
    sheet_at = functools.lru_cache(maxsize=512)(lambda mu: partly_activated(top.sheet, mu))
    coarse = _round_trip(
        branches.stations(top.fan.mu),
        lambda mu: plan(sheet_at(mu), top.fan.n, top.obstacles),
        friction,
    )
    so_far = yield from recorded(coarse, specimen, friction, 0.0, 0.4)

    factor = 4 if top.fan.n <= 128 else 2
    # The finer path goes a little higher where it can, to find events that move past the top.
    general = isinstance(top.sheet, DirectorField)
    highest = top.fan.mu if general else min(1 + 1.1 * (top.fan.mu - 1), MU_RANGE[1])

    def finer_model(mu: float) -> ConeModel:
        return plan(sheet_at(mu) if general else mu, factor * top.fan.n, top.obstacles)

    finer: tuple[Event, ...] = ()
    goals, guess = branches.stations(highest), None
    # Where ratchets abound, every jump comes from the cut, and has no limit to estimate. The finer
    # fan has more still, so it does not locate them, and sets out a little below the other events.
    abound = sum(event.kind == "ratchet" for event in so_far.events) >= MANY_RATCHETS
    wanted = [event for event in so_far.events if not (abound and event.kind in JUMPS)]
    if abound and wanted:
        lowest = 1 + 0.9 * (min(event.mu for event in wanted) - 1)
        goals = [mu for mu in goals if mu >= lowest]
        risen = (x.shape for x in so_far.path if x.rising and isinstance(x.shape, Solution))
        guess = min(risen, key=lambda shape: abs(shape.mu - goals[0]))
    fine = _round_trip(goals, finer_model, friction, ROUGH_EVENT_BRACKET, guess)
    for trip_step in fine if wanted else ():
        finer = added(finer, trip_step.events)
        yield 0.4 + 0.6 * trip_step.share, None
    shifted = tuple(
        with_shift(event, so_far.events, finer, factor) if event in wanted else event
        for event in so_far.events
    )
    yield 1.0, replace(so_far, events=shifted)


def _round_trip(
    goals: list[float],
    model_at: Callable[[float], ConeModel],
    friction: float,
    bracket: float = EVENT_BRACKET,
    guess: Solution | None = None,
) -> Iterator[TripStep]:
    """A cone's way from flat through the `goals` in μ, and back.

    With a `guess` at the first shape, it sets out from there and locates no jumps.
    """
    top, jumps = goals[-1], guess is None
    share, passed, here = 0.0, [], None
    conditions = functools.partial(conditions_of, friction=friction)
    for step in branches.from_flat(goals, model_at, conditions, bracket, jumps=jumps, guess=guess):
        if step and step.after.converged:
            here = step.after
            share = math.sqrt((here.mu - 1) / (top - 1)) / 2
            passed.append(here.mu)
        yield _trip_step(share, True, step, friction)
    if here is None:
        return
    yield TripStep(share, False, here, (), here.mu)
    # The way down stops where the way up did, so that the two can be compared.
    for step in branches.trace(here, passed[-2::-1], model_at, conditions, bracket, jumps=jumps):
        if step:
            share = 1 - math.sqrt((step.after.mu - 1) / (top - 1)) / 2
        yield _trip_step(share, False, step, friction)


def _trip_step(share: float, rising: bool, step: branches.Step | None, friction: float) -> TripStep:
    if step is None:
        return TripStep(share, rising)
    before, after, places = step.before, step.after, {}
    if (mu := step.mu) is not None and after.converged:
        was, now = conditions_of(before, friction), conditions_of(after, friction)
        if step.unstable is not None:
            places["instability"] = step.unstable
        if step.jump:
            kind = "snap" if step.jump > RATCHET * fan_of(before).sector_angle else "ratchet"
            mu = places[kind] = places.get("instability", mu)
        places |= dict.fromkeys(changes(was, now, ENDINGS), mu)
    found = [Event(kind, at, rising, math.nan, before, after) for kind, at in places.items()]
    return TripStep(share, rising, after, found, before.mu)
