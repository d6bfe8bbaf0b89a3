"""Plots of shapes and of studies."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ridge_explorer import checks
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.results.solution import CONE, Solution
from ridge_explorer.drawing import sketch
from ridge_explorer.drawing.figures import canvas, layer_plots
from ridge_explorer.drawing.figures.canvas import FAINT, INK, KEY, Axes, Figure
from ridge_explorer.drawing.film_surface import layered_film
from ridge_explorer.film.definition import Film
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.solving.continuation import Continuation
from ridge_explorer.solving.shapes import Shape, Traits, listed, model_energy, traits_of, warning
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.convergence import Convergence
from ridge_explorer.studies.design_map import DesignMap
from ridge_explorer.studies.events.records import Events
from ridge_explorer.studies.solve import model_for

STRETCHES = (0.5, 0.6, 0.75, 1.0, 4 / 3, 5 / 3, 2.0)
SQUEEZE = "squeeze, thin limit (N)"
STEPS_PER_FRAME = 1000  # of the paper's method; Adam records every step
MARKERS = "osD^vP*Xph<>"


def folds(shape: Solution, *, ax: Axes | None = None) -> Figure:
    """The fold angle round the rim.

    For example, ``rx.figures.folds(rx.solve(1.8))``.

    Args:
        shape: a cone. Its folds are drawn in degrees.
        ax: axes to draw into.
    """
    checks.instance("shape", shape, Solution)
    degrees = np.degrees(np.append(shape.folds, shape.folds[0]))
    figure, ax = canvas.panel(ax)
    ridge = np.arange(shape.n + 1)
    for side, colour, name in ((1, sketch.VALLEY, "valley"), (-1, sketch.MOUNTAIN, "mountain")):
        part = side * np.maximum(side * degrees, 0)
        ax.fill_between(ridge, part, step="mid", color=colour, alpha=0.75, lw=0, label=name)
    ax.axhline(0, color=INK, lw=0.6)
    ax.set(xlabel="ridge", ylabel="fold angle (°)", xlim=(0, shape.n))
    ax.set_xticks(np.unique(np.arange(5) * shape.n // 4))
    ax.set_title(f"μ = {shape.mu:.5g} {warning(shape)}".strip(), fontsize=10, loc="left")
    ax.legend(
        loc="lower right", bbox_to_anchor=(1, 0.98 + 0.08 * (not shape.converged)), ncols=2, **KEY
    )
    return figure


def activation(
    sheet: Hedgehog | Film | None = None,
    *,
    lambda1: Iterable[float] = STRETCHES,
    ax: Axes | None = None,
) -> Figure:
    """μ against α for each stretch in `lambda1`, with the curve and the point of a `sheet`.

    For a film of layers it is each material's λ₁ against the stimulus.
    It is drawn on the Matplotlib axes `ax`, or in a new figure.

    For example, ``rx.figures.activation(rx.Hedgehog(0.3, 0.7), lambda1=[0.6, 0.8])``.
    """
    if film := layered_film(sheet):
        return layer_plots.stretches(film, ax)
    stretches = [Hedgehog(0, x).lambda1 for x in checks.several("lambda1", lambda1, 32, least=0)]
    if not isinstance(sheet, Hedgehog | None):
        checks.refuse("sheet", sheet, "a Hedgehog or a film of layers")
    figure, ax = canvas.panel(ax)
    alpha = np.linspace(0, np.pi / 2, 91)

    def curve(stretch: float, **style: Any) -> list[float]:
        mu = [Hedgehog(angle, stretch, nu=sheet.nu if sheet else 1).mu for angle in alpha]
        ax.plot(np.degrees(alpha), mu, **style)
        return mu

    for stretch in stretches:
        mu = curve(stretch, color=FAINT if sheet else INK, lw=0.9, ls="--" if stretch > 1 else "-")
        end, side = ((90, mu[-1]), "right") if stretch > 1 else ((0, mu[0]), "left")
        shift = (-3 if stretch > 1 else 3, 3)
        ax.annotate(
            f"λ₁ = {stretch:.3g}", end, shift, textcoords="offset points", ha=side, fontsize=8
        )
    if sheet is not None:
        curve(sheet.lambda1, color=sketch.VALLEY, lw=1.8, label=f"λ₁ = {sheet.lambda1:.4g}")
        point = np.degrees(abs(sheet.alpha)), sheet.mu
        ax.plot(*point, "o", color=sketch.APEX, clip_on=False, zorder=3)
        ax.legend(loc="upper center", **KEY)
    ax.set(xlabel="α (°)", ylabel="μ", xlim=(0, 90), ylim=(0, None), xticks=range(0, 91, 15))
    return figure


def energy(
    shapes: Shape | Iterable[Shape], *, label: str | None = None, ax: Axes | None = None
) -> Figure:
    """The energy against μ along a sweep. Shapes that did not converge are crosses.

    It is the bending energy E for cones, and the elastic energy in G t³ for films. For films of
    layers it is in joules, against the stimulus. If only a load or a support changes, it is
    against that.

    For example, ``rx.figures.energy(rx.sweep([1.1, 1.2, 1.3]))``.

    Args:
        shapes: all cones, or all films.
        label: the curve's name in the legend.
        ax: axes to draw into.
    """
    items = listed(shapes)
    (causes, cause), (energies, name) = layer_plots.causes(items), _energies(items)
    figure, ax = canvas.panel(ax)
    canvas.along(ax, items, causes, energies, marker=".", label=label)
    layer_plots.name_axes(ax, cause, name)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**KEY)
    return figure


def events(study: Events) -> Figure:
    """The energy and the squeeze in newtons of a `study` of events, against μ, up and down.

    For a film of layers they are against the stimulus, and if it squeezes nothing its curvature
    takes the place of the squeeze.

    For example, ``rx.figures.events(rx.events(1.6, 24))``.
    """
    checks.instance("study", study, Events)
    figure, upper, lower = canvas.stacked()
    curls = any(layered_film(x.shape) for x in study.path)
    curls &= not any(x.grip.squeeze_n for x in study.path)
    for rising, style in ((True, {"color": INK}), (False, {"color": sketch.VALLEY, "ls": "--"})):
        stations = [station for station in study.path if station.rising == rising]
        shapes = [x.shape for x in stations]
        mu = layer_plots.causes(shapes)[0]
        name = "going up" if rising else "going down"
        canvas.along(upper, shapes, mu, _energies(shapes)[0], label=name, **style)
        effect = np.array([x.grip.squeeze_n for x in stations])
        error = np.array([x.grip.squeeze_error_n for x in stations])
        if curls:
            effect, error = layer_plots.curvatures(shapes)
        canvas.along(lower, shapes, mu, effect, **style)
        lower.fill_between(mu, effect - error, effect + error, fc=style["color"], alpha=0.15)
    for k, kind in enumerate(dict.fromkeys(event.kind for event in study.events)):
        found = [event for event in study.events if event.kind == kind]
        look: dict[str, Any] = {"marker": MARKERS[k % len(MARKERS)], "ls": "", "color": f"C{k + 1}"}
        look |= {"mfc": "none", "ms": 4 if kind == "ratchet" else 7}
        places = [e.stimulus if layered_film(e.after) else e.mu for e in found]
        upper.plot(places, _energies([e.before for e in found])[0], label=kind, **look)
        for place in places if kind != "ratchet" else ():
            lower.axvline(place, color=look["color"], lw=0.6, ls=":")
    shapes = [station.shape for station in study.path]
    causes, cause = layer_plots.causes(shapes)
    place_of = dict(zip([shape.mu for shape in shapes], causes, strict=True))
    for k, ends in enumerate(study.hysteresis):
        low, high = (place_of[mu] for mu in ends)
        upper.axvspan(low, high, color=FAINT, alpha=0.2, lw=0, label=None if k else "hysteresis")
        lower.axvspan(low, high, color=FAINT, alpha=0.2, lw=0)
    upper.set(ylabel=_energies(shapes)[1])
    name = SQUEEZE if _traits(shapes).has_apex else "squeeze (N)"
    lower.set(xlabel=cause, ylabel=layer_plots.CURVATURE if curls else name)
    lower.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)
    figure.legend(loc="outside right upper", **KEY)
    _remark(upper, study.message)
    return figure


def convergence(study: Convergence, *, ax: Axes | None = None) -> Figure:
    """How far E is from its limit, against N, for a `study` of convergence, on `ax` if given.

    For example, ``rx.figures.convergence(rx.convergence(1.2, [16, 24, 32]))``.
    """
    checks.instance("study", study, Convergence)
    figure, ax = canvas.panel(ax)
    n, known = np.array(study.n, float), np.isfinite(study.limit)
    values = np.abs(np.subtract(study.bending, study.limit)) if known else study.bending
    canvas.along(ax, list(study.shapes), n, values, marker="o", color=INK, label="computed")
    ax.set(xscale="log", xlabel="N", ylabel=r"$|E - E_\infty|$" if known else CONE.energy_axis)
    ax.set_xticks(n, map(str, study.n))
    ax.set_xticks([], minor=True)
    if known and np.all(values):
        ax.plot(n, 2 * values[-1] * (n[-1] / n) ** 2, ":", color=FAINT, label="slope −2")
        ax.set_yscale("log")
    if known:
        digits = int(np.clip(1 - np.log10(study.error + 1e-12), 0, 10)) + 1
        limit = rf"$E_\infty$ = {study.limit:.{digits}f} ± {study.error:.{digits}f}"
        order = f", order {study.order:.2f}" if np.isfinite(study.order) else ""
        ax.set_title(limit + order, fontsize=10)
    ax.legend(**KEY)
    return figure


def design_map(study: DesignMap, *, ax: Axes | None = None) -> Figure:
    """The squeeze in newtons over (α, λ₁) of a `study`, with lines of equal μ, on `ax` if given.

    For example, ``rx.figures.design_map(rx.design_map(rx.Lamina(), n=24))``.
    """
    checks.instance("study", study, DesignMap)
    figure, ax = canvas.panel(ax, 3.7, 5.0)
    across, up = np.argsort(study.alpha), np.argsort(study.lambda1)
    mu, squeeze, grabbed = (x[across][:, up].T for x in (study.mu, study.squeeze_n, study.grabbed))
    grid = np.degrees(study.alpha[across]), study.lambda1[up]
    unknown = np.where(np.isnan(squeeze), 0.35, np.nan)
    ax.pcolormesh(*grid, unknown, cmap="Greys", vmin=0, vmax=1, rasterized=True)
    if grabbed.any():
        from matplotlib.colors import LinearSegmentedColormap

        # From a tint that is not white to one that is light enough to write on.
        scale = LinearSegmentedColormap.from_list("", ["#fbeec9", sketch.UPPER_FACE, "#d9622b"])
        held = np.where(grabbed, squeeze, np.nan)
        colours = ax.pcolormesh(*grid, held, cmap=scale, vmin=0, rasterized=True)
        bar = figure.colorbar(colours, ax=ax, label="squeeze (N)" if study.of_films else SQUEEZE)
        bar.ax.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)
    if min(mu.shape) > 1:
        lines = ax.contour(*grid, mu, [0.5, 1, 1.5, 2, 3], colors=INK, linewidths=0.5)
        ax.clabel(lines, fmt="μ = %g", fontsize=7)
    ax.set(xlabel="α (°)", ylabel="λ₁")
    key = "White: not grabbed." + " Grey: not known." * bool(np.isnan(squeeze).any())
    _remark(ax, f"{key} {study.message}")
    return figure


def iterations(
    sheet: Sheet,
    n: int | None = None,
    *,
    obstacles: Obstacles | None = None,
    method: str = "adam",
    start: Solution | None = None,
) -> Figure:
    """Solve a cone, and draw F_r and the constraint error at each step.

    `sheet`, `n`, `obstacles`, `method` and `start` are as for `solve`.

    For example, ``rx.figures.iterations(1.3, 24, method="exact")``.
    """
    if isinstance(sheet, Film):
        checks.refuse("sheet", sheet, "for the cone; a film's steps are in its solution's route")
    model = cast(ConeModel, model_for(sheet, n, obstacles, method, start=start))
    figure, upper, lower = canvas.stacked()
    continuation, rows = Continuation(start), [np.zeros((0, 3))]
    for point in continuation.to(replace(model, pace=lambda: STEPS_PER_FRAME)):
        rows += [point.history(continuation.budget.steps)] if point else []
    history = np.concatenate(rows)
    at, energies, errors = history[np.unique(history[:, 0], return_index=True)[1]].T
    upper.plot(at, energies, color=INK)
    lower.semilogy(at, np.maximum(errors, 1e-16), color=sketch.VALLEY)
    upper.set(ylabel="$F_r$")
    lower.set(xlabel="iteration", ylabel="constraint error")
    _remark(upper, warning(continuation.shape) if continuation.shape else "")
    return figure


def _energies(shapes: Sequence[Shape]) -> tuple[list[float], str]:
    """Each shape's, and the name of their axis. The G of layers changes with the stimulus."""
    name = _traits(shapes).energy_axis
    if any(map(layered_film, shapes)):
        return [cast(FilmSolution, shape).energy_j for shape in shapes], "energy (J)"
    return [model_energy(shape) for shape in shapes], name


def _traits(shapes: Sequence[Shape]) -> Traits:
    """Those of the one model that all the shapes are of."""
    found = {traits_of(shape) for shape in shapes} or {CONE}
    if len(found) > 1:
        checks.refuse("shapes", shapes, "all cones or all films, whose energies are in other units")
    return found.pop()


def _remark(ax: Axes, text: str) -> None:
    ax.set_title(text.strip(), fontsize=8, loc="left", wrap=True)
