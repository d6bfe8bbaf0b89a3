"""The "Own weight" box, which follows the table and the mount until it is clicked."""

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.state.settings import bears_weight, gravity_for


def switch(ui: Controls) -> Widget:
    """Clicking it back to its default lets it follow them again."""
    state = ui.state

    def choose(on: bool) -> None:
        state.set(gravity=gravity_for(on, state.settings.mount, state.settings.obstacles))

    tip = "Let the film bear its weight. By default it does on the table or on a mount."
    return ui.check("Own weight", tip, lambda: bears_weight(state.settings), choose)
