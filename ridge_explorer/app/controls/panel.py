"""The controls that are always in sight: the four sliders, the presets and the transport."""

import math
from functools import partial

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.solving.live import Live
from ridge_explorer.app.state.jobs import JobQueue
from ridge_explorer.app.state.settings import GALLERY, LAMBDA1_SLIDER, MU_SLIDER, N_SLIDER, VIEWS
from ridge_explorer.space.obstacles import PAPER

VIEW_TIPS = {
    "corner": "Reset the view: undo any turning, panning and zooming",
    "front": "Look along the lamina",
    "side": "Look at the lamina's face",
    "top": "Look down on the table",
}


def sliders(ui: Controls) -> Widget:
    """α, λ₁, μ and N."""
    state = ui.state

    def spiral() -> bool:
        return state.settings.field is None

    def mu() -> float:
        return (
            state.settings.mu
            if spiral()
            else state.progress.picture.shape.mu
            if state.progress.picture
            else 1
        )

    return ui.box(
        "stack",
        ui.when(
            spiral,
            ui.slider(
                "α  spiral angle, °",
                "The angle between the printed director and the radius. It moves μ. "
                "Type a negative one for a left-handed spiral.",
                (0, 90, 0.5),
                lambda: math.degrees(state.settings.alpha),
                lambda degrees: state.set(alpha=math.radians(degrees)),
                signed=True,
            ),
        ),
        ui.slider(
            "λ₁  stretch",
            "How much the sheet stretches along the director when activated. It moves μ.",
            (*LAMBDA1_SLIDER, 0.005),
            *ui.setting("lambda1"),
        ),
        ui.when(
            lambda: spiral() or not state.progress.why_none,
            ui.slider(
                "μ  activation",
                "The angle round the centre, in whole turns. It moves λ₁, and α if it must.",
                (*MU_SLIDER, 0.01),
                mu,
                lambda x: state.set(mu=x, playing=False),
                spiral,
            ),
        ),
        ui.slider(
            "N  ridges",
            "The number of flat sectors, in fours. More of them come closer to a smooth sheet.",
            (*N_SLIDER, 4),
            *ui.setting("n"),
        ),
    )


def presets(ui: Controls, live: Live) -> Widget:
    """The paper's six shapes."""

    def go(mu: float) -> None:
        ui.state.set(field=None, mu=mu, n=96, obstacles=PAPER, playing=False, paused=False)
        live.forget()

    buttons = [
        ui.button(
            f"{mu:.2f}", f"The paper's shape at μ = {mu:.2f}, with 96 ridges", partial(go, mu)
        )
        for mu in GALLERY
    ]
    return ui.box("row", ui.markup("The paper's μ", "label"), *buttons)


def transport(ui: Controls, live: Live) -> Widget:
    """Play, pause, step, restart and reset."""
    state = ui.state
    return ui.box(
        "row",
        ui.button(
            lambda: "Stop μ" if state.settings.playing else "Play μ",
            "Sweep the activation up and down",
            lambda: state.set(playing=not state.settings.playing, paused=False),
        ),
        ui.button(
            lambda: "Resume" if state.settings.paused else "Pause",
            "Hold the solver where it is, or let it go on",
            lambda: state.set(paused=not state.settings.paused),
        ),
        ui.button("Step", "Pause, and take one step of the solver", live.step),
        ui.button("Restart", "Fold again from the flat disk", lambda: live.solve(None)),
        ui.button("Reset", "Put every control back as it was on the first screen", live.reset),
    )


def busy(ui: Controls, jobs: JobQueue) -> Widget:
    """What is running, how far it is, and a way to stop it."""
    row = ui.box(
        "row",
        ui.words(lambda: jobs.label, "label"),
        ui.progress(lambda: jobs.share),
        ui.button("Stop", "Stop this, and keep what is done", jobs.stop),
    )
    return ui.when(lambda: jobs.label, row)


def view_bar(ui: Controls) -> Widget:
    """The named views, and what the scene shows."""
    state = ui.state
    views = [
        ui.button(
            "Reset view" if x == "corner" else x.title(), VIEW_TIPS[x], partial(state.set, view=x)
        )
        for x in VIEWS
    ]
    return ui.box(
        "row",
        *views,
        ui.check(
            "Fold colours",
            "Colour the sheet by its fold angle, rather than by its face",
            lambda: state.settings.colour == "fold",
            lambda on: state.set(colour="fold" if on else "face"),
        ),
        ui.switch("blueprint", "Blueprint", "Show the flat disk and its sectors beside the scene"),
    )
