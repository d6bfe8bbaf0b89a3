"""Choices that the settings no longer hold, but that a person expects to get back."""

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
        self.note(settings, chosen_spiral=True)

    def note(self, settings: Settings, *, chosen_spiral: bool) -> None:
        """Take in new settings. Their α and λ₁ count as a choice unless μ has moved them."""
        if body := settings.obstacles.body:
            self.bodies[kind_of(body)] = body
        if settings.field and not examples.example_name(settings.field):
            self.own_field = settings.field
        if not isinstance(settings.outline, str | None):
            self.own_outline = settings.outline
        if chosen_spiral:
            self._spiral = settings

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
