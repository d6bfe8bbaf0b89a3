"""A shape or a gallery as the bytes of a file, for `export`."""

import functools
import io

import numpy as np

from ridge_explorer.drawing.figures import folded
from ridge_explorer.solving.shapes import Shape

PANELS = 12  # of a long sweep, evenly spread


def _render(kind: str, shapes: list[Shape], look: folded.Look | None = None) -> bytes:
    chosen = np.unique(np.linspace(0, len(shapes) - 1, PANELS).round().astype(int))
    shown = shapes if len(shapes) <= PANELS else [shapes[k] for k in chosen]
    out, options = io.BytesIO(), (look or folded.Look())._asdict()
    if shown[1:]:
        del options["forces"]
    figure = folded.gallery(shown, **options) if shown[1:] else folded.shape(shown[0], **options)
    figure.savefig(out, format=kind)
    return out.getvalue()


png, pdf, svg = (functools.partial(_render, kind) for kind in ("png", "pdf", "svg"))
gif, check_frames = folded.gif, folded.check_frames
