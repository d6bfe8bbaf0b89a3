"""A mesh with fewer triangles, and how far it is from the original."""

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.reading.meshes.polygons import areas_of

SAMPLES, CANDIDATES = 20_000, 12


def decimated(vertices: Reals, triangles: Indices, count: int) -> tuple[Reals, Indices]:
    """About `count` triangles, by collapsing the edges of least quadric error."""
    import fast_simplification

    # Its thresholds are absolute, so the mesh is brought to the size that they suit.
    low, size = vertices.min(0), np.ptp(vertices, axis=0).max() / 10
    points, faces = fast_simplification.simplify(
        (vertices - low) / size, triangles, target_count=count
    )
    return np.asarray(points, float) * size + low, np.asarray(faces, np.intp)


def farthest(first: tuple[Reals, Indices], second: tuple[Reals, Indices]) -> float:
    """The greatest distance from either surface to the other, over a sample of each's points."""
    return max(_farthest(first, second), _farthest(second, first))


def _farthest(source: tuple[Reals, Indices], surface: tuple[Reals, Indices]) -> float:
    """A point's nearest triangle is sought among those nearby, so its distance is never too low."""
    import trimesh  # slow to import

    (vertices, triangles), corners = surface, source[0][:: len(source[0]) // SAMPLES + 1]
    points = np.r_[corners, _spread(source, SAMPLES)[0]]
    spread, owners = _spread(surface, 20 * SAMPLES)
    owners = np.r_[owners, np.arange(len(triangles))]
    centres = sum(vertices[x] for x in triangles.T) / 3
    tree = scipy.spatial.KDTree(np.r_[spread, centres], balanced_tree=False)
    distances = np.full(len(points), np.inf)
    # Only the farthest matter, so only they are looked at again with more triangles.
    for count, some in ((CANDIDATES, len(points)), (40 * CANDIDATES, 500)):
        worst = np.argsort(-distances)[:some]
        near = owners[tree.query(points[worst], count)[1]].ravel()
        repeated = points[worst].repeat(count, 0)
        with np.errstate(all="ignore"):
            feet = trimesh.triangles.closest_point(vertices[triangles[near]], repeated)
        gaps = np.nan_to_num(np.linalg.norm(feet - repeated, axis=1), nan=np.inf)
        distances[worst] = gaps.reshape(-1, count).min(1)
    return float(distances.max())


def _spread(mesh: tuple[Reals, Indices], count: int) -> tuple[Reals, Indices]:
    """Points that cover a surface evenly, and the triangle that each is on."""
    random, areas = np.random.default_rng(count), areas_of(mesh)
    owners = random.choice(len(areas), count, p=areas / areas.sum())
    shares = random.dirichlet([1, 1, 1], count)
    return np.einsum("kc,kcd->kd", shares, mesh[0][mesh[1][owners]]), owners
