"""The small flat disk beside the scene: what is printed on it, and the angle that it gains."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import shapely

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.state.answers import Derived, Question
from ridge_explorer.app.state.store import State
from ridge_explorer.arrays import Reals
from ridge_explorer.drawing import director, sketch
from ridge_explorer.sheet.outline import Ring
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Pattern, outline_of
from ridge_explorer.sheet.specimen import core_of

SCALE = 100  # units of the drawing in a radius
REACH = 1.4
FIRST_TURN, PITCH = 1.1, 0.125  # the radius at which the arc of the angle starts, and its rise


def build(ui: Controls) -> Widget:
    """The pattern changes seldom and is large, so the marks that follow λ₁ and μ lie over it."""
    state = ui.state
    printed = Derived(state, lambda: _what_is_printed(state), _pattern)
    ui.views.append(printed.refresh)
    disk = ui.box("disk", ui.markup(lambda: printed.value or ""), ui.markup(lambda: _marks(state)))
    title = ui.markup("<h3>The flat disk</h3>")
    return ui.box("card", title, disk, ui.words(lambda: caption(state), "hint"))


def caption(state: State) -> str:
    """What activation does to it."""
    stretch = state.settings.lambda1
    if stretch == 1:
        return (
            "The pale lines are its director. It is not activated, and has 360° round its centre."
        )
    change = f"{'shrinks' if stretch < 1 else 'grows'} by {100 * abs(stretch - 1):.3g}%"
    mu = _mu(state)
    angle = "" if mu is None else f", and the 360° round its centre become {360 * mu:.0f}°"
    return f"It {change} along the pale lines of its director{angle}."


def _mu(state: State) -> float | None:
    settings, picture = state.settings, state.progress.picture
    return settings.mu if settings.field is None else picture and picture.shape.mu


def _what_is_printed(state: State) -> Question:
    if state.of_film:
        return None
    settings = state.settings
    return replace(settings.sheet, lambda1=1.0, s0=None), core_of(settings.specimen, settings.sheet)


def _pattern(sheet: Pattern, hole: float) -> str:
    hub, rim = outline_of(sheet).hub, Ring().rim(96)
    core = shapely.Point(hub.real, hub.imag).buffer(hole)
    edges = [rim, shapely.get_coordinates(core & shapely.Polygon(rim))]
    whole = [shapely.LineString(x) for x in director.flat_lines(sheet, hole) if len(x) > 1]
    lines = [*map(shapely.get_coordinates, shapely.get_parts(shapely.difference(whole, core)))]
    return _svg(
        f'<path d="{_path(edges)}" fill="{sketch.UPPER_FACE}" fill-rule="evenodd"/>'
        f'<path d="{_path(lines)}" fill="none" stroke="{sketch.PRINTED}" stroke-width="1.6"/>',
        'aria-hidden="true"',
    )


def _marks(state: State) -> str:
    sheet, mu = state.settings.sheet, _mu(state)
    marks = "" if mu is None else _angle(mu)
    if isinstance(sheet, Hedgehog):
        marks += _alpha(sheet) + _stretch(sheet)
    return _svg(marks, 'role="img" aria-label="The flat sheet, with its printed director"')


def _angle(mu: float) -> str:
    """An arc of μ turns, in which what is more or less than one turn stands out."""
    pitch = PITCH / max(1, mu / 2)

    def arc(first: float, last: float) -> Reals:
        turns = np.linspace(first, last, 2 + round(48 * abs(last - first)))
        points = (FIRST_TURN + pitch * turns) * np.exp(2j * np.pi * turns)
        return np.stack([points.real, points.imag], 1)

    drawn = f'<path class="rx-turn" d="{_path([arc(0, min(mu, 1))])}"/>'
    if (degrees := round(360 * (mu - 1))) == 0:
        return drawn
    kind, label = "rx-gain" if mu > 1 else "rx-gain rx-loss", f"{degrees:+}°".replace("-", "−")
    x, y = SCALE * arc(mu, mu)[0]
    return (
        f'{drawn}<path class="{kind}" d="{_path([arc(1, mu)])}"/>'
        f'<circle class="rx-end" cx="{x:.1f}" cy="{-y:.1f}" r="6"/>'
        f'<text class="rx-gained" x="{SCALE * REACH:.0f}" y="-116" text-anchor="end">{label}</text>'
    )


def _alpha(sheet: Hedgehog) -> str:
    """A radius, the director at one point of it, and the angle between them."""
    at, angles = np.array([0.45, 0]), np.linspace(0, sheet.alpha, 8)
    rays = np.c_[np.cos(angles), np.sin(angles)]
    lines = [np.array([[0.12, 0], [1, 0]]), at + 0.3 * rays]
    along = at + np.array([[-0.12], [0.5]]) * rays[-1]
    return (
        '<g class="rx-on-disk"><title>α, from a radius to the director</title>'
        f'<path d="{_path(lines)}"/>'
        f'<path d="{_path([along])}" stroke-width="4"/>'
        f'<text x="68" y="{26 if sheet.alpha >= 0 else -8}">α</text></g>'
    )


def _stretch(sheet: Hedgehog) -> str:
    """A small circle of the sheet, and the ellipse that it would become if it were cut out."""
    size, across = 20, 20 * min(sheet.lambda2, 2)
    return (
        '<g class="rx-on-disk" transform="translate(-55 0)">'
        "<title>Activation turns this small circle into this ellipse</title>"
        f'<ellipse rx="{size * sheet.lambda1:.1f}" ry="{across:.1f}" stroke-width="2.5" '
        f'transform="rotate({-math.degrees(sheet.alpha):.1f})"/>'
        f'<circle r="{size}" stroke-dasharray="3 3"/><text y="7" text-anchor="middle">λ₁</text></g>'
    )


def _path(lines: Iterable[Reals]) -> str:
    fewer = (shapely.LineString(line).simplify(0.002).coords for line in lines if len(line) > 1)
    points = ((np.array(line) * [SCALE, -SCALE]).round(1).tolist() for line in fewer)
    return "".join("M" + " ".join(f"{x:g},{y:g}" for x, y in line) for line in points)


def _svg(content: str, attributes: str) -> str:
    side = SCALE * REACH
    return (
        f'<svg viewBox="{-side:g} {-side:g} {2 * side:g} {2 * side:g}" {attributes}>{content}</svg>'
    )
