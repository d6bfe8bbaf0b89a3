"""Keeping the film on its way to what the settings ask for, with pictures of its steps."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ridge_explorer.app.scene import film_mesh
from ridge_explorer.app.scene.view import Scene
from ridge_explorer.app.state.progress import CHECKING, FAILED, RELAXING, FilmProgress
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.app.state.store import State
from ridge_explorer.app.state.work import Job, in_thread
from ridge_explorer.checks import InputError
from ridge_explorer.film.definition import pattern_of
from ridge_explorer.film.model import FilmModel
from ridge_explorer.film.path.refinement import ESTIMATING
from ridge_explorer.film.request import plan_film
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.sheet.patterns.pattern import is_flat
from ridge_explorer.solving.continuation import Continuation
from ridge_explorer.solving.model import Scope
from ridge_explorer.solving.shapes import contacts_of
from ridge_explorer.space.bodies.body import is_grabbed
from ridge_explorer.space.obstacles import Obstacles

MOST_ELEMENTS = 800  # which keeps a visitor's kernel under 1 GB
LONGEST_HISTORY = 2000
SOLVING_PER_DRAWING = 4  # in time; a picture can cost more than a Newton step
LONGEST_WAIT = 0.2  # seconds between pictures, in which a change of the settings is not seen


def model_of(settings: Settings) -> FilmModel:
    """The solve that the settings ask for. Raises InputError, saying why, if there is none."""
    film, obstacles = settings.film, settings.obstacles
    if is_grabbed(obstacles.body) and is_flat(pattern := pattern_of(film)) and pattern.mu < 1:
        obstacles = Obstacles(None, obstacles.table)  # as for the cone
    return plan_film(film, obstacles, most_elements=MOST_ELEMENTS)


class LiveFilm:
    """It rests while the cone is the chosen model. `arrived` is called at the end of each solve."""

    def __init__(self, state: State, scene: Scene, arrived: Callable[[], None]) -> None:
        self._state, self._scene, self._arrived = state, scene, arrived
        self._worker = state.worker(self._fail)
        self._start: FilmSolution | None = None  # the last equilibrium, to go on from
        self._restarts = 0
        state.observe(lambda change: self._follow(change.old, change.new), "settings")

    def restart(self) -> None:
        """Activate the film from flat."""
        self._start, self._restarts = None, self._restarts + 1
        self._request(self._relax)

    def show(self, shape: FilmSolution) -> None:
        """Take a finished shape for the picture. The settings must be its own."""
        self._start, self._restarts = shape if shape.converged else None, self._restarts + 1
        self._request(partial(self._present, shape))

    def exhibit(self, shape: FilmSolution) -> None:
        """Draw a study's shape with its friction and its object. A change then starts from flat."""
        self._start, self._restarts = None, self._restarts + 1
        self._request(partial(self._present, shape))

    def preview(self, shape: FilmSolution, phase: str) -> None:
        """Draw a shape that is no answer to the settings. `restart` or `show` must follow."""
        self._start, self._restarts = None, self._restarts + 1
        self._worker.start(partial(self._present, shape, phase))

    def step(self) -> None:
        """Let a paused solve take one step."""
        self._worker.single_steps += self._state.film.working
        self._worker.wake()

    def _follow(self, old: Settings, new: Settings) -> None:
        if _question(old) != _question(new):
            self._request(self._relax)
        self._worker.wake()

    def _request(self, job: Callable[[], Job]) -> None:
        with self._state.held():
            self._worker.start(job)
            self._state.advance_film(working=self._state.of_film, phase="meshing")

    async def _relax(self) -> Job:
        state, asked, restarts = self._state, self._state.settings, self._restarts
        if not state.of_film:
            return
        try:
            model = await in_thread(model_of, asked)
        except InputError as error:
            self._publish(FilmProgress(why_none=str(error)))
            return
        start, history = self._start, np.zeros((0, 3))
        model = model.within(Scope.BRANCH) if asked.playing else model
        steps = _pictures(model, start, lambda: state.settings.paused)
        midway = False
        while True:
            # A drag of the stretch would never get anywhere if each change dropped the step.
            if not (midway and restarts == self._restarts and _same_film(asked, state.settings)):
                yield
            while state.settings.paused and not self._worker.single_steps:
                await self._worker.woken()
                yield
            found: FilmProgress = await in_thread(next, steps)
            if restarts != self._restarts or not state.of_film:
                return
            if shape := found.drawn:
                self._worker.single_steps = max(0, self._worker.single_steps - 1)
                history = np.vstack([history, found.history])[-LONGEST_HISTORY:]
                in_balance = iterate_of(shape).converged  # its error may not be known yet
                self._start = shape if in_balance else self._start
                midway = not in_balance and self._start is not None
                self._publish(replace(found, history=history))
            else:
                state.advance_film(phase=found.phase)
            if not found.working:
                self._worker.single_steps = 0
                self._arrived()
                return

    async def _present(self, shape: FilmSolution, phase: str = "") -> Job:
        found = await in_thread(_picture, shape, phase)
        yield
        self._publish(replace(found, history=found.history[:0]) if phase else found)

    def _publish(self, found: FilmProgress) -> None:
        with self._state.held():
            working = found.working or (self._worker.stale and self._state.of_film)
            self._state.advance_film(**{**vars(found), "working": working})
            self._scene.draw()

    def _fail(self, error: Exception) -> None:
        self._state.set(playing=False)
        self._start = None
        if isinstance(error, InputError):
            self._publish(FilmProgress(why_none=str(error)))
        else:
            self._publish(FilmProgress(why_none=FAILED))
            self._state.fail(error)


