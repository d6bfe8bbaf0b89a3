"""The colour maps of a film's fields, which the figures and the app share."""

from typing import NamedTuple

import numpy as np

from ridge_explorer.drawing import sketch
from ridge_explorer.space.surface import Surface

SIGNED = (sketch.MOUNTAIN, "#f5f5f5", sketch.VALLEY)
RISING = ("#fdf3d0", "#e8833a", "#54206e")
NO_FOLD = 1e-6  # radians; less is rounding, which gets no colour
ROUNDING = 1e-7  # of a strain, or of a height in radii
SHOWN = 0.98  # of the area is within the scale; a field has peaks at defects and corners


class Colouring(NamedTuple):
    """One of `FilmSolution.fields`, times a `factor` that gives it in the `unit`."""

    field: str
    name: str
    unit: str
    factor: float = 1.0
    signed: bool = False
    cause: str = ""  # the strain that it comes of, if it does not come of bending

    @property
    def colours(self) -> tuple[str, str, str]:
        """At the low end of the scale, its middle and its high end."""
        return SIGNED if self.signed else RISING

    def limits(self, surface: Surface) -> tuple[float, float]:
        """The ends of the scale for a surface with its fields, in the `unit`."""
        sizes = np.abs(surface.point_fields[self.field]) * self.factor
        heights = surface.points[:, 2] - surface.points[0, 2]
        cause = surface.point_fields[self.cause] if self.cause else heights
        real = np.abs(cause).max() > ROUNDING  # a flat or a relaxed film has only rounding to show
        most = real * float(f"{surface.quantile(sizes, SHOWN):.2g}") or 1.0
        return -most * self.signed, most


COLOURINGS = {
    "strain": Colouring("strain", "elastic strain", "%", 100, cause="strain"),
    "curvature": Colouring("mean_curvature", "mean curvature", "1/mm", signed=True),
    "gaussian": Colouring("gaussian_curvature", "Gaussian curvature", "1/mm²", signed=True),
    "energy": Colouring("energy_density", "energy per area", "mJ/m²", 1e9, cause="strain"),
}
FACE_COLOURINGS = {
    f"{name}_{face}": Colouring(
        f"{name}_{face}", f"{name} at the {face} face", unit, factor, True, f"strain_{face}"
    )
    for name, unit, factor in (("strain", "%", 100), ("stress", "MPa", 1))
    for face in ("lower", "upper")
}
