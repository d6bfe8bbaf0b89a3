"""What happens to a sheet as it is activated and relaxed again, and where."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ridge_explorer import checks
from ridge_explorer.cone.model import ConeModel
from ridge_explorer.cone.solution import Solution
from ridge_explorer.sheet.field import DirectorField
from ridge_explorer.sheet.order import MU_RANGE
from ridge_explorer.sheet.patterns import Sheet, partly_activated
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen
from ridge_explorer.solving.progress import STOPPED, Progress, Study, collect
from ridge_explorer.solving.shapes import contacts_of, resolution_of
from ridge_explorer.space.obstacles import PAPER, Obstacles
from ridge_explorer.studies import branches, friction_cones
from ridge_explorer.studies.grip import FRICTION, Grip, check_setting, grip
from ridge_explorer.studies.solve import plan
from ridge_explorer.tolerances import EVENT_BRACKET, ROUGH_EVENT_BRACKET, SAME_ENERGY

MOST_RIDGES = 2048
RATCHET = 1.5  # sectors; a jump no longer than this is a contact that slips to the next ridge
FLICKER = 1e-4  # of μ − 1; a condition that is undone again within this is no event
ENDINGS = {
    "touch": "release",
    "grab": "slip",
    "virtual contact": "virtual release",
    "self-contact": "self-release",
}


class Station(NamedTuple):
    """One point of the path.

    Attributes:
        shape: the solution there.
        grip: its forces and energies.
        rising: True on the way up in μ.
    """

    shape: Solution
    grip: Grip
    rising: bool


@dataclass(frozen=True)
class Event:
    """A place on the path where something changes.

    Attributes:
        kind: "touch", "grab", "virtual contact" or "self-contact"; their ends "release", "slip",
            "virtual release" and "self-release"; "instability", "snap", or "ratchet", which is a
            snap by about one sector, as a contact slips from ridge to ridge.
        mu: where, at this N.
        rising: True on the way up in μ.
        shift: an estimate of how far `mu` moves as N → ∞. It is NaN if more ridges do not
            show this event, which then belongs to the cut rather than to the sheet.
        before: the last shape before it.
        after: the first shape after it.
    """

    kind: str
    mu: float
    rising: bool
    shift: float
    before: Solution
    after: Solution

    def __repr__(self) -> str:
        way = "up" if self.rising else "down"
        return f"<Event: {self.kind} at μ = {self.mu:.6f} going {way}, shift {self.shift:+.1e}>"


@dataclass(frozen=True)
class Events:
    """A sheet's way up in μ and back down.

    Attributes:
        path: the stations, in the order in which the sheet passes them.
        events: what happens on the way, in the same order.
        message: why the path is not whole, or "" if it is.
    """

    path: tuple[Station, ...] = ()
    events: tuple[Event, ...] = ()
    message: str = STOPPED

    @property
    def hysteresis(self) -> tuple[tuple[float, float], ...]:
        """The ranges of μ in which the way down has another energy than the way up."""
        up = {s.shape.mu: s.shape.energy for s in self.path if s.rising}
        ranges: list[tuple[float, float]] = []
        apart = False
        for station in self.path:
            mu, energy = station.shape.mu, station.shape.energy
            if station.rising:
                continue
            # Between the stations that both ways share, only a snap can change the answer.
            snap = any(
                e.kind in ("snap", "ratchet") and e.after is station.shape for e in self.events
            )
            if mu in up:
                differs = not math.isclose(energy, up[mu], rel_tol=SAME_ENERGY)
                if differs and not apart:
                    ranges.append((mu, mu))
                apart = differs
            if apart and not snap:
                ranges[-1] = (mu, ranges[-1][1])
        return tuple(
            reversed([(low, high) for low, high in ranges if high - low > 10 * EVENT_BRACKET])
        )

    def __repr__(self) -> str:
        lines = [f"<Events: {len(self.path)} stations. {self.message}".strip() + ">"]
        return "\n".join(lines + [f"  {event!r}" for event in self.events])


def events(
    sheet: Sheet = 2.05,
    n: int = 96,
    *,
    obstacles: Obstacles = PAPER,
    specimen: Specimen = EXAMPLE,
    friction: float = FRICTION,
    progress: Progress = False,
) -> Events:
    """Activate a sheet from flat and relax it again, and locate what happens to 1e-6 in μ.

    Args:
        sheet: the sheet at the top of the path, or just its μ. Along the path its λ₁ changes.
        n: the number of ridges.
        obstacles: what it folds among.
        specimen: the real sheet, for `grip`.
        friction: for `grip`.
        progress: True to print a bar, or a function of the share done that returns False to stop.
    """
    study = tracing(sheet, n, obstacles=obstacles, specimen=specimen, friction=friction)
    return [Events(), *collect(study, progress)][-1]


def tracing(
    sheet: Sheet,
    n: int,
    *,
    obstacles: Obstacles = PAPER,
    specimen: Specimen = EXAMPLE,
    friction: float = FRICTION,
) -> Study[Events]:
    """`events` as a study. Each result holds all that is known so far."""
    friction = check_setting(specimen, friction)
    top = plan(sheet, checks.whole("n", n, 4, MOST_RIDGES), obstacles)
    if not top.fan.mu >= branches.LEAST_TOP:
        checks.refuse(
            "mu", top.fan.mu, f"at least {branches.LEAST_TOP}, since the path rises from flat"
        )
    return _tracing(top, specimen, friction)


def _tracing(top: ConeModel, specimen: Specimen, friction: float) -> Study[Events]:
    sheet_at = functools.lru_cache(maxsize=512)(lambda mu: partly_activated(top.sheet, mu))
    coarse = _round_trip(
        top.fan.mu, lambda mu: plan(sheet_at(mu), top.fan.n, top.obstacles), friction
    )
    so_far, message = Events(), ""
    for share, rising, step in coarse:
        if step and step.after.converged:
            station = Station(
                step.after, grip(step.after, specimen=specimen, friction=friction), rising
            )
            found = _added(so_far.events, _events_in(step, rising, friction))
            so_far = Events((*so_far.path, station), found)
        elif step:
            message += (
                f"The way {'up' if rising else 'down'} ends at μ = {step.before.mu:.6f}. "
                f"{step.after.status.message} "
            )
        yield 0.4 * share, so_far if step else None

    factor = 4 if top.fan.n <= 128 else 2
    # The finer path goes a little higher where it can, to find events that move past the top.
    general = isinstance(top.sheet, DirectorField)
    highest = top.fan.mu if general else min(1 + 1.1 * (top.fan.mu - 1), MU_RANGE[1])

    def finer_model(mu: float) -> ConeModel:
        return plan(sheet_at(mu) if general else mu, factor * top.fan.n, top.obstacles)

    finer: tuple[Event, ...] = ()
    fine = _round_trip(highest, finer_model, friction, ROUGH_EVENT_BRACKET)
    for share, rising, step in fine if so_far.events else ():
        if step and step.after.converged:
            finer = _added(finer, _events_in(step, rising, friction))
        yield 0.4 + 0.6 * share, None
    shifted = tuple(_with_shift(event, so_far.events, finer, factor) for event in so_far.events)
    yield 1.0, Events(so_far.path, shifted, message.strip())


def _round_trip(
    top: float,
    model_at: Callable[[float], ConeModel],
    friction: float,
    bracket: float = EVENT_BRACKET,
) -> Iterator[tuple[float, bool, branches.Step | None]]:
    """The share done, whether μ is rising, and a step or a pause."""
    goals = branches.stations(top)
    share, passed, here = 0.0, [], None
    conditions = functools.partial(_conditions, friction=friction)
    for step in branches.from_flat(goals, model_at, conditions, bracket):
        if step and step.after.converged:
            here = step.after
            share = math.sqrt((here.mu - 1) / (top - 1)) / 2
            passed.append(here.mu)
        yield share, True, step
    if here is None:
        return
    yield share, False, branches.Step(here, here)
    # The way down stops where the way up did, so that the two can be compared.
    for step in branches.trace(here, passed[-2::-1], model_at, conditions, bracket):
        if step:
            share = 1 - math.sqrt((step.after.mu - 1) / (top - 1)) / 2
        yield share, False, step


def _conditions(shape: Solution, friction: float) -> frozenset[str]:
    """Which of the conditions in `ENDINGS` hold."""
    found = contacts_of(shape)
    pushes = -found.loaded("body").forces
    necks = ~found.loaded("virtual lamina").held  # the fingertips glide on it from the start
    holds = {
        "touch": len(pushes) > 0,
        "grab": friction_cones.grabs(pushes, friction),
        "virtual contact": necks.any(),
        "self-contact": "self" in found.kinds,
    }
    return frozenset(name for name, true in holds.items() if true)


def _events_in(step: branches.Step, rising: bool, friction: float) -> list[Event]:
    before, after = step.before, step.after
    if (mu := step.mu) is None:
        return []
    was, now = _conditions(before, friction), _conditions(after, friction)
    places = {} if step.unstable is None else {"instability": step.unstable}
    if step.jump:
        kind = "snap" if step.jump > RATCHET * resolution_of(before)[1] else "ratchet"
        mu = places[kind] = places.get("instability", mu)
    places |= {end: mu for kind, end in reversed(ENDINGS.items()) if kind in was - now}
    places |= {kind: mu for kind in ENDINGS if kind in now - was}
    return [Event(kind, at, rising, math.nan, before, after) for kind, at in places.items()]


def _added(earlier: tuple[Event, ...], new: list[Event]) -> tuple[Event, ...]:
    kept = list(earlier)
    for event in new:
        undone = [
            old
            for old in kept
            if (ENDINGS.get(old.kind) == event.kind or ENDINGS.get(event.kind) == old.kind)
            and old.rising == event.rising
            and abs(old.mu - event.mu) < FLICKER * (event.mu - 1)
        ]
        if undone:
            kept.remove(undone[-1])
        else:
            kept.append(event)
    return tuple(kept)


def _with_shift(
    event: Event, coarse: tuple[Event, ...], finer: tuple[Event, ...], factor: int
) -> Event:
    """Richardson's estimate for an error like 1/N², from the same event with more ridges."""

    ours, theirs = (
        [e for e in events if (e.kind, e.rising) == (event.kind, event.rising)]
        for events in (coarse, finer)
    )
    # Events that multiply with the ridges, as ratchets do, have no limit.
    if not theirs or event.kind == "ratchet" or len(theirs) >= len(ours) + 3:
        return event
    twin = min(theirs, key=lambda e: abs(e.mu - event.mu))
    if min(ours, key=lambda e: abs(e.mu - twin.mu)) is not event:
        return event
    return replace(event, shift=(twin.mu - event.mu) * factor**2 / (factor**2 - 1))
