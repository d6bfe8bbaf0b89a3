"""Choices that the settings no longer hold, but that a person expects to get back."""

import math
from collections.abc import Set
from dataclasses import replace
from typing import Any

from ridge_explorer.app.state import examples
from ridge_explorer.app.state.outlines import Choice
from ridge_explorer.app.state.settings import Settings, branch
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.space.bodies.body import Body, kind_of


class EarlierChoices:
    """Each kind of body with its last sizes, the user's field and outline, and α before μ moved."""

    def __init__(self, settings: Settings) -> None:
        self.bodies: dict[str, Body] = {}
        self.own_field: DirectorField | None = None
        self.own_outline: Choice = None
        self._lent: list[object] = [x.angle for x in examples.EXAMPLES.values()]
        self._lent.append(None)  # for the last director from the gallery
        self._alpha_is_own = True
        self.note(settings, chosen_spiral=True)
        self.note_given(settings, vars(settings).keys())

    def note(self, settings: Settings, *, chosen_spiral: bool) -> None:
        """Take in new settings. Their α and λ₁ count as a choice unless μ has moved them."""
        if body := settings.obstacles.body:
            self.bodies[kind_of(body)] = body
        if chosen_spiral:
            self._spiral = settings

    def note_example(self, old: Settings, new: Settings) -> None:
        """A film from the gallery has replaced the `old` one. Its pattern is not the user's."""
        if self._alpha_is_own and old.field is None:
            text = f"theta + {math.degrees(old.alpha):.12g}°".replace("+ -", "- ")
            self.own_field = DirectorField.from_formula(text, 1)
        self._lent[-1], self._alpha_is_own = new.field and new.field.angle, False

    def note_given(self, new: Settings, given: Set[str]) -> None:
        """Keep what the user has `given`."""
        self._alpha_is_own |= "alpha" in given
        # By identity, since what the user types may equal an example.
        if "field" in given and new.field and not any(new.field.angle is x for x in self._lent):
            self.own_field, self._alpha_is_own = new.field, False
        if "outline" in given and not isinstance(new.outline, str | None):
            self.own_outline = new.outline

    def start_for(self, now: Settings, changes: dict[str, Any]) -> Settings:
        """The settings to apply changes to: μ goes on from the chosen α and branch."""
        chosen = self._spiral
        if not moves_mu_alone(changes) or (now.alpha, branch(now)) == (
            chosen.alpha,
            branch(chosen),
        ):
            return now
        return replace(now, alpha=chosen.alpha, lambda1=chosen.lambda1)


def moves_mu_alone(changes: dict[str, Any]) -> bool:
    """True for changes that leave α and λ₁ to follow μ."""
    return changes.keys() & {"alpha", "lambda1", "mu"} == {"mu"}
