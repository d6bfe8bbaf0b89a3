"""The plot of an actuator's curve."""

import numpy as np

from ridge_explorer import checks
from ridge_explorer.drawing import sketch
from ridge_explorer.drawing.figures import canvas, layer_plots
from ridge_explorer.drawing.figures.canvas import Axes, Figure
from ridge_explorer.studies.actuate import BLOCKED, LOADED, Actuation, readings_of


def actuator(curve: Actuation, *, ax: Axes | None = None) -> Figure:
    """The stroke or the force against the stimulus, or the stroke and the work against the load.

    Args:
        curve: from `actuate`. Bars show its errors, and arrows its snaps.
        ax: axes to draw into.

    Example::

        rx.figures.actuator(rx.actuate(strip, [25, 60, 100], "right", "-x")).savefig("stroke.pdf")
    """
    checks.instance("curve", curve, Actuation)
    figure, ax = canvas.panel(ax)
    readings, x, cause = readings_of(curve), curve.stimuli, canvas.stimulus_label(curve.film)
    y, errors, effect = curve.stroke_mm, curve.stroke_error_mm, "stroke (mm)"
    if curve.kind == BLOCKED:
        y, errors, effect = curve.force_n, curve.force_error_n, "blocked force (N)"
    if (
        curve.kind == LOADED
    ):  # each load is a path of its own, so no snap leads from one to the next
        readings = tuple(reading._replace(snapped=False) for reading in readings)
        x, cause, effect = curve.force_n, "load (N)", "stroke (mm)"
        work, look = ax.twinx(), {"color": sketch.VALLEY}
        work.errorbar(x, curve.work_j, curve.work_error_j, fmt="s--", ms=3, lw=1.2, **look)  # type: ignore[arg-type]
        work.set_ylabel("work (J)", **look)  # type: ignore[arg-type]
        work.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=True)
        work.spines["top"].set_visible(False)
        if (jumps := curve.snapped).any():
            ax.plot(x[jumps], y[jumps], "o", mfc="none", ms=9, color=canvas.SNAP, label="snap")
    canvas.along(ax, readings, x, y, marker=".", color=canvas.INK)
    ax.vlines(x, y - errors, y + errors, canvas.INK, lw=0.8)
    ax.update_datalim(np.c_[x, 0 * x])  # so that a stroke is seen beside its whole size
    ax.autoscale_view()
    layer_plots.name_axes(ax, cause, effect)
    ax.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=True)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**canvas.KEY)
    return figure
