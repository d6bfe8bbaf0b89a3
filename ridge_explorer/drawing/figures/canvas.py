"""Where every figure starts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ridge_explorer import checks
from ridge_explorer.drawing import extra
from ridge_explorer.film.definition import Film

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:
    Axes = Figure = Any

COLUMN = 4.4  # inches
INK, FAINT, SNAP = "#222222", "#8a8f98", "#d1352b"
KEY: dict[str, Any] = {"frameon": False, "fontsize": 8}


def blank(width: float, height: float) -> Figure:
    """An empty figure, with its size in inches."""
    if not extra.installed():
        raise ImportError(extra.MISSING)
    from ridge_explorer.drawing.figures import printable

    return printable.Figure(figsize=(width, height), layout="constrained")


def panel(ax: Axes | None, height: float = 3.1, width: float = COLUMN) -> tuple[Figure, Axes]:
    """The user's axes, or new ones, with the figure that they are in."""
    if ax is None:
        figure = blank(width, height)
        ax = figure.subplots()
    elif not hasattr(ax, "add_collection"):
        checks.refuse("ax", ax, "Matplotlib axes or None")
    ax.spines[["top", "right"]].set_visible(False)
    whole: Any = ax.figure.figure
    return whole, ax


def stacked() -> tuple[Figure, Axes, Axes]:
    """Two panels on one horizontal axis."""
    figure = blank(1.25 * COLUMN, 4.6)
    upper, lower = (panel(ax)[1] for ax in figure.subplots(2, sharex=True))
    return figure, upper, lower


def along(ax: Axes, shapes: Sequence[Any], x: ArrayLike, y: ArrayLike, **style: Any) -> Any:
    """A curve through the converged shapes, and a cross for each of the others.

    An arrow leads over each snap. Anything that has `converged` can stand for a shape.
    """
    converged = np.array([shape.converged for shape in shapes], bool)
    (line,) = ax.plot(x, np.where(converged, y, np.nan), lw=1.2, **style)
    if not converged.all():
        name = style.get("label")
        label = "not converged" if name is None else f"{name}, not converged"
        ax.plot(
            np.asarray(x)[~converged],
            np.asarray(y)[~converged],
            "x",
            c=line.get_color(),
            label=label,
        )
    points = np.column_stack([x, y])
    for k, shape in enumerate(shapes):
        if k and shape.converged and getattr(shape, "snapped", False):
            _snap(ax, points[k - 1], points[k])
    return line


def _snap(ax: Axes, start: Any, end: Any) -> None:
    head = {"arrowstyle": "-|>", "color": SNAP, "lw": 1.8, "shrinkA": 0, "shrinkB": 2}
    ax.annotate("", tuple(end), tuple(start), arrowprops=head)
    if "snap" not in ax.get_legend_handles_labels()[1]:
        ax.plot([], [], color=SNAP, lw=1.8, label="snap")


def key_under(ax: Axes, **changes: Any) -> None:
    """The legend of a drawing."""
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 3}
    ax.legend(handlelength=1.4, columnspacing=1.2, **KEY | place | changes)


def literal(text: str) -> str:
    """A user's words, such that Matplotlib does not read them as a formula."""
    return text.replace("$", r"\$")


def stimulus_label(film: Film) -> str:
    """Such as "stimulus (°C)"."""
    return literal(f"stimulus ({film.stimulus_unit})".removesuffix(" ()"))


def picture(ax: Axes) -> None:
    """Make axes hold a drawing to scale."""
    ax.set_aspect("equal")
    ax.set_axis_off()
    ax.margins(0.02)
    ax.autoscale_view()
