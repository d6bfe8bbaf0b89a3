"""The one state of an explorer. Controls and the worker write to it, and views read from it."""

import asyncio
import collections
import contextlib
import logging
import threading
from collections.abc import Callable, Iterator
from typing import Any

from ridge_explorer import wording
from ridge_explorer.app.earlier import EarlierChoices, moves_mu_alone
from ridge_explorer.app.folding import Picture
from ridge_explorer.app.settings import Settings, changed
from ridge_explorer.app.vocabulary import Labels
from ridge_explorer.app.worker import Worker
from ridge_explorer.solver.solution import Solution

REFRESH = 0.16  # seconds; only the scene is redrawn more often than this
LONGEST_HISTORY = 2000


class NotAtRestError(ValueError):
    """A request that must wait for the solve to end. Its notice goes when it does."""


class State:
    """The settings, the latest picture, and what there is to say about them.

    A view is a function that makes its widgets agree with the state. It is called on the event
    loop, some moments after any change. Controls may call in from another thread.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.earlier = EarlierChoices(settings)
        self.picture: Picture | None = None
        self.why_none = ""  # why there is no shape, when there can be none
        self.working = False  # the picture does not yet answer the settings
        self.stalled = False  # one piece of that work is taking long, as compiling does
        self.finishing = 0.0  # seconds of work since the last picture
        self.history: collections.deque[Any] = collections.deque(maxlen=LONGEST_HISTORY)
        self.notice = ""  # an error or a refusal, until the next change
        self.notice_control: object = None  # the control that it is about, if any
        self.control_in_use: object = None
        self.loading = False  # a page is being built, and would miss what is sent to it
        self.looks = 0  # counts the requests for a named view, since one may be asked for again
        self.views: list[Callable[[], None]] = []
        self.followers: list[Callable[[Settings, Settings], None]] = []  # told of each change
        self.workers: list[Worker] = []
        self.lock = threading.RLock()
        self.loop: asyncio.AbstractEventLoop | None = None
        self._waiting: list[Callable[[], None]] = []
        self._stale = False
        self._notice_awaits_rest = False

    @property
    def shape(self) -> Solution | None:
        """The shape, once its solve has ended."""
        return None if self.working or self.picture is None else self.picture.shape

    def shape_at_rest(self) -> Solution:
        """The shape, for a control that needs one."""
        if self.shape is None:
            moving = "paused. Press Resume" if self.settings.paused else "still moving. Wait"
            why = f"The sheet is {moving}, and try again once it is at rest."
            raise NotAtRestError(why) if self.working else ValueError(self.why_none)
        return self.shape

    def come_to_rest(self) -> None:
        """Note that the picture answers the settings."""
        self.working = False
        if self._notice_awaits_rest:
            self.tell("")

    def set(self, **changes: Any) -> None:
        """Change settings: all of them, or none if one is refused."""
        with self.lock:
            old = self.settings
            new = changed(self.earlier.start_for(old, changes), **changes)
            moved = (new.alpha, new.lambda1) != (old.alpha, old.lambda1)
            self.looks += "view" in changes
            self.adopt(new, chosen_spiral=moved and not moves_mu_alone(changes))

    def adopt(self, settings: Settings, *, chosen_spiral: bool = True) -> None:
        """Take settings that are already checked."""
        with self.lock:
            old, self.settings = self.settings, settings
            self.earlier.note(settings, chosen_spiral=chosen_spiral)
            self.tell("")
            for follower in self.followers:
                follower(old, settings)

    def tell(self, notice: str, control: object = None) -> None:
        """Put a notice on the page, beside a control if it is about one."""
        self.notice, self.notice_control, self._notice_awaits_rest = notice, control, False
        self.touch()

    def fail(self, error: Exception, control: object = None) -> None:
        """Put an error on the page."""
        self.tell(explained(error), control)
        self._notice_awaits_rest = isinstance(error, NotAtRestError)

    @contextlib.contextmanager
    def speaking(self) -> Iterator[None]:
        """Hold the state, and word any message in the labels of the controls."""
        with self.lock, wording.using(Labels()):
            yield

    @contextlib.contextmanager
    def reporting(self, control: object = None) -> Iterator[None]:
        """Show an error rather than lose it in a log."""
        try:
            with self.speaking():
                yield
        except Exception as error:
            self.fail(error, control)

    @contextlib.contextmanager
    def using(self, control: object) -> Iterator[None]:
        """Run the action of a control. Its outcome takes the place of the last notice."""
        with self.reporting(control):
            self.tell("")
            self.control_in_use = control
            try:
                yield
            finally:
                self.control_in_use = None

    def worker(self, fail: Callable[[Exception], None] | None = None) -> Worker:
        """A new worker, which ends with the explorer."""
        self.workers.append(Worker(fail or self.fail))
        return self.workers[-1]

    def touch(self) -> None:
        """Have the views refreshed soon."""
        with self.lock:
            if not self._stale:
                self._stale = True
                self.post(lambda: asyncio.get_running_loop().call_later(REFRESH, self.refresh))

    def refresh(self) -> None:
        """Make every view agree with the state."""
        with self.lock:
            notice = self.notice
            for view in [] if self.loading else self.views:
                with self.reporting():
                    view()
            self._stale = False
            if self.notice != notice:  # a view has failed; once that is shown, this stops
                self.touch()

    def post(self, action: Callable[[], Any]) -> None:
        """Run `action` on the event loop, as soon as there is one."""
        if self.loop is None:
            self._waiting.append(action)
        elif not self.loop.is_closed():
            self.loop.call_soon_threadsafe(action)

    def attach(self) -> None:
        """Take the running event loop, if there is one, for this explorer's own."""
        with contextlib.suppress(RuntimeError):
            self.loop = self.loop or asyncio.get_running_loop()
            while self._waiting:
                self.post(self._waiting.pop(0))

    async def quiet(self) -> None:
        """Wait until the workers have ended and the views agree with the state."""
        self.attach()
        while True:
            await asyncio.sleep(0.02)
            if not self._stale and not any(worker.task for worker in self.workers):
                return

    def close(self) -> None:
        """End all work, and let go of the views."""
        with self.lock:
            self.views.clear()
            self.followers.clear()
        for worker in self.workers:
            self.post(worker.close)


def explained(error: Exception) -> str:
    """An error in words. A ValueError is a refusal, and speaks for itself."""
    if isinstance(error, ValueError | ImportError):
        return str(error)
    logging.getLogger(__name__).debug("The explorer failed", exc_info=error)
    return f"Something went wrong: {type(error).__name__}: {error}"
