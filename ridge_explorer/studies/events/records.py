"""What `events` returns, and what it watches for in either model."""

import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.definition import stimulus_range
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.progress import STOPPED
from ridge_explorer.solving.shapes import Shape, contacts_of, traits_of
from ridge_explorer.studies import friction_cones
from ridge_explorer.studies.grip import Grip, grip
from ridge_explorer.tolerances import EVENT_BRACKET

FLICKER = 1e-4  # of μ − 1; a condition that is undone again within this is no event
ENDINGS = {
    "touch": "release",
    "grab": "slip",
    "virtual contact": "virtual release",
    "self-contact": "self-release",
}


class Station(NamedTuple):
    """One point of the path.

    For example, ``rx.events(1.6, 24).path[-1].grip.squeeze_n`` is the squeeze at the path's end.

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

    For example, ``rx.events(1.6, 24).events[0].mu`` is where the first thing happens.

    Attributes:
        kind: "touch", "grab", "virtual contact" or "self-contact"; their ends "release", "slip",
            "virtual release" and "self-release"; "instability", "snap", or "ratchet", which is a
            snap by about one sector, as a contact slips from ridge to ridge. A film buckles in an
            "instability", which ends in a "flattening". Layers that curl from the start have one
            where they lose a symmetry, as when a cap rolls up, and it ends in a "recovery".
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

    @property
    def stimulus(self) -> float:
        """Where, for a film of layers. It is the greatest, if it varies. Else it is NaN."""
        ends = [
            isinstance(x, FilmSolution) and stimulus_range(x.film)
            for x in (self.before, self.after)
        ]
        return sum(span[1] if span else math.nan for span in ends) / 2

    def __repr__(self) -> str:
        way, place = "up" if self.rising else "down", f"μ = {self.mu:.6f}"
        if isinstance(self.after, FilmSolution) and not math.isnan(self.stimulus):
            place = f"{self.stimulus:.5g} {self.after.film.stimulus_unit} ({place})"
        return f"<Event: {self.kind} at {place} going {way}, shift {self.shift:+.1e}>"


@dataclass(frozen=True)
class Events:
    """A sheet's way up in μ and back down.

    For example, ``rx.table(rx.events(1.6, 24))`` has a row for each station.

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
                traits = traits_of(station.shape)
                differs = abs(energy - up[mu]) > traits.same_energy * (energy + traits.energy_floor)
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


class TripStep(NamedTuple):
    """A step of the round trip of either model, or a pause if it has no `shape`.

    Attributes:
        share: how much of the trip is done.
        rising: True while the sheet is being activated.
        shape: where the step ends. If it has not converged, this way ends at `last_mu`.
        events: what happens in the step.
    """

    share: float
    rising: bool
    shape: Solution | FilmSolution | None = None
    events: Sequence[Event] = ()
    last_mu: float = math.nan


def recorded(
    trip: Iterable[TripStep], specimen: Specimen | None, friction: float, first: float, last: float
) -> Generator[tuple[float, Events | None], None, Events]:
    """A round trip, as the part of a study from the share `first` to the share `last`."""
    so_far, message = Events(), ""
    for share, rising, shape, found, last_mu in trip:
        if shape and shape.converged:
            station = Station(shape, grip(shape, specimen=specimen, friction=friction), rising)
            so_far = Events((*so_far.path, station), added(so_far.events, found))
        elif shape:
            way = "up" if rising else "down"
            message += f"The way {way} ends at μ = {last_mu:.6f}. {shape.status.message} "
        yield first + (last - first) * share, so_far if shape else None
    return replace(so_far, message=message.strip())


def changes(was: frozenset[str], now: frozenset[str], endings: Mapping[str, str]) -> list[str]:
    """The kinds of event between two sets of conditions: those that end, then those that begin."""
    ends = [end for kind, end in reversed(list(endings.items())) if kind in was - now]
    return ends + [kind for kind in endings if kind in now - was]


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


def added(earlier: tuple[Event, ...], new: Sequence[Event]) -> tuple[Event, ...]:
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
