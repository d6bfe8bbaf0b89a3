"""Small bqplot charts, with their data set from arrays."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import bqplot
import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from ridge_explorer.app.browser.page import Page
from ridge_explorer.app.controls import legends

BLUE, ORANGE = "#2f86cc", "#d9770b"
MARGIN = {"top": 8, "bottom": 36, "left": 50, "right": 14}
MAP_SIDE = 210  # pixels
MOST_POINTS = 240


class Chart:
    """One pair of axes."""

    def __init__(self, x: str, y: str, height: int = 150) -> None:
        self._scales = {k: bqplot.LinearScale(min=0, max=1, allow_padding=False) for k in "xy"}
        quiet = {"grid_lines": "none", "tick_format": ".4~g", "tick_style": {"font-size": 11}}
        self._axes = [
            bqplot.Axis(scale=self._scales["x"], label=x, label_offset="30px", **quiet),
            bqplot.Axis(
                scale=self._scales["y"], label=y, label_offset="38px", side="left", **quiet
            ),
        ]
        self.widget = bqplot.Figure(
            axes=self._axes,
            fig_margin=MARGIN,
            max_aspect_ratio=100,
            display_toolbar=False,
            layout=widgets.Layout(height=f"{height}px", width="100%", min_width="0"),
            _dom_classes=("rx-chart",),
            _view_count=0,  # which has the browser count its views
        )
        self._spans: dict[str, tuple[float, float, float]] = {}
        self.widget.observe(lambda _: self._send_spans(), "_view_count")

    def line(self, colour: str = BLUE, **options: Any) -> Any:
        """Add a curve."""
        return self._add(bqplot.Lines(scales=self._scales, colors=[colour], **options))

    def dots(self, colour: str = ORANGE, **options: Any) -> Any:
        """Add markers."""
        return self._add(bqplot.Scatter(scales=self._scales, colors=[colour], **options))

    def label_x(self, label: str) -> None:
        """Rename the horizontal axis."""
        self._axes[0].label = label

    def label_y(self, label: str) -> None:
        """Rename the vertical axis."""
        self._axes[1].label = label

    def frame(self, x: ArrayLike, y: ArrayLike, *, tight: str = "") -> None:
        """Span these values. An axis that is not `tight` ends on ticks, so it seldom moves."""
        for name, values in zip("xy", (x, y), strict=True):
            finite = np.asarray(values, float)[np.isfinite(values)]
            low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
            step = _round_step(max(high - low, 0.01 * abs(high)) or 1)
            if name not in tight:
                low = step * math.floor(low / step + 1e-9)
                high = max(low + step, step * math.ceil(high / step - 1e-9))
            self._spans[name] = low, high, step
        self._send_spans()

    def _send_spans(self) -> None:
        """Only once it is shown, since bqplot fails if a scale moves while it sets a line up."""
        spans = list(self._spans.values()) if self.widget._view_count else []
        for axis, (low, high, step) in zip(self._axes, spans, strict=False):
            if (axis.scale.min, axis.scale.max) != (low, high):
                with axis.scale.hold_sync():
                    axis.scale.min, axis.scale.max = low, high
                axis.tick_values = step * np.arange(
                    math.ceil(low / step - 1e-9), high / step + 1e-9
                )

    def on_click(self, page: Page, act: Callable[[float, float], None]) -> None:
        """Call `act` with each point that is clicked. bqplot itself reports no coordinates."""
        name = f"rx-click-{self.widget.model_id}"

        def clicked(*shares: float) -> None:
            axes = zip(self._scales.values(), shares, strict=True)
            act(*(scale.min + share * (scale.max - scale.min) for scale, share in axes))

        self.widget.add_class(name)
        page.on(name, clicked)

    def _add(self, mark: Any) -> Any:
        self.widget.marks = [*self.widget.marks, mark]
        return mark


class Map(Chart):
    """A table of values as colours. Its `key` is HTML, since bqplot's needs a wide chart."""

    def __init__(
        self,
        x: str,
        y: str,
        meaning: str,
        colours: Sequence[str],
        unknown: Mapping[str, str],
        *,
        square: bool = False,
    ) -> None:
        """`unknown` has the one name and colour of the cells that are NaN."""
        super().__init__(x, y, height=MAP_SIDE + MARGIN["top"] + MARGIN["bottom"])
        if square:
            self.widget.layout.width = f"{MAP_SIDE + MARGIN['left'] + MARGIN['right']}px"
        self._meaning, self._colours, self._unknown = meaning, colours, unknown
        self._colour = bqplot.ColorScale(colors=[*unknown.values(), *colours])
        self.key = ""
        scales = {**self._scales, "color": self._colour}
        self._cells = self._add(bqplot.HeatMap(x=[0, 1], y=[0, 1], color=np.eye(2), scales=scales))

    def show(self, x: ArrayLike, y: ArrayLike, values: Any, low: float, high: float) -> None:
        """Colour `values`, a row for each of the evenly spaced `x`."""
        below = low - (high - low) / (len(self._colours) - 1)  # where the colour for NaN is
        self._colour.min, self._colour.max = below, high
        self.key = legends.ramp(f"{self._meaning}: {low:.2g}", self._colours, f"{high:.2g}")
        if np.isnan(values).any():
            self.key += f" {legends.swatches(self._unknown)}"
        self.frame(x, y, tight="xy")
        put(self._cells, x=x, y=y, color=np.nan_to_num(np.clip(values, low, high), nan=below).T)


def put(mark: Any, **arrays: ArrayLike) -> None:
    """Give a mark new data, in one message, and only if it is new."""
    new = {name: np.asarray(array, np.float32) for name, array in arrays.items()}
    if not all(np.array_equal(getattr(mark, name), x, equal_nan=True) for name, x in new.items()):
        with mark.hold_sync():
            for name, array in new.items():
                setattr(mark, name, array)


def thinned(rows: Any) -> Any:
    """At most a screenful of rows, with the last one."""
    return rows[:: -max(1, -(-len(rows) // MOST_POINTS))][::-1]


def _round_step(span: float) -> float:
    """The step of 1, 2, 3 or 5 times a power of ten that cuts `span` into about three parts."""
    power = 10.0 ** math.floor(math.log10(span / 3.7))
    return next(k * power for k in (1, 2, 3, 5, 10) if k * power >= span / 3.7)
