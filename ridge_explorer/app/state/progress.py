"""How far the live solve has come, as one immutable value."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ridge_explorer.app.state.runs import Run
from ridge_explorer.app.state.trace import Trace
from ridge_explorer.arrays import Reals
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.space.surface import Contacts, Surface

FAILED = "The solver failed. Change a setting to try again."
STORED, SWINGING = "stored start", "softest mode"  # phases of a cone in which no solver is at work
RELAXING, CHECKING = "relaxing", "checking on a finer mesh"
SEARCHING = "searching for the pattern"  # the phase of a film that is only a guess


class Picture(NamedTuple):
    """A shape, and what is drawn for it.

    Attributes:
        shape: an iterate or an answer.
        surface: that of the shape, or of its `last_converged` if the solve failed and has one.
        contacts: those of the surface.
        phase: the method that is at work, or None once it has ended.
        trace: the iteration, energy and error of each step since the last picture, (steps, 3).
        from_flat: the energy that `solve` gives, if it gives another shape.
        share: of the solve that is done, for a method whose steps are counted ahead.
    """

    shape: Solution
    surface: Surface
    contacts: Contacts
    phase: str | None
    trace: Reals
    from_flat: float | None = None
    share: float | None = None


@dataclass(frozen=True, eq=False)
class Progress:
    """The live solve, as the views see it.

    Attributes:
        picture: the latest, or None for the flat disk.
        why_none: why there is no shape, when there can be none.
        working: the picture does not yet answer the settings.
        stalled: one piece of that work is taking long, as compiling does.
        seconds_unseen: of work since the last picture.
        run: the rows of the pictures' traces.
        earlier_runs: those that are kept for comparison.
    """

    picture: Picture | None = None
    why_none: str = ""
    working: bool = True
    stalled: bool = False
    seconds_unseen: float = 0.0
    run: Run = field(default_factory=Run)
    earlier_runs: tuple[Run, ...] = ()

    @property
    def shape(self) -> Solution | None:
        """The shape, once its solve has ended."""
        return None if self.working or self.picture is None else self.picture.shape


class StoredFilm(NamedTuple):
    """A middle surface that stands in for a film while it is solved. Lengths are in radii.

    Attributes:
        surface: with the point fields "upper" and "lower", the faces' heights over it, and "tint".
        extent: the centre of the flat film, (3,), and how far it reaches from there.
        rig: the triangles of its supports, (k, 3, 3).
    """

    surface: Surface
    extent: tuple[Reals, float]
    rig: Reals


@dataclass(frozen=True, eq=False)
class FilmProgress:
    """The film's live solve, as the views see it.

    Attributes:
        drawn: the latest iterate, or the answer.
        contacts: those of the answer.
        phase: what the solver is doing.
        why_none: why there is no shape, when there can be none.
        working: what is drawn does not yet answer the settings.
        history: the iteration, the energy in µJ and λ₁ of each iterate, (steps, 3).
        trace: its strokes and forces along the large slider.
        giving_way: a sentence, if the answer has buckled under its load.
        stored: what is shown until there is something `drawn`.
    """

    drawn: FilmSolution | None = None
    contacts: Contacts | None = None
    phase: str = ""
    why_none: str = ""
    working: bool = False
    history: Reals = field(default_factory=lambda: np.zeros((0, 3)))
    trace: Trace = field(default_factory=Trace)
    giving_way: str = ""
    stored: StoredFilm | None = None

    @property
    def shape(self) -> FilmSolution | None:
        """The shape, once its solve has ended."""
        return None if self.working else self.drawn
