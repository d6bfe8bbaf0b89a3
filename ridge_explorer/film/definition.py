"""`Film`: what a user asks to have activated."""

import functools
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import shapely

from ridge_explorer import checks, wording
from ridge_explorer.reading import drawings, notes, previews
from ridge_explorer.sheet import regions
from ridge_explorer.sheet.grids import grid_notes
from ridge_explorer.sheet.materials.order import MU_RANGE
from ridge_explorer.sheet.patterns import true_size
from ridge_explorer.sheet.patterns.extension import director_strokes
from ridge_explorer.sheet.patterns.pattern import Pattern, fit_of, grid_of, outline_of, pattern
from ridge_explorer.sheet.specimen import EXAMPLE, GRAVITY, Specimen, core_of
from ridge_explorer.space.bodies.body import is_grabbed
from ridge_explorer.space.obstacles import Obstacles

MOUNTS = ("pins", "hub", "rim", "none")
SIDES = ("up", "down")
THICKNESS_RANGE = (5e-4, 0.2)  # of the radius
RESOLUTION_RANGE = (0.25, 16.0)


@dataclass(frozen=True)
class Film:
    """A sheet that has thickness and can stretch. `solve`, `sweep`, `search` and `events` take one.

    Args:
        pattern: a `Hedgehog` or any `DirectorField`, flat or not. Its x, y and r are in units of
            the specimen's radius. A grid that has a size in mm is laid on the film at that size.
        specimen: the thickness and the modulus, and the size of a ring or a disk.
        outline: "ring", "disk", a rectangle's (width, height) in mm, a shapely polygon in mm, an
            `Outline` or the path of an SVG or DXF file, or "mask" for the samples of a grid. The
            default is the specimen's ring, or the mask of a grid that is not that disk.
        mount: "pins" hold the line under the body down on the table, and let it slide along x.
            "hub" glues the edge of the hole round the hub, "rim" the outer edge, and "none"
            nothing. The default is pins under a body, and else none.
        resolution: the mesh is chosen for about 1% in energy, and is then this many times finer.
        gravity: whether it bears its own weight, all the way from flat.
        middle: "up" or "down": where its middle goes as it buckles, if nothing else decides.

    >>> Film(1.5).outline, Film(1.5, outline=(20, 4)).area_mm2
    ('ring', 80.0)
    """

    pattern: Pattern
    specimen: Specimen = EXAMPLE
    _: KW_ONLY
    outline: Any = None
    mount: str | None = None
    resolution: float = 1.0
    gravity: bool = False
    middle: str = "up"

    def __post_init__(self) -> None:
        given: Any = self.pattern
        if not isinstance(given, Pattern):
            allowed = " as a bare μ, or else a Hedgehog or a DirectorField"
            given = pattern(checks.real("pattern", given, *MU_RANGE, unit=allowed))
        radius = checks.instance("specimen", self.specimen, Specimen).radius_mm
        least, most = (share * radius for share in THICKNESS_RANGE)
        why = f" for a film of the radius {wording.number(radius)} mm"
        thickness = self.specimen.thickness_mm
        checks.real("thickness_mm", thickness, least * (1 - 1e-15), most * (1 + 1e-15), unit=why)
        if self.mount is not None:
            checks.one_of("mount", self.mount, MOUNTS)
        checks.one_of("middle", self.middle, SIDES)
        drawing = regions.drawn(self.outline)
        drawing = drawing and true_size.registered(drawing, given)
        outline = None if self.outline is None else regions.checked(drawing or self.outline, radius)
        unplaced, given = given, true_size.laid_on(given, outline, radius)
        grid = grid_of(given)
        outline = outline or ("mask" if grid and (grid.cover_fault or grid.beyond_disk) else "ring")
        if outline == "mask" and not grid:
            checks.refuse("outline", outline, "another, since the pattern is not from a grid")
        vars(self)["_drawing_notes"] = drawing.notes if drawing else ()
        resolution = checks.real("resolution", self.resolution, *RESOLUTION_RANGE)
        valid = {"pattern": given, "outline": outline, "resolution": resolution}
        for name, value in (valid | {"gravity": checks.flag("gravity", self.gravity)}).items():
            object.__setattr__(self, name, value)
        if given is not unplaced and isinstance(outline, shapely.Polygon):
            notes.warn_of(true_size.notes(given, outline, radius))
        if self.mount == "hub" and hub_edge(self) is None:
            checks.refuse("mount", self.mount, "another, since the outline has no hole at the hub")

    @property
    def polygon_mm(self) -> shapely.Polygon:
        """The flat outline."""
        return shapely.transform(self._region, lambda points: points * self.specimen.radius_mm)

    @property
    def area_mm2(self) -> float:
        """The flat area."""
        return round(float(self.polygon_mm.area), 12)

    @property
    def notes(self) -> tuple[str, ...]:
        """Its size, area and holes, and how any drawing or grid in it was read."""
        told = vars(self).get("_drawing_notes") or [
            f"The film: {drawings.described(self.polygon_mm)}"
        ]
        if not (fit := fit_of(self.pattern)):
            return tuple(told)
        doubts = map(notes.Doubt, grid_notes.of_the_file(fit))
        return (
            *told,
            grid_notes.summary(fit),
            *true_size.notes(self.pattern, self.polygon_mm, self.specimen.radius_mm),
            *doubts,
        )

    def _repr_html_(self) -> str:
        strokes = director_strokes(self.pattern, self._region)
        return notes.as_html(self.notes, previews.drawing([self._region], strokes=strokes))

    @functools.cached_property
    def _region(self) -> shapely.Polygon:
        if isinstance(self.outline, shapely.Polygon):
            return shapely.transform(self.outline, lambda points: points / self.specimen.radius_mm)
        if self.outline == "mask" and (grid := grid_of(self.pattern)):
            return regions.of_mask(grid.known, grid.points[0, 0], grid.spacing)
        core = core_of(self.specimen, self.pattern) if self.outline == "ring" else 0.0
        hub = outline_of(self.pattern).hub
        if core and abs(hub) + core > 0.95:
            most = (0.95 - abs(hub)) * self.specimen.radius_mm
            checks.refuse(
                "core_mm", self.specimen.core_mm, f"under {most:.3g}, to fit round the hub"
            )
        return regions.ring(hub, core)


