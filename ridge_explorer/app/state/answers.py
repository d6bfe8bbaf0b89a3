"""Results that know their question, so that none is shown beside settings that it is not for.

An `Answer` is asked for with a button, and a `Derived` value follows the state by itself.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from ridge_explorer.app.state.settings import Settings, activates_by_stretching
from ridge_explorer.app.state.store import State
from ridge_explorer.app.state.work import Job, in_thread

T = TypeVar("T")
Question = tuple[Any, ...] | None


class Input(NamedTuple):
    """Something that a result can depend on: a setting, or what `part` reads of one."""

    setting: str
    part: Callable[[Settings], object] | None = None

    def of(self, settings: Settings) -> object:
        """Its value."""
        return self.part(settings) if self.part else getattr(settings, self.setting)


# The names are those under which a change is announced.
INPUTS = {
    "the pattern": Input(
        "field", lambda x: x.field and replace(x.field, lambda1=1.0, s0=None, nu=1.0)
    ),
    "α": Input("alpha", lambda x: None if x.field else x.alpha),
    "λ₁": Input("lambda1", lambda x: round(x.lambda1, 12)),  # a drag of μ moves its last digits
    "the sense of the stretch": Input("lambda1", activates_by_stretching),
    "s₀": Input("s0"),
    "ν": Input("nu"),
    "the model": Input("model"),
    "N": Input("n"),
    "the outline": Input("outline"),
    "the mount": Input("mount"),
    "the side": Input("middle"),
    "the resolution": Input("resolution"),
    "gravity": Input("gravity"),
    "the body": Input("obstacles", lambda x: x.obstacles.body),
    "the table": Input("obstacles", lambda x: x.obstacles.table),
    "the virtual lamina": Input("obstacles", lambda x: x.obstacles.virtual_lamina),
    "the real sheet": Input("specimen"),
    "the friction": Input("friction"),
    "the wanted squeeze": Input("squeeze_n"),
    "the source of the forces": Input("film_forces"),
}
SHEET = ("the pattern", "α", "λ₁", "s₀", "ν")
FILM = ("the outline", "the mount", "the side", "the resolution", "gravity")
OBSTACLES = ("the body", "the table", "the virtual lamina")
FORCES = ("the real sheet", "the friction")


class Answer(Generic[T]):
    """A result, with the settings that it was computed from and the `INPUTS` that matter."""

    def __init__(self, state: State, *inputs: str) -> None:
        self._state, self._inputs = state, {name: INPUTS[name] for name in inputs}
        self.asked: Settings | None = None
        self._value: T | None = None

    def ask(self) -> Settings:
        """Drop the result, and give the settings for the next."""
        self.asked, self._value = self._state.settings, None
        return self.asked

    def keep(self, value: T) -> None:
        """Take the result for the settings that `ask` gave, or more of it."""
        self._value = value

    def extend(self: "Answer[list[Any]]", item: object) -> None:
        """Take one more item of a result that is a list."""
        self._value = [*(self._value or []), item]

    @property
    def changed(self) -> list[str]:
        """The inputs that are no longer those of the result."""
        asked, now = self.asked or self._state.settings, self._state.settings
        return [name for name, given in self._inputs.items() if given.of(asked) != given.of(now)]

    @property
    def current(self) -> T | None:
        """The result, unless an input has changed."""
        return None if self.changed else self._value

    @property
    def outdated(self) -> str:
        """Why a result is withheld, or ""."""
        if self._value is None or not (changed := self.changed):
            return ""
        listed = " and ".join(filter(None, [", ".join(changed[:-1]), changed[-1]]))
        return f"Out of date: {listed} changed since this was computed."

    def restore(self) -> None:
        """Put back the inputs that have changed. Any other setting stays."""
        if asked := self.asked:
            names = {self._inputs[name].setting for name in self.changed}
            names -= {"alpha"} if asked.field else set()
            self._state.set(playing=False, **{name: getattr(asked, name) for name in names})


class Derived(Generic[T]):
    """`find(*ask())`, found in a thread whenever `ask` gives other arguments.

    While the sliders move, `value` trails them. It is None if `ask` gives None.
    """

    def __init__(self, state: State, ask: Callable[[], Question], find: Callable[..., T]) -> None:
        self._state, self._worker, self._ask, self._find = state, state.worker(), ask, find
        self._asked: Question = None
        self._answered: Question = None
        self.value: T | None = None

    @property
    def current(self) -> T | None:
        """The value, unless it answers an earlier question."""
        return self.value if self._answered == self._ask() else None

    def refresh(self) -> None:
        """Start on the present question, if it is new. This is a view."""
        if (question := self._ask()) != self._asked:
            self._asked = question
            self._worker.start(partial(self._answer, question))

    async def _answer(self, question: Question) -> Job:
        value = await in_thread(self._find, *question) if question else None
        self.value, self._answered = value, question
        self._state.touch()
        yield
