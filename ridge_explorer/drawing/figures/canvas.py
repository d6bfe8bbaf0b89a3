"""Where every figure starts."""

from typing import TYPE_CHECKING, Any

from ridge_explorer import checks
from ridge_explorer.drawing import extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:
    Axes = Figure = Any

COLUMN = 4.4  # inches
INK, FAINT = "#222222", "#8a8f98"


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


def picture(ax: Axes) -> None:
    """Make axes hold a drawing to scale."""
    ax.set_aspect("equal")
    ax.set_axis_off()
    ax.margins(0.02)
    ax.autoscale_view()
