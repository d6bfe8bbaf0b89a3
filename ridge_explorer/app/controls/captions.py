"""What the picture shows, in words and numbers."""

import math
from html import escape

from ridge_explorer.app.controls import film_captions
from ridge_explorer.app.controls.terms import term
from ridge_explorer.app.solving.pictures import SWINGING
from ridge_explorer.app.state import examples
from ridge_explorer.app.state.progress import Picture
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.app.state.store import State
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.solving import programs
from ridge_explorer.solving.shapes import Shape
from ridge_explorer.solving.status import Stability
from ridge_explorer.space.bodies.body import kind_of

STORED = "stored start"
VERDICTS = {
    Stability.MINIMUM: "a stable minimum",
    Stability.SADDLE: "a saddle",
    Stability.UNKNOWN: "stability not known",
}
CELLS = {
    "fold energy F<sub>r</sub>": "The sum of the squared fold angles. The shape makes it least.",
    "bending E": "The same energy, scaled so that it hardly depends on N.",
    "fingertip gap": "From the nearer finger to the body. At 0 they touch.",
    "steps": "The steps that the solver has taken for this shape.",
    "error": "By how much the sheet fails to close, or sinks into an obstacle.",
    "runs on": "The processor on which the solver runs.",
}


def headline(state: State) -> str:
    """One sentence on the shape that is on screen, or on why there is none."""
    if state.of_film:
        return film_captions.headline(state)
    settings, picture = state.settings, state.progress.picture
    if state.progress.working and settings.paused and not (picture and picture.phase == SWINGING):
        return _paused(picture)
    if state.progress.why_none:
        source = f" by {examples.origin(settings.field)}" if settings.field else ""
        why = state.progress.why_none
        return f"No shape, so the disk is drawn as it was printed{source}. {why}"
    if picture is None:
        return "The flat disk, before it is activated."
    shape = picture.shape
    if not state.progress.working and not shape.converged:
        if shape.method == "paper":
            return (
                "This is where the paper's method stops. Its penalties leave the constraints off "
                f"by {shape.residuals.constraints:.0e}, and it has not reached a minimum."
            )
        if last := shape.last_converged:
            return (
                f"No shape was found at μ = {shape.mu:.4g}. This is the last one on the way, at "
                f"μ = {last.mu:.4g}. {shape.status.message}"
            )
        return f"This is not a valid shape. {shape.status.message}"
    own = isinstance(shape.sheet, DirectorField) and shape.sheet
    return _folding(shape, settings) + (f" It is from {examples.origin(own)}." if own else "")


def _paused(picture: Picture | None) -> str:
    if picture is None:
        return "Paused on the flat disk, before it is activated. Press Step or Resume."
    shape = picture.shape
    if picture.phase in (None, STORED):
        return f"Paused. This is still the shape at μ = {shape.mu:.4g} from before the last change."
    return (
        f"Paused at iteration {shape.iterations} of {picture.phase}, with μ at {shape.mu:.4g}. "
        "The sheet is not at rest, so this is not its shape yet."
    )


def _folding(shape: Solution, settings: Settings) -> str:
    mu, body = shape.mu, shape.obstacles.body
    if math.isclose(mu, 1, rel_tol=1e-13):
        return "At μ = 1 the disk has exactly one turn of angle round its centre, so it stays flat."
    if mu < 1:
        lost = f"The disk has lost {_percent(1 - mu)} of the angle round its centre"
        ghost = " It cannot lie along the body's edge, so the body is left out."
        return f"{lost}, so it closes into a cone." + ghost * bool(settings.obstacles.body)
    gained = f"This nematic disk has gained {_percent(mu - 1)} more angle than a plane holds"
    if body is None:
        return f"{gained}, so it buckles into waves."
    touching = shape.fingertip_gap is not None and shape.fingertip_gap < 1e-4
    fingers = f"fingers rise {'and close on' if touching else 'toward'} the {kind_of(body)}"
    return f"{gained}, so it buckles: {fingers}."


def remark(state: State) -> str:
    """A warning that the shape is not the one that `solve` gives for the settings."""
    if state.of_film:
        return film_captions.remark(state)
    picture = state.progress.picture
    if state.progress.working or picture is None:
        return ""
    if state.settings.method == "paper" and picture.shape.mu < 1:
        return "The paper's method needs its lamina, so below μ = 1 Adam alone stands in for it."
    if picture.from_flat is None:
        return ""
    return (
        "This shape depends on how you came to it. Activated straight from flat, the disk takes "
        f"another, with Fᵣ = {picture.from_flat:.10g}. Restart shows that one."
    )


def status(state: State) -> str:
    """The status line, as HTML. Only a converged energy is given to ten digits."""
    if state.of_film:
        cells = dict(zip(film_captions.CELLS.items(), film_captions.numbers(state), strict=True))
    else:
        values = _numbers(state, state.progress.picture) if state.progress.picture else "–" * 6
        cells = dict(zip(CELLS.items(), values, strict=True))
    cells["state", "What the solver is doing, or how it ended."] = _phase(state)
    return "".join(
        f"<span><small>{term(name, meaning)}</small>{escape(value)}</span>"
        for (name, meaning), value in cells.items()
    )


def _numbers(state: State, picture: Picture) -> list[str]:
    shape, gap = picture.shape, picture.shape.fingertip_gap
    if shape.last_converged:  # the numbers are not those of what is drawn
        return [*"–––", str(shape.iterations), "–", shape.device or "–"]
    about, digits = ("", 10) if state.shape and shape.converged else ("≈ ", 4)
    return [
        f"{about}{shape.energy:#.{digits}g} rad²",
        f"{about}{shape.bending:#.{digits}g}",
        "no body" if gap is None else f"{gap:.4f} ridge lengths",
        str(shape.iterations),
        f"{shape.residuals.constraints:.0e}",
        "…" if picture.phase == STORED else shape.device or "–",
    ]


def _phase(state: State) -> str:
    picture = state.progress.picture
    if not state.chosen.working:
        return _verdict(state.shape) if state.shape else "no shape"
    if state.of_film:
        return film_captions.phase(state)
    if picture and picture.phase == STORED:
        return "stored start; the solver is loading…"
    if state.progress.stalled and programs.is_compiling():
        return "compiling, which is needed only once…"
    if state.progress.seconds_unseen >= 1 and not state.settings.paused:
        return f"Newton's method, {state.progress.seconds_unseen:.0f} s so far"
    if state.progress.stalled:
        return "preparing…"
    doing = f"{picture.phase} at μ = {picture.shape.mu:.3f}" if picture and picture.phase else ""
    if picture and picture.share is not None:
        doing += f", {min(picture.share, 1):.0%} done"
    return ", ".join(filter(None, ["paused" * state.settings.paused, doing])) or "solving"


def _verdict(shape: Shape) -> str:
    if not shape.converged:
        return f"not converged: {shape.status.value}"
    return f"converged, {VERDICTS[shape.stability]}"


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"
