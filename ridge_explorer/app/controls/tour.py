"""The paper's story in a few steps, each of which sets the real controls."""

import math
from typing import Any, NamedTuple

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.solving.live import Live
from ridge_explorer.app.state.changes import changed
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.space.obstacles import Obstacles

FREE = Obstacles(None, table=False)


class Step(NamedTuple):
    """Its `changes` are from the first screen. The `slider` that it moves is lit."""

    text: str
    changes: dict[str, Any]
    slider: str
    from_flat: bool = False


STEPS = (
    Step(
        "This is a disk of nematic polymer before activation, so λ₁ is 1. Its director is "
        "printed as a spiral that crosses each radius at the angle α.",
        {"lambda1": 1.0, "obstacles": Obstacles(None)},
        "lambda1",
    ),
    Step(
        "Heat shrinks it along the director and widens it across. With α near 90°, circles "
        "get shorter. The disk loses angle, and closes into a cone.",
        {"alpha": math.radians(80), "lambda1": 0.85, "obstacles": Obstacles(None)},
        "lambda1",
    ),
    Step(
        "With the same stretch and a small α, circles get longer instead. Now there are μ "
        "turns of angle round the centre, more than a plane can hold, so it buckles.",
        {"lambda1": 0.85, "obstacles": FREE},
        "alpha",
    ),
    Step(
        "Pedrini and Virga cut it into N flat sectors, and give each ridge an energy that grows "
        "as the square of its fold. With only 16 you can count them.",
        {"lambda1": 0.85, "obstacles": FREE, "n": 16},
        "n",
    ),
    Step(
        "They lay it on a table, pinned under an upright lamina. The spare angle has nowhere to "
        "go but up, and two fingers rise.",
        {"mu": 1.1},
        "mu",
    ),
    Step(
        "Adam finds the folds of least energy as μ rises. The fingers meet the lamina at "
        "μ = 1.35, and then squeeze it. In the paper they meet only near 2.05.",
        {"mu": 2.05},
        "mu",
        from_flat=True,
    ),
    Step(
        "That is the ideal cone. “Real film” is a bench for sheets with layers, Grab has other "
        "bodies and the forces, and Pattern takes a director of your own.",
        {},
        "model",
    ),
)


class Tour:
    """It ends where it began, so it costs nobody their settings or their shape."""

    def __init__(self, ui: Controls, live: Live) -> None:
        self._state, self._live = ui.state, live
        self._at: int | None = None
        self._shape: Solution | FilmSolution | None = None  # from before the tour
        self.button = ui.button("Take the tour", "The paper's story, in a minute", self._begin)
        last = len(STEPS) - 1
        buttons = ui.box(
            "row",
            ui.words(lambda: f"{(self._at or 0) + 1} of {len(STEPS)}", "label"),
            ui.when(
                lambda: self._at != last,
                ui.button("Skip the tour", "Go back to your own settings", self._end),
            ),
            ui.follow(
                ui.button("Back", "The step before", lambda: self._move(-1)),
                "disabled",
                lambda: not self._at,
            ),
            ahead := ui.button(
                lambda: "Finish" if self._at == last else "Next", "Go on", lambda: self._move(1)
            ),
        )
        ahead.add_class("rx-primary")
        card = ui.box("tour", ui.words(lambda: STEPS[self._at or 0].text), buttons)
        self.card: Widget = ui.when(lambda: self._at is not None, card)

    @property
    def slider(self) -> str:
        """The setting whose control is lit, or ""."""
        return "" if self._at is None else STEPS[self._at].slider

    def _begin(self) -> None:
        if self._at is None:
            self._shape = self._state.shape
            self._state.set_aside()
        self._go(0)

    def _move(self, by: int) -> None:
        if self._at is not None:
            self._end() if self._at + by == len(STEPS) else self._go(max(self._at + by, 0))

    def _go(self, at: int) -> None:
        self._at, step = at, STEPS[at]
        self._state.adopt(changed(Settings(), **step.changes))
        self._live.demonstrate() if step.from_flat else self._live.forget()

    def _end(self) -> None:
        if self._at is None:
            return
        self._at, shape, self._shape = None, self._shape, None
        self._state.take_back()
        self._live.take_up(shape)
