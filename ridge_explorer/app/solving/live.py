"""Keeping the picture on its way to what the settings ask for. The newest request wins."""

import asyncio
import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ridge_explorer.app.scene.view import Scene
from ridge_explorer.app.solving import ahead, pictures
from ridge_explorer.app.solving.live_film import LiveFilm
from ridge_explorer.app.state.describing import describing
from ridge_explorer.app.state.progress import FAILED, Picture
from ridge_explorer.app.state.runs import Run, with_run
from ridge_explorer.app.state.settings import GALLERY, LAMBDA1_SLIDER, Settings, materials_of
from ridge_explorer.app.state.stimuli import span_of
from ridge_explorer.app.state.store import State
from ridge_explorer.app.state.work import Job, in_thread
from ridge_explorer.checks import InputError
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Pattern

T = TypeVar("T")
PLAY_STEP = 0.01  # in μ
FILM_STRIDE = 2  # of those steps
PLAYED_LEVELS = 30  # of a temperature or a light, from end to end
FRAME = 0.03  # seconds, where no solve sets the pace
NOTICEABLE = 0.4  # seconds
SLOW = 2  # steps to a frame, at which the eye can follow a fold from flat


class Live:
    """Folds the cone whenever the settings change, one picture at a time, and has the `film`."""

    def __init__(self, state: State, scene: Scene) -> None:
        self._state, self._scene, self._worker = state, scene, state.worker(self._fail)
        self._start: Solution | None = None  # where the next solve goes on from
        self._rest: Solution | None = None  # the last shape at rest, if its branch is to be kept
        self._least: tuple[object, float] = None, math.nan  # the last minimum, and what it is of
        self._slow = self._run_has_ended = False
        self._preparer = state.worker()
        self._play_step, self._play_top = PLAY_STEP, GALLERY[-1]
        self._top_stimulus = -math.inf
        state.observe(lambda change: self._follow(change.old, change.new), "settings")
        self.film = LiveFilm(state, scene, self._play_on)

    def restart(self) -> None:
        """Fold again from flat."""
        self.solve(None)
        self.film.restart()

    def demonstrate(self) -> None:
        """Fold from flat, slowly enough to be watched."""
        self._state.set(paused=False, playing=False)
        self.restart()
        self._slow = True

    def solve(self, start: Solution | None) -> None:
        """Fold from `start`, or from the flat disk, to the shape that `solve` gives."""
        self._request(partial(self._fold, start))
        self._start, self._rest = start, None

    def forget(self) -> None:
        """Go on from the present picture, but end on the shape that `solve` gives."""
        self.solve(self._start)

    def show(self, shape: Solution | FilmSolution, **more: Any) -> None:
        """Set the controls to a finished shape, and take it for the picture."""
        state = self._state
        state.set(**(describing(shape, state.settings) | more))
        if isinstance(shape, FilmSolution):
            self.film.show(shape)
            return
        if shape.n != state.settings.n:
            state.tell(f"The shape has {shape.n} ridges. It is shown with {state.settings.n}.")
            self._request(partial(self._fold, shape))
            return
        sheet = state.settings.sheet
        if not isinstance(shape.sheet, Pattern) or shape.sheet.lambda1 != sheet.lambda1:
            shape = replace(shape, sheet=sheet)  # another hedgehog of the same μ
        elif isinstance(sheet, Hedgehog) and sheet.s != shape.sheet.s:
            shape = replace(shape, sheet=replace(shape.sheet, s0=sheet.s0))
        self._keep(shape)

    def take_up(self, shape: Solution | FilmSolution | None) -> None:
        """Go back to the shape that the present settings had, or solve if they had none."""
        self.forget()
        if isinstance(shape, FilmSolution):
            self.film.show(shape)
        elif shape:
            self._keep(shape)

    def visit(self, shape: Solution | FilmSolution) -> None:
        """Show a shape that was found for the present set-up. Only its activation is taken over."""
        settings = self._state.settings
        self.show(shape, obstacles=settings.obstacles, method=settings.method, s0=settings.s0)

    def reset(self) -> None:
        """Go back to the first screen."""
        self._state.adopt(Settings())
        self._state.set(view=Settings.view)
        self.forget()

    def swing_softest_mode(self) -> None:
        """Swing the shape along its softest mode."""
        shape, rest = self._state.shape_at_rest(), self._state.progress.picture
        if not shape.converged:
            raise InputError(f"Only a converged shape has modes. {shape.status.message}")
        assert rest is not None
        self._request(partial(self._swing, rest))

    def step(self) -> None:
        """Pause, and take one step."""
        self._worker.single_steps += self._state.progress.working
        self._state.set(paused=True)
        self.film.step()
        self._worker.wake()

    def _keep(self, shape: Solution) -> None:
        self._request(partial(self._present, shape))
        self._start = self._rest = shape if shape.converged else None

    def _follow(self, old: Settings, new: Settings) -> None:
        if new.playing > old.playing:
            self._top_stimulus = -math.inf if new.stimulus is None else new.stimulus
            self._play_top = max(new.mu, min(GALLERY[-1], LAMBDA1_SLIDER[1] ** (1 + new.nu)))
        resumed = new.playing and (not old.playing or new.model != old.model)
        if _question(old) != _question(new) or resumed:
            self._request(lambda: self._fold(self._start))
        self._worker.wake()

    def _request(self, job: Callable[[], Job]) -> None:
        with self._state.held():
            self._slow = False
            self._worker.start(job)
            self._state.advance(working=True, seconds_unseen=0.0)

    async def _fold(self, start: Solution | None) -> Job:
        state, worker = self._state, self._worker
        try:
            model = await self._compute(pictures.model_of, state.settings)
        except InputError as error:
            self._publish(None, why_none=str(error))
            await asyncio.sleep(FRAME)
            if not state.of_film:
                self._play_on()
            return
        run = state.progress.run
        is_other = (run.method, run.n) != (model.method, model.fan.n)
        if start is None or self._run_has_ended or is_other:
            self._begin_a_run(Run(from_flat=start is None))
        least = self._least[1] if self._least[0] == _question(state.settings)[:3] else math.nan
        run = replace(state.progress.run, method=model.method, mu=model.mu, n=model.fan.n)
        state.advance(run=replace(run, least=least, arrival=math.inf))
        if start is None:
            self._publish(None, last=False)
        steps_before = state.progress.run.rows[-1:, 0].sum()
        keep_branch = _same_sheet(self._rest, model)
        solve = pictures.of_a_solve(model, start, self._speed, keep_branch=keep_branch)
        while True:
            await self._scene.ready()
            yield
            while state.settings.paused and state.progress.working and not worker.single_steps:
                await worker.woken()
                yield
            began = time.monotonic()
            match await self._compute(next, solve, False):
                case None if state.progress.working:
                    unseen = state.progress.seconds_unseen + time.monotonic() - began
                    state.advance(seconds_unseen=unseen)
                case False:
                    self._preparer.start(self._prepare)
                    return
                case Picture() as picture:
                    worker.single_steps = max(0, worker.single_steps - 1)
                    state.advance(run=_with_picture(state.progress.run, picture, steps_before))
                    self._publish(picture, last=picture.phase is None)
                    arrived = picture.shape.mu == model.mu and model.method != "paper"
                    if (arrived or picture.phase is None) and not state.of_film:
                        self._play_on()

    def _begin_a_run(self, run: Run) -> None:
        progress, self._run_has_ended = self._state.progress, False
        self._state.advance(run=run, earlier_runs=with_run(progress.earlier_runs, progress.run))

    async def _prepare(self) -> Job:
        """While the sheet rests, find a first curve for the plots, and have programs compiled."""
        state = self._state
        if state.progress.shape and not (
            state.progress.run.is_a_curve or state.progress.earlier_runs
        ):
            model = await in_thread(pictures.model_of, replace(state.settings, method="exact"))
            run = Run("exact", model.mu, model.fan.n, from_flat=True)
            solve = pictures.of_a_solve(model, None, lambda: Settings.speed, keep_branch=False)
            while (picture := await in_thread(next, solve, False)) is not False:
                yield
                run = _with_picture(run, picture) if isinstance(picture, Picture) else run
            state.advance(earlier_runs=with_run(state.progress.earlier_runs, run))
        await in_thread(ahead.start, self._state.scheduler.device)
        yield

    async def _present(self, shape: Solution) -> Job:
        self._begin_a_run(Run(shape.method, shape.mu, shape.n))
        shown = pictures.at_rest(shape)
        while (picture := await self._compute(next, shown, False)) is not False:
            yield
            if isinstance(picture, Picture):
                self._publish(picture)
        self._preparer.start(self._prepare)

    async def _swing(self, rest: Picture) -> Job:
        for swing in await self._compute(pictures.swings, rest.shape):
            await asyncio.gather(self._scene.ready(), asyncio.sleep(FRAME))
            yield
            self._state.advance(picture=swing)
            self._scene.draw()
        self._publish(rest)

    async def _compute(self, function: Callable[..., T], *arguments: Any) -> T:
        """Work in a thread, and say so on the page if it takes long."""
        stall = partial(self._state.advance, stalled=True)
        timer = asyncio.get_running_loop().call_later(NOTICEABLE, stall)
        try:
            return await in_thread(function, *arguments)
        finally:
            timer.cancel()
            if self._state.progress.stalled:
                self._state.advance(stalled=False)

    def _publish(self, picture: Picture | None, *, last: bool = True, why_none: str = "") -> None:
        """Show a picture. That of a stale job is shown too, or a drag would show none."""
        shape = picture.shape if picture else None
        with self._state.held():
            working = self._worker.stale or not last
            self._start, self._run_has_ended = shape, last
            if not working:  # a shape that failed is no place to go on from
                self._start = self._rest = shape if shape and shape.converged else None
                self._worker.single_steps = 0
                if picture and self._rest:
                    energy = picture.from_flat or self._rest.energy
                    self._least = _question(self._state.settings)[:3], energy
            self._state.advance(
                picture=picture, why_none=why_none, working=working, seconds_unseen=0.0
            )
            self._scene.draw()

    def _speed(self) -> int:
        """Steps in the next frame. A sheet at rest takes just one, so that it answers at once."""
        settings, at_rest = self._state.settings, self._start and self._start is self._rest
        return 1 if settings.paused or at_rest else SLOW if self._slow else settings.speed

    def _play_on(self) -> None:
        """The next μ of the play button, which goes to and fro between 1 and its top."""
        state = self._state
        with state.held():
            mu, notice = state.settings.mu, state.notice
            if state.settings.playing and state.of_film and state.settings.layers:
                self._play_the_stimulus()
                state.tell(*notice)
            elif state.settings.playing:
                if not 1 < mu < self._play_top:
                    self._play_step = PLAY_STEP if mu <= 1 else -PLAY_STEP
                step = self._play_step * (FILM_STRIDE if state.of_film else 1)
                state.set(mu=min(round(mu + step, 2), max(self._play_top, mu)))
                state.tell(*notice)

    def _play_the_stimulus(self) -> None:
        """To and fro between the start of the tables and where it was, or else their middle."""
        now = self._state.settings
        if now.stimulus is None or not (span := span_of(materials_of(now))):
            return self._state.set(playing=False)
        top = min(self._top_stimulus, span[1]) if self._top_stimulus > span[0] else sum(span) / 2
        if not span[0] < now.stimulus < top:
            self._play_step = PLAY_STEP if now.stimulus <= span[0] else -PLAY_STEP
        level = now.stimulus + math.copysign((top - span[0]) / PLAYED_LEVELS, self._play_step)
        return self._state.set(stimulus=min(max(round(level, 6), span[0]), top))

    def _fail(self, error: Exception) -> None:
        self._state.set(playing=False)
        self._publish(None, why_none=FAILED)
        self._state.fail(error)


def _with_picture(run: Run, picture: Picture, steps_before: float = 0) -> Run:
    rows = picture.trace + np.array([steps_before, 0, 0])
    run = run.extended(rows, arrived=picture.shape.mu == run.mu)
    at_rest = picture.phase is None and picture.shape.converged
    return replace(run, least=picture.shape.energy) if at_rest else run


def _question(settings: Settings) -> tuple[object, ...]:
    """What the solution depends on, with the method last."""
    return settings.sheet, settings.n, pictures.obstacles_of(settings), settings.method


def _same_sheet(rest: Solution | None, model: ConeModel) -> bool:
    """True if a real sheet could go from `rest` to the model: by activation, or as a body moves."""
    if rest is None:
        return False
    old, new = rest.obstacles, model.obstacles
    alike = (old.table, old.virtual_lamina) == (new.table, new.virtual_lamina)
    return alike and rest.n == model.fan.n and type(old.body) is type(new.body)
