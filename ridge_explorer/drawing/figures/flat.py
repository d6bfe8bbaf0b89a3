"""Pictures of the flat sheet: its pattern, its sectors laid out, and its curvature."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.cone.geometry.fan import cut
from ridge_explorer.drawing import sketch
from ridge_explorer.drawing.figures import canvas, flat_film, layer_plots
from ridge_explorer.drawing.figures.canvas import Axes, Figure
from ridge_explorer.film.definition import Film
from ridge_explorer.sheet.materials.order import MU_RANGE
from ridge_explorer.sheet.patterns.blueprint import director_lines
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.pattern import (
    Pattern,
    Sheet,
    is_flat,
    outline_of,
    pattern,
    proto_ridge_lines,
)
from ridge_explorer.solving.shapes import Shape

MOST_SECTORS = 512
TINTS = ("#fbeec9", "#f5d684")  # of alternate sectors


def blueprint(
    sheet: Sheet | Film, n: int = 12, *, layer: int | None = None, ax: Axes | None = None
) -> Figure:
    """The flat disk with its director lines and `n` proto-ridges. The reference one is blue.

    With n = 0, or for a field that ridges cannot fold, there are director lines alone. A film is
    drawn with its own outline, slits and seams, and the places of its supports and loads. One of
    layers has a panel for each, with its region and its director, and another for a stimulus that
    varies.

    For example, ``rx.figures.blueprint(rx.Hedgehog(0.3, 0.7), n=8)``.

    Args:
        sheet: a pattern, a bare μ or a `Film`. Lengths are in radii of the specimen.
        n: the number of proto-ridges, which are the lines that become ridges.
        layer: the number of a film's one layer to draw. The lowest is 0.
        ax: axes to draw into. A film's layers then lie over each other.
    """
    count = checks.whole("n", n, 0, MOST_SECTORS)
    if isinstance(sheet, Film):
        return flat_film.blueprint(sheet, layer, ax)
    if layer is not None:
        checks.refuse("layer", layer, "left out, since only a Film has layers")
    flat = sheet if isinstance(sheet, Pattern) else pattern(checks.real("mu", sheet, *MU_RANGE))
    figure, ax = canvas.panel(ax, 4.0, 3.8)
    ax.fill(*outline_of(flat).rim(360).T, fc=TINTS[0], ec=canvas.INK, lw=0.8)
    _lines(ax, list(director_lines(flat)), sketch.DIRECTOR, 0.5, "director")
    if count and is_flat(flat):
        ridges = list(proto_ridge_lines(flat, count))
        if count > 1:
            _lines(ax, ridges[1:], sketch.BODY, min(1.0, 24 / count), "proto-ridges")
        _lines(ax, ridges[:1], sketch.VALLEY, 2.0, "reference")
    _finish(ax, outline_of(flat).hub)
    return figure


def sectors(sheet: Sheet, n: int = 12, *, ax: Axes | None = None) -> Figure:
    """The `n` activated sectors laid flat side by side, with their surplus or their gap.

    For example, ``rx.figures.sectors(1.5, n=8)``.

    Args:
        sheet: a `Hedgehog`, a `DirectorField` or just μ.
        n: the number of sectors.
        ax: axes to draw into.
    """
    if isinstance(sheet, Film):
        checks.refuse("sheet", sheet, "a pattern or μ, since a film has no sectors")
    fan = cut(sheet, checks.whole("n", n, 4, MOST_SECTORS))
    figure, ax = canvas.panel(ax, 4.0, 3.8)
    fine = cut(sheet, fan.n * -(-192 // fan.n))  # for the true outline
    every = fine.n // fan.n
    rim = np.append(fine.lengths, fine.lengths[0])
    rim = rim * np.exp(1j * fine.sector_angle * np.arange(fine.n + 1))
    for k in range(fan.n):
        ax.fill(
            *_xy(np.append(0, rim[k * every : (k + 1) * every + 1])),
            fc=TINTS[k % 2],
            ec=sketch.BODY,
            lw=min(0.8, 24 / fan.n),
        )
    ax.plot([0, rim[0].real], [0, 0], color=sketch.VALLEY, lw=2, label="reference ridge", zorder=3)
    # An arc outside the sheet runs over the angle that is too much, or is missing.
    excess = np.linspace(0, 2 * np.pi * (fan.mu - 1), 400)
    arc = np.abs(rim).max() * (1.06 + 0.06 * np.abs(excess) / (2 * np.pi)) * np.exp(1j * excess)
    if fan.mu != 1:
        name = f"{'surplus' if fan.mu > 1 else 'gap'} of {360 * abs(fan.mu - 1):.4g}°"
        ax.plot(*_xy(arc), color=canvas.INK, lw=1.5, ls="-" if fan.mu > 1 else ":", label=name)
    if fan.mu > 1:
        twice = np.append(0, rim[int(fine.n / fan.mu + 0.5) :][: int(fine.n / fan.mu + 1.5)])
        ax.fill(*_xy(twice), fc=sketch.LOWER_FACE, alpha=0.35, lw=0)
    _finish(ax, 0j)
    return figure


def curvature(field: DirectorField | Shape | Iterable[Shape], *, ax: Axes | None = None) -> Figure:
    """The Gaussian curvature K that a field asks for. Ridges can fold it only where K = 0.

    For a sweep of a film of layers, it is `curvature_per_mm` against the stimulus.

    For example, ``rx.figures.curvature(rx.DirectorField.from_formula("theta/2", 0.9))``.

    Args:
        field: the director, or those shapes. K is in units of 1/R², with R the disk's radius.
        ax: axes to draw into.
    """
    if not isinstance(field, DirectorField):
        return layer_plots.curvature(field, ax)
    report = field.applicability()
    figure, ax = canvas.panel(ax, 3.6)
    known = np.isfinite(report.curvature)
    # K may diverge at a defect, and in a flat field it is rounding, which must not look large.
    sizes = np.maximum(np.abs(report.curvature), report.tolerance)[known]
    most = max(float(np.quantile(sizes, 0.9)) if sizes.size else 0, 1e-6)
    colours = ax.pcolormesh(
        report.x,
        report.y,
        report.curvature.T,
        cmap="PuOr_r",
        vmin=-most,
        vmax=most,
        rasterized=True,
    )
    ax.plot(*outline_of(field).rim(360).T, color=canvas.INK, lw=0.8)
    figure.colorbar(colours, ax=ax, extend="both", shrink=0.85, label="$K R^2$")
    ax.set(aspect="equal", xlabel="$x/R$", ylabel="$y/R$", xlim=(-1.03, 1.03), ylim=(-1.03, 1.03))
    ax.set_title("Ridges can fold it" if report.flat else "Ridges cannot fold it", fontsize=10)
    return figure


def _xy(points: NDArray[np.complex128]) -> tuple[Reals, Reals]:
    return points.real, points.imag


def _lines(ax: Axes, lines: list[Reals], colour: str, width: float, label: str) -> None:
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(lines, colors=colour, linewidths=width, label=label))


def _finish(ax: Axes, hub: complex | None) -> None:
    if hub is not None:
        ax.plot(hub.real, hub.imag, "o", color=sketch.APEX, markersize=3.5, zorder=4)
    canvas.picture(ax)
    canvas.key_under(ax)
