"""What stands for a film's director that has no text, such as a function: a file holds no code."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.files.saved.entry import Entry
from ridge_explorer.film.mesh.argyris import quadrature_rule
from ridge_explorer.film.mesh.layout import seams_on
from ridge_explorer.film.mesh.sampled_director import MeshDirector
from ridge_explorer.film.mesh.triangles import Mesh, as_complex
from ridge_explorer.sheet.patterns.extension import Extension
from ridge_explorer.sheet.regions import MOST_POINTS


class Sampling(NamedTuple):
    """A `director` as a film reads it, the film's outline in radii, and a `mesh` of that."""

    director: Extension
    region: shapely.Polygon
    mesh: Mesh


@dataclass(frozen=True, eq=False)
class SampledDirector(MeshDirector):
    """It knows its own seams, since the mesh's are also those of other layers and of regions."""

    curves: tuple[Reals, ...] = ()
    finest: float = 0.0

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        """Those of the director that was sampled."""
        return list(self.curves)


def write(on: Sampling) -> dict[str, Any]:
    """The entry for a director, but for its kind and its mesh."""
    points = on.mesh.place(np.arange(len(on.mesh)), quadrature_rule()[0])
    m, gradient = map(np.nan_to_num, on.director.at(as_complex(points)))
    return {
        "samples": np.stack([np.angle(m), gradient.real, gradient.imag], -1).tolist(),
        "seams": [curve.tolist() for curve in seams_on(on.director, on.region)],
        "finest": float(on.director.finest),
    }


def read(entry: Entry, mesh: Mesh) -> MeshDirector:
    """The director that an entry describes. Version 2 has no seams but the mesh's."""
    samples = entry["samples"].array(len(mesh), len(quadrature_rule()[1]), 3)
    if "seams" not in entry.value:
        return MeshDirector(mesh, samples)
    curves = tuple(x.curve(2, 1e3) for x in entry["seams"].items(MOST_POINTS))
    return SampledDirector(mesh, samples, curves, entry["finest"].real(0, 1e3))
