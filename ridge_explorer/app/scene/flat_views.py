"""The two flat drawings beside the scene, and picking a sector in them."""

from collections.abc import Callable
from functools import partial

from ridge_explorer.app.controls import legends
from ridge_explorer.app.controls.factory import Controls
from ridge_explorer.app.scene import flat
from ridge_explorer.app.scene.canvas import Drawing
from ridge_explorer.app.scene.flat import INK, RIDGE, Layout
from ridge_explorer.app.scene.view import Scene
from ridge_explorer.app.state.answers import Derived, Question

KEY = legends.swatches({"director": INK, "proto-ridges": RIDGE})


class FlatViews:
    """Both drawings, and the director lines on the folded sheet. They rest while hidden."""

    def __init__(self, ui: Controls, scene: Scene) -> None:
        self._state, self._scene = ui.state, scene
        self._layout = Derived(ui.state, self._wanted, flat.lay_out)
        self._drawn: tuple[object, ...] = (None,)
        tip = "Click a sector, or use the arrow keys, to light it in every view."
        self._printed = Drawing(
            label=f"The flat disk, with the reference proto-ridge in bold. {tip}"
        )
        self._developed = Drawing(label=f"The sectors laid flat. {tip}")
        self._printed.on_use(partial(self._pick, flat.printed_sector), self._step)
        self._developed.on_use(partial(self._pick, flat.developed_sector), self._step)
        parts = [ui.markup(f"<b>As printed</b><br>{KEY}", "key"), self._printed]
        parts += [ui.markup(self._caption, "key"), self._developed]
        self.widget = ui.when(lambda: ui.state.shows_sectors, ui.box("flat", *parts))
        ui.views += [self._layout.refresh, self._draw]

    def _caption(self) -> str:
        if not (fan := self._layout.value and self._layout.value.fan):
            return "<b>Sectors laid flat</b><br>This field has none."
        extra = 360 * (fan.mu - 1)
        told = (
            f"a surplus of {extra:.4g}°, drawn on top" if extra > 0 else f"a gap of {-extra:.4g}°"
        )
        return f"<b>Sectors laid flat</b><br>{'no surplus and no gap' if fan.mu == 1 else told}"

    def _wanted(self) -> Question:
        settings = self._state.settings
        shown = settings.blueprint or (settings.field and settings.director)
        return (settings.sheet, settings.n) if shown and not self._state.of_film else None

    def _draw(self) -> None:
        layout, sector = self._layout.value, self._state.settings.sector
        contents, shown = self._scene.contents, self._state.settings.blueprint
        if layout is self._drawn[0] and (sector, shown, contents.hole()) == self._drawn[1:]:
            return
        self._drawn = layout, sector, shown, contents.hole()
        contents.lines_on = partial(flat.on_the_sheet, layout, contents.hole()) if layout else None
        self._scene.draw()
        if layout and shown:
            self._printed.layers = flat.printed(layout, sector)
            self._developed.layers = flat.laid_flat(layout.fan, sector) if layout.fan else []

    def _pick(self, find: Callable[[Layout, float, float], int | None], x: float, y: float) -> None:
        with self._state.reporting():
            if layout := self._layout.current:
                self._state.set(sector=find(layout, x, y))

    def _step(self, by: int) -> None:
        with self._state.reporting():
            settings = self._state.settings
            self._state.set(
                sector=0 if settings.sector is None else (settings.sector + by) % settings.n
            )