def _pictures(
    model: FilmModel, start: FilmSolution | None, is_paused: Callable[[], bool]
) -> Iterator[FilmProgress]:
    """One for each step that is drawn or is of another mesh, which has nothing to draw.

    Each equilibrium is drawn, and each step while it `is_paused`.
    """
    continuation, due = Continuation(start), 0.0
    for point in continuation.to(model):
        budget, now = continuation.budget, time.perf_counter()
        if point is None:
            checking = budget.route[-1].action == ESTIMATING
            yield FilmProgress(phase=CHECKING if checking else RELAXING, working=True)
        elif point.converged or now >= due or is_paused():
            picture = _picture(model.shape(point.set_on_table(), budget), RELAXING)
            drawn = time.perf_counter()
            due = drawn + min(SOLVING_PER_DRAWING * (drawn - now), LONGEST_WAIT)
            yield picture
    assert continuation.shape
    yield _picture(continuation.shape)


def _picture(shape: FilmSolution, phase: str = "") -> FilmProgress:
    """An iterate of some `phase` or else an answer, with its own row as the history."""
    # The fields and the lines are kept once they are found, which is then off the event loop.
    iterate_of(shape).fields  # noqa: B018
    film_mesh.director_lines(shape)
    row = np.array([[shape.iterations, shape.energy, shape.sheet.lambda1]])
    contacts = None if phase else contacts_of(shape)
    return FilmProgress(shape, contacts, phase, working=bool(phase), history=row)


def _question(settings: Settings) -> tuple[Any, ...]:
    """What the film's solution depends on. While μ plays, its error is not estimated."""
    if settings.model != "film":
        return ()
    return settings.sheet, settings.playing, *_set_up(settings)


def _set_up(x: Settings) -> tuple[Any, ...]:
    return x.model, x.obstacles, x.specimen, x.outline, x.mount, x.resolution, x.gravity, x.middle


def _same_film(one: Settings, other: Settings) -> bool:
    """True if they differ only in the stretch."""
    patterns = [replace(x.sheet, lambda1=1.0, s0=None) for x in (one, other)]
    return patterns[0] == patterns[1] and _set_up(one) == _set_up(other)
