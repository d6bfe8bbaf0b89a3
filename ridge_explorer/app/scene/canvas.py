"""A flat drawing on a canvas. bqplot would need an SVG node for each of its many lines."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from ridge_explorer.arrays import Reals


def layer(lines: Iterable[Reals], **style: Any) -> dict[str, Any]:
    """Polylines (points, 2) in the square from −1 to 1, with a `stroke`, `width` or `fill`."""
    gap = np.full((1, 2), np.nan)
    points = np.concatenate([gap, *(part for line in lines for part in (line, gap))])
    return {"points": points.astype("<f4").tobytes(), **style}


class Drawing(anywidget.AnyWidget):
    """Layers of polylines, which can be clicked, or stepped through with the arrow keys."""

    _esm = (Path(__file__).parent / "canvas.js").read_text(encoding="utf-8")

    layers: Any = traitlets.List().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)

    def on_use(self, click: Callable[[float, float], None], step: Callable[[int], None]) -> None:
        """Call `click` with a point, and `step` with ±1."""
        self.on_msg(lambda _, m, __: click(*m["point"]) if "point" in m else step(m["step"]))