def region_of(film: Film) -> shapely.Polygon:
    """The flat outline, in units of the specimen's radius."""
    return film._region


def hub_edge(film: Film) -> shapely.LinearRing | None:
    """The edge of the hole round the hub, if there is one."""
    hub = outline_of(film.pattern).hub
    holes = (x for x in film._region.interiors)
    return next(
        (x for x in holes if shapely.contains_xy(shapely.Polygon(x), hub.real, hub.imag)), None
    )


def mount_of(film: Film, obstacles: Obstacles) -> str:
    """The film's mount. The default is pins under a body that it grabs, and else none."""
    return film.mount or ("pins" if is_grabbed(obstacles.body) else "none")


def activation_of(film: Film) -> float:
    """λ₂/λ₁, which is the μ of a radial director. A film's path is followed in it."""
    return film.pattern.lambda2 / film.pattern.lambda1


def activated_thickness(film: Film) -> float:
    """tₐ = t/(λ₁λ₂), in units of the specimen's radius. Activation keeps the volume."""
    thickness = film.specimen.thickness_mm / film.specimen.radius_mm
    return thickness / (film.pattern.lambda1 * film.pattern.lambda2)


def force_unit_n(film: Film) -> float:
    """The solver's unit of force, G t³/R, in newtons."""
    own = film.specimen
    return own.youngs_modulus_mpa / 3 * own.thickness_mm**3 / own.radius_mm


def weight_per_area(film: Film) -> float:
    """The film's weight per flat area, in G t³/R³. It is 0 without gravity."""
    own = film.specimen
    per_square_radius = GRAVITY * own.density_kg_m3 * own.thickness_mm * own.radius_mm**2 * 1e-9
    return film.gravity * per_square_radius / force_unit_n(film)


def stretched(film: Film, lambda1: float) -> Film:
    """The same film at another stretch."""
    if lambda1 == film.pattern.lambda1:
        return film
    other = replace(film, pattern=replace(film.pattern, lambda1=lambda1, s0=None))
    vars(other)["_region"] = film._region
    return other
