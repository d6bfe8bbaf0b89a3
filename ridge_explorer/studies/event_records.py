"""What `events` returns, and what it watches for in either model."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.solving.progress import STOPPED
from ridge_explorer.solving.shapes import Shape, contacts_of
from ridge_explorer.studies import friction_cones
from ridge_explorer.studies.grip import Grip
from ridge_explorer.tolerances import EVENT_BRACKET, FILM_SAME_ENERGY, SAME_ENERGY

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
        rising: True while the sheet is being activated.
    """

    shape: Solution | FilmSolution
    grip: Grip
    rising: bool


@dataclass(frozen=True)
class Event:
    """A place on the path where something changes.

    Attributes:
        kind: "touch", "grab", "virtual contact" or "self-contact"; their ends "release", "slip",
            "virtual release" and "self-release"; "instability", "snap", or "ratchet", which is a
            snap by about one sector, as a contact slips from ridge to ridge. A film buckles in an
            "instability", which ends in a "flattening".
        mu: where, on this mesh.
        rising: True while the sheet is being activated.
        shift: an estimate of how far `mu` moves as the mesh is refined without end. It is NaN if
            a finer mesh does not show this event, which then belongs to the mesh.
        before: the last shape before it.
        after: the first shape after it.
    """

    kind: str
    mu: float
    rising: bool
    shift: float
    before: Solution | FilmSolution
    after: Solution | FilmSolution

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
                if isinstance(station.shape, FilmSolution):
                    differs = abs(energy - up[mu]) > FILM_SAME_ENERGY * (energy + 0.01)
                else:
                    differs = not math.isclose(energy, up[mu], rel_tol=SAME_ENERGY)
                if differs and not apart:
                    ranges.append((mu, mu))
                apart = differs
            if apart and not snap:
                ranges[-1] = (mu, ranges[-1][1])
        wide = ((min(ends), max(ends)) for ends in ranges)
        return tuple(sorted((low, high) for low, high in wide if high - low > 10 * EVENT_BRACKET))

    def __repr__(self) -> str:
        lines = [f"<Events: {len(self.path)} stations. {self.message}".strip() + ">"]
        return "\n".join(lines + [f"  {event!r}" for event in self.events])


def conditions_of(shape: Shape, friction: float) -> frozenset[str]:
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


def added(earlier: tuple[Event, ...], new: list[Event]) -> tuple[Event, ...]:
    """The events so far. One that is undone at once is dropped."""
    kept = list(earlier)
    for event in new:
        undone = [
            old
            for old in kept
            if (ENDINGS.get(old.kind) == event.kind or ENDINGS.get(event.kind) == old.kind)
            and old.rising == event.rising
            and abs(old.mu - event.mu) < FLICKER * abs(event.mu - 1)
        ]
        if undone:
            kept.remove(undone[-1])
        else:
            kept.append(event)
    return tuple(kept)


def with_shift(
    event: Event, coarse: tuple[Event, ...], finer: tuple[Event, ...], factor: float
) -> Event:
    """Richardson's estimate for an error like h², from a mesh that is `factor` times finer."""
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
