"""Small SVG pictures of what was read. They take the colour of the text round them."""

import html
from collections.abc import Sequence

import numpy as np
import shapely

from ridge_explorer.arrays import Indices, Plane, Reals

WIDTH, HEIGHT, MARGIN = 200, 130, 8  # pixels
FILM, MARK = "#e0b04c", "#d9480f"
MOST_POINTS = 1200


class _Frame:
    """The map from some points' own coordinates, with y upward, to the picture's."""

    def __init__(self, points: Reals, box: Sequence[float] | None = None, true: bool = True):
        left, top, right, bottom = box or (MARGIN, MARGIN, WIDTH - MARGIN, HEIGHT - MARGIN)
        low, high = points.min(0), points.max(0)
        scales = np.array([right - left, bottom - top]) / np.maximum(high - low, 1e-30)
        self.scale = (np.full(2, scales.min()) if true else scales) * [1, -1]
        self._shift = np.array([left + right, top + bottom]) / 2 - self.scale * (low + high) / 2

    def of(self, points: Reals) -> Reals:
        return np.asarray(points * self.scale + self._shift)

    def path(self, lines: Sequence[Reals]) -> str:
        return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in self.of(p)) for p in lines)


def _picture(title: str, *parts: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" role="img" '
        f'aria-label="{title}" viewBox="0 0 {WIDTH} {HEIGHT}" font-size="10" fill="currentColor" '
        f'style="flex:none">{"".join(parts)}</svg>'
    )


def _line(path: str, colour: str = "currentColor", width: float = 1) -> str:
    return (
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}" '
        'stroke-linecap="round"/>'
    )


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{html.escape(text)}</text>'


def drawing(
    areas: Sequence[shapely.Geometry],
    marked: Sequence[shapely.Geometry] = (),
    numbered: bool = False,
    strokes: Reals | None = None,
) -> str:
    """Filled `areas`, with the curves that are `marked`, and any short `strokes`, (k, 2, 2)."""
    frame = _Frame(shapely.get_coordinates([*areas, *marked]))

    def path(geometry: shapely.Geometry) -> str:
        coarse = shapely.simplify(geometry, 0.2 / frame.scale[0])
        edges = coarse.boundary if shapely.get_dimensions(coarse) == 2 else coarse
        return frame.path([shapely.get_coordinates(x) for x in shapely.get_parts(edges)[:500]])

    parts = [
        f'<path d="{path(x)}" fill="{FILM}" fill-opacity="0.6" fill-rule="evenodd" '
        'stroke="currentColor"/>'
        for x in areas[:200]
        if not x.is_empty
    ]
    parts += [_line(path(x), MARK, 1.5) for x in marked[:500]]
    parts += [] if strokes is None else [_line(frame.path(list(strokes)))]
    for number, area in enumerate(areas[:20] if numbered else (), 1):
        x, y = frame.of(shapely.get_coordinates(area.point_on_surface()))[0]
        parts.append(_text(x, y + 4, str(number)))
    return _picture("The outline", *parts)


def curves(x: Reals, x_unit: str, named: dict[str, Reals]) -> str:
    """One small graph above another, each with its name and its range."""
    parts, height = [], (HEIGHT - 14) / len(named)
    some = np.unique(np.linspace(0, len(x) - 1, 200).astype(int))
    for k, (name, y) in enumerate(named.items()):
        top, bottom, points = k * height + 14, (k + 1) * height - 2, np.c_[x, y]
        frame = _Frame(points, (42, top, WIDTH - 4, bottom), true=False)
        parts += [
            _line(f"M40,{top}V{bottom + 2}H{WIDTH - 4}", width=0.5),
            _line(frame.path([points[some]]), MARK, 1.5),
            _text(WIDTH / 2 + 20, top - 4, name),
            _text(37, top + 6, f"{y.max():.3g}", "end"),
            _text(37, bottom, f"{y.min():.3g}", "end"),
        ]
    parts += [
        _text(40, HEIGHT - 2, f"{x.min():.4g}", "start"),
        _text(WIDTH - 4, HEIGHT - 2, f"{x.max():.4g} {x_unit[:20]}", "end"),
    ]
    return _picture("The table as a graph", *parts)


def cloud(points: Reals) -> str:
    """Points, (k, 3), from above and from the front."""
    some = points[np.random.default_rng(0).permutation(len(points))[:MOST_POINTS]]
    some = some - (some.min(0) + some.max(0)) / 2
    reach = np.abs(some).max() * np.array([[-1, -1], [1, 1]])
    parts = []
    for left, axes, name in ((4, [0, 1], "from above"), (WIDTH / 2 + 4, [0, 2], "from the front")):
        frame = _Frame(reach, (left, 4, left + WIDTH / 2 - 8, HEIGHT - 16))
        dots = "".join(f"M{x:.1f},{y:.1f}h0" for x, y in frame.of(some[:, axes]))
        parts += [_line(dots, MARK, 1.5), _text(left + WIDTH / 4 - 4, HEIGHT - 3, name)]
    return _picture("Its points", *parts)


def solid(vertices: Reals, triangles: Indices) -> str:
    """A mesh, shaded, from above and to one side. Small triangles are merged to draw it."""
    eye = np.array([[0.87, 0.5, 0], [-0.25, 0.43, 0.87], [0.43, -0.75, 0.5]])
    if len(triangles) > MOST_POINTS:
        from ridge_explorer.reading.meshes.simplify import decimated

        vertices, triangles = decimated(vertices, triangles, MOST_POINTS)
    corners = (vertices @ eye.T)[triangles[: 3 * MOST_POINTS]]
    corners = corners[np.argsort(corners[..., 2].mean(1))]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    light = np.abs(normals @ [-0.3, 0.5, 0.8]) / (np.linalg.norm(normals, axis=1) + 1e-300)
    frame = _Frame(corners[..., :2].reshape(-1, 2))
    shades = (f"hsl(212 35% {30 + 48 * x:.0f}%)" for x in light)
    return _picture(
        "The mesh",
        *(
            f'<path d="{frame.path([x[:, :2]])}z" fill="{shade}" stroke="{shade}" '
            'stroke-width="0.4" stroke-linejoin="round"/>'
            for x, shade in zip(corners, shades, strict=True)
        ),
    )


def director(points: Plane, angles: Reals, spacing: float) -> Reals:
    """Short strokes along a director, (k, 2, 2), at `points` x + iy that are `spacing` apart."""
    ends = points[:, None] + 0.4 * spacing * np.exp(1j * angles)[:, None] * [-1, 1]
    return np.stack([ends.real, ends.imag], -1)
