"""Keeping the picture on its way to what the settings ask for. The newest request wins."""

import asyncio
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from ridge_explorer.app import folding
from ridge_explorer.app.folding import Picture
from ridge_explorer.app.scene.view import Scene
from ridge_explorer.app.settings import GALLERY, Settings, describing
from ridge_explorer.app.state import State
from ridge_explorer.app.worker import Job, in_thread
from ridge_explorer.sheet.cutting import Pattern
from ridge_explorer.sheet.hedgehog import Hedgehog
from ridge_explorer.solver import relax
from ridge_explorer.solver.solution import Solution
from ridge_explorer.solver.solve import Task

T = TypeVar("T")
PLAY_STEP = 0.01  # in μ
FRAME = 0.03  # seconds, where no solve sets the pace
NOTICEABLE = 0.4  # seconds


class Live:
    """Folds the sheet whenever the settings change, one picture at a time."""

    def __init__(self, state: State, scene: Scene) -> None:
        self._state, self._scene, self._worker = state, scene, state.worker(self._fail)
        self._start: Solution | None = None  # where the next solve goes on from
        self._rest: Solution | None = None  # the last shape at rest, if its branch is to be kept
        self._asked = self._served = 0  # the newest request, and the one that is being worked on
        self._preparer = state.worker()
        self._single_steps = 0
        self._poked = asyncio.Event()
        self._play_step, self._play_top = PLAY_STEP, GALLERY[-1]
        state.followers.append(self._follow)

    def solve(self, start: Solution | None) -> None:
        """Fold from `start`, or from the flat disk, to the shape that `solve` gives."""
        self._request(partial(self._fold, start))
        self._start, self._rest = start, None

    def forget(self) -> None:
        """Go on from the present picture, but end on the shape that `solve` gives."""
        self.solve(self._start)

    def show(self, shape: Solution, **more: Any) -> None:
        """Set the controls to a finished shape, and take it for the picture."""
        state = self._state
        state.set(**(describing(shape) | more))
        if shape.n != state.settings.n:
            state.tell(f"The shape has {shape.n} ridges. It is shown with {state.settings.n}.")
            self._request(partial(self._fold, shape))
            return
        sheet = state.settings.sheet
        if not isinstance(shape.sheet, Pattern) or shape.sheet.lambda1 != sheet.lambda1:
            shape = replace(shape, sheet=sheet)  # another hedgehog of the same μ
        elif isinstance(sheet, Hedgehog) and sheet.s != shape.sheet.s:
            shape = replace(shape, sheet=replace(shape.sheet, s0=sheet.s0))
        self._request(partial(self._present, shape))
        self._start = self._rest = shape if shape.converged else None

    def visit(self, shape: Solution) -> None:
        """Show a shape that was found for the present set-up. Only its activation is taken over."""
        settings = self._state.settings
        self.show(shape, obstacles=settings.obstacles, method=settings.method, s0=settings.s0)

    def reset(self) -> None:
        """Go back to the first screen."""
        self._state.adopt(Settings())
        self._state.set(view=Settings.view)
        self.forget()

    def stir(self) -> None:
        """Swing the shape along its softest mode."""
        shape, rest = self._state.shape_at_rest(), self._state.picture
        if not shape.converged:
            raise ValueError(f"Only a converged shape has modes. {shape.status.message}")
        assert rest is not None
        self._request(partial(self._swing, rest))

    def step(self) -> None:
        """Pause, and take one step."""
        self._single_steps += self._state.working
        self._state.set(paused=True)

    def _follow(self, old: Settings, new: Settings) -> None:
        if new.playing > old.playing:
            self._play_top = max(new.mu, GALLERY[-1])
        if _question(old) != _question(new) or new.playing > old.playing:
            self._request(lambda: self._fold(self._start))
        self._state.post(self._poked.set)

    def _request(self, job: Callable[[], Job]) -> None:
        def begin() -> Job:
            self._served, self._state.finishing = number, 0
            return job()

        with self._state.lock:
            number = self._asked = self._asked + 1
            self._state.working = True
            self._state.post(partial(self._worker.start, begin))
        self._state.post(self._poked.set)
        self._state.touch()

    async def _fold(self, start: Solution | None) -> Job:
        state = self._state
        try:
            task = await self._patiently(folding.task_of, state.settings)
        except ValueError as error:
            self._publish(None, why_none=str(error))
            await asyncio.sleep(FRAME)
            self._advance()
            return
        if start is None or start is self._rest:
            state.history.clear()
        if start is None:
            self._publish(None, last=False)
        before = state.history[-1][0] if state.history else 0
        remember = _same_sheet(self._rest, task)
        pictures = folding.pictures(task, start, self._speed, remember=remember)
        while True:
            await self._scene.ready()
            yield  # to any request that came meanwhile
            while state.settings.paused and state.working and not self._single_steps:
                self._poked.clear()
                await self._poked.wait()
                yield
            began = time.monotonic()
            match await self._patiently(next, pictures, False):
                case None:
                    state.finishing += time.monotonic() - began
                    if state.working and state.finishing > NOTICEABLE:
                        state.touch()
                case False:
                    self._preparer.start(self._prepare)
                    return
                case Picture() as picture:
                    self._single_steps = max(0, self._single_steps - 1)
                    state.history.extend((step + before, *rest) for step, *rest in picture.trace)
                    self._publish(picture, last=picture.phase is None)
                    arrived = picture.shape.mu == task.fan.mu and task.method != "paper"
                    if arrived or picture.phase is None:
                        self._advance()

    async def _prepare(self) -> Job:
        """Compile, while the sheet rests, what a change of N or of the body would wait for."""
        if shape := self._rest:
            await in_thread(lambda: relax.glance(shape._state()))
        yield

    async def _present(self, shape: Solution) -> Job:
        self._state.history.clear()
        pictures: Iterator[Picture | None] = folding.compared(shape)
        while (picture := await self._patiently(next, pictures, False)) is not False:
            yield
            if isinstance(picture, Picture):
                self._publish(picture)

    async def _swing(self, rest: Picture) -> Job:
        for swing in await self._patiently(folding.swings, rest.shape):
            await asyncio.gather(self._scene.ready(), asyncio.sleep(FRAME))
            yield
            self._state.picture = swing
            self._scene.draw()
        self._publish(rest)

    async def _patiently(self, function: Callable[..., T], *arguments: Any) -> T:
        """Work in a thread, and say so on the page if it takes long."""

        def stalled(on: bool) -> None:
            if self._state.stalled != on:
                self._state.stalled = on
                self._state.touch()

        timer = asyncio.get_running_loop().call_later(NOTICEABLE, stalled, True)
        try:
            return await in_thread(function, *arguments)
        finally:
            timer.cancel()
            stalled(False)

    def _publish(self, picture: Picture | None, *, last: bool = True, why_none: str = "") -> None:
        state, shape = self._state, picture.shape if picture else None
        with state.lock:
            state.picture, state.why_none, self._start = picture, why_none, shape
            state.finishing = 0
            if last and self._served == self._asked:
                state.come_to_rest()
                self._single_steps = 0
                # A shape that failed is no place to go on from.
                self._start = self._rest = shape if shape and shape.converged else None
            self._scene.draw()
        state.touch()

    def _speed(self) -> int:
        """Steps in the next frame. A sheet at rest takes just one, so that it answers at once."""
        settings, at_rest = self._state.settings, self._start and self._start is self._rest
        return 1 if settings.paused or at_rest else settings.speed

    def _advance(self) -> None:
        """The next μ of the play button, which goes to and fro between 1 and its top."""
        state = self._state
        with state.lock:
            mu, notice = state.settings.mu, (state.notice, state.notice_control)
            if state.settings.playing:
                if not 1 < mu < self._play_top:
                    self._play_step = PLAY_STEP if mu <= 1 else -PLAY_STEP
                state.set(mu=min(round(mu + self._play_step, 2), max(self._play_top, mu)))
                state.tell(*notice)

    def _fail(self, error: Exception) -> None:
        self._state.set(playing=False)
        self._publish(None, why_none="The solver failed. Change a setting to try again.")
        self._state.fail(error)


def _question(settings: Settings) -> tuple[object, ...]:
    """What the solution depends on."""
    return settings.sheet, settings.n, settings.obstacles, settings.method


def _same_sheet(rest: Solution | None, task: Task) -> bool:
    """True if a real sheet could go from `rest` to the task: by activation, or as a body moves."""
    if rest is None:
        return False
    old, new = rest.obstacles, task.obstacles
    alike = (old.table, old.virtual_lamina) == (new.table, new.virtual_lamina)
    return alike and rest.n == task.fan.n and type(old.body) is type(new.body)
