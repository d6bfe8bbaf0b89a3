"""What is painted on the sheet in a picture: a colour map with its bar, and the director."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.drawing import director, rig, sketch, visibility
from ridge_explorer.drawing.colouring import COLOURINGS, FACE_COLOURINGS, NO_FOLD, RISING, SIGNED
from ridge_explorer.drawing.figures import canvas
from ridge_explorer.drawing.figures.canvas import Axes, Figure
from ridge_explorer.drawing.film_surface import layered_film, to_draw
from ridge_explorer.film.definition import stimulus_range
from ridge_explorer.sheet.specimen import Specimen, core_of
from ridge_explorer.solving.shapes import Shape, surface_of, surface_with_fields
from ridge_explorer.space.bodies.body import is_thin, mesh_of

FIELDS = COLOURINGS | FACE_COLOURINGS


def check_colour(colour: str, shapes: Sequence[Shape]) -> None:
    """Refuse a colour that one of the shapes does not have."""
    for shape in shapes:
        own = ["fold"] if "fold" in surface_of(shape).point_fields else list(FIELDS)
        if (film := layered_film(shape)) and film.stimulus is not None:
            own.append("stimulus")
        checks.one_of("colour", colour, ("face", *own))


def colour_map(
    shapes: Sequence[Shape], colour: str, figure: Figure, **place: Any
) -> list[Reals] | list[None]:
    """The colour of each face of each shape, on one scale, whose bar is put in its `place`."""
    if colour == "face":
        return [None] * len(shapes)
    from matplotlib import cm, colors

    if colour == "fold":
        surfaces = [surface_of(shape) for shape in shapes]
        # The apex has no fold.
        values = [np.degrees(x.point_fields["fold"][x.faces[:, int(x.is_fan) :]]) for x in surfaces]
        most = max(*(np.abs(x).max() for x in values), 1e3 * NO_FOLD)
        limits, ramp, label = (-most, most), SIGNED, "fold angle (°): mountain < 0 < valley"
    elif colour == "stimulus":
        films = [film for shape in shapes if (film := layered_film(shape))]
        if len(labels := set(map(canvas.stimulus_label, films))) > 1:
            checks.refuse("colour", colour, "another, since the films' stimuli differ in unit")
        values = [_at_corners(shape, "stimulus") for shape in shapes]
        ends = [end for film in films for end in stimulus_range(film) or ()]
        limits, ramp, label = (min(ends), max(ends)), RISING, labels.pop()
    else:
        how, surfaces = FIELDS[colour], [surface_with_fields(shape) for shape in shapes]
        values = [_at_corners(shape, how.field) * how.factor for shape in shapes]
        limits = max(map(how.limits, surfaces), key=lambda ends: ends[1])
        ramp, label = how.colours, f"{how.name} ({how.unit})"
        place["extend"] = "both" if how.signed else "max"
    scale = cm.ScalarMappable(
        colors.Normalize(*limits), colors.LinearSegmentedColormap.from_list("", ramp)
    )
    figure.colorbar(scale, shrink=0.7, label=label, **place)
    return [np.asarray(scale.to_rgba(x.mean(1)))[:, :3] for x in values]


def _at_corners(shape: Shape, field: str) -> Reals:
    surface = to_draw(shape, fields=True)
    return np.asarray(surface.point_fields[field][surface.faces])


def director_lines(
    ax: Axes, shape: Shape, specimen: Specimen, eye: Reals, zoom: float, *, on_a_map: bool
) -> None:
    """Draw those that neither the sheet nor a solid body hides."""
    from matplotlib import collections

    surface, body, view = (
        to_draw(shape, faces=(2000, 20_000)),
        shape.obstacles.body,
        sketch.view_from(eye),
    )
    ends = director.segments_on(shape, core_of(specimen, shape.sheet), eye)
    meshes = [(surface.points, surface.faces)]
    meshes += [mesh_of(body, sketch.MARGIN * surface.reach)] if body and not is_thin(body) else []
    triangles = np.concatenate([rig.solids_of(shape), *(x[faces] for x, faces in meshes)]) @ view
    # A film's facets only approximate the surface on which its lines lie.
    margin = 1e-6 if surface.is_fan else 0.01
    hidden = visibility.hidden(ends.reshape(-1, 3) @ view, triangles, margin).reshape(-1, 2)
    colour, opacity = sketch.director_ink(on_a_map=on_a_map)
    seen = list(zoom * (ends[~hidden.any(1)] @ view)[..., :2])
    ax.add_collection(collections.LineCollection(seen, color=colour, alpha=opacity, lw=0.6))
