"""The real film's grip, solved in the background while the cone is on screen."""

from collections.abc import Callable
from typing import Any

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.solving.live_film import MOST_ELEMENTS
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.app.state.store import explained
from ridge_explorer.app.tabs.problems import smooth
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.film.definition import Film
from ridge_explorer.film.request import plan_film
from ridge_explorer.reading import notes
from ridge_explorer.sheet.patterns.pattern import Pattern
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.continuation import Continuation, shares_done
from ridge_explorer.solving.progress import Study
from ridge_explorer.space.bodies.body import is_grabbed
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.grip import Grip, grip

SOLVING = "Solving the real film"


def switch(ui: Controls) -> Widget:
    """The choice between the film's forces and the thin limit alone."""
    tip = "After the cone, solve the film for its forces. Switch it off for the thin limit alone."
    return ui.switch("film_forces", "Forces from the real film", tip)


def ring_arguments(settings: Settings) -> tuple[Any, ...]:
    """Those of `ring`, but for the pattern."""
    return settings.specimen, settings.resolution, settings.gravity, settings.middle


def ring(
    sheet: Pattern, specimen: Specimen, resolution: float, gravity: bool | None, middle: str
) -> Film:
    """The film that is cut and held as the cone is."""
    with notes.unwarned():
        return Film(sheet, specimen, resolution=resolution, gravity=gravity, middle=middle)


def build(ui: Controls, services: Services, report: Callable[[Grip], str]) -> Widget:
    """The section. A solve begins once the cone is at rest, and ends if its arguments change."""
    state, jobs = ui.state, services.studies
    asked: tuple[Any, ...] | None = None
    found: Grip | None = None
    fault = ""

    def question() -> tuple[Any, ...] | None:
        now = state.settings
        wanted = now.film_forces and not state.of_film and is_grabbed(now.obstacles.body)
        return (
            (smooth(now.obstacles), now.friction, now.sheet, *ring_arguments(now))
            if wanted
            else None
        )

    def keep(result: Grip) -> None:
        nonlocal found
        found = result

    def fail(error: Exception) -> None:
        nonlocal fault
        fault = f"The film has no forces here. {explained(error)}"

    def solve() -> None:
        nonlocal asked, found, fault
        if arguments := question():
            asked, found, fault = arguments, None, ""
            jobs.renew(SOLVING, lambda: _gripping(*arguments), keep, fail)

    def begin() -> None:
        if question() != asked and state.shape and state.shape.mu > 1:
            solve()

    def end_if_stale() -> None:
        nonlocal asked
        if jobs.has(SOLVING) and question() != asked:
            asked = None
            jobs.cancel(SOLVING)

    def is_current() -> bool:
        return asked is not None and question() == asked

    def waiting() -> str:
        if jobs.has(SOLVING):
            return "The real film's forces follow. Until then there is only the thin limit."
        return fault or "The film was stopped, so there is only the thin limit."

    ui.views.append(begin)
    state.views.append(end_if_stale)  # also while another tab is open
    again = ui.button("Solve the film", "Find the real film's forces for these settings", solve)
    return ui.when(
        is_current,
        ui.box(
            "stack",
            ui.markup(lambda: report(found) if found else ""),
            ui.words(lambda: "" if found else waiting(), "hint"),
            ui.when(lambda: not (found or fault or jobs.has(SOLVING)), ui.box("row", again)),
        ),
    )


def _gripping(obstacles: Obstacles, friction: float, *of_the_ring: Any) -> Study[Grip]:
    model = plan_film(ring(*of_the_ring), obstacles, most_elements=MOST_ELEMENTS)
    continuation: Continuation[Any] = Continuation()
    yield from ((share, None) for share in shares_done(continuation.to(model), model.mu))
    assert continuation.shape
    found = grip(continuation.shape, friction=friction)
    found.warnings  # noqa: B018 (they are kept once found, which is then off the event loop)
    yield 1.0, found
