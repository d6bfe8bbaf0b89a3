"""A height, a scan or a line profile, each laid on a solved film and compared with it.

Lengths are in units of the specimen's radius.
"""

import numbers
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy.spatial import KDTree

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import Film
from ridge_explorer.film.mesh.layout import layout_of
from ridge_explorer.reading.questions import counted, example
from ridge_explorer.reading.scans import MOST_POINTS, Scan
from ridge_explorer.space.surface import Mesh
from ridge_explorer.space.target import OVERHANG, Placement, Target, rigid_motions
from ridge_explorer.space.vectors import unit

FEWEST_POINTS, KEPT_POINTS, USED_POINTS = 20, 200_000, 1500
SIZES = (0.1, 4.0)  # of a scan, over that of the flat film
NEIGHBOURS = 8
STRAY = 6.0  # a point whose neighbours are this many times farther than usual is dust
LOOSE_SIZE = 0.15
SETTLED = 5e-3  # a placement that misses by less is not sought anew
RIM_DIRECTIONS, AZIMUTHS = 24, 12


class Comparison(NamedTuple):
    """How a film differs from a measurement.

    Attributes:
        residuals: (k,).
        change: gives their change from a small motion of the film's points, with the measurement
            laid on it anew.
        smooth: the root mean square of the part of them that is no noise.
        rim_errors: what they are off by if the data's edge is short of the rim, as it is when the
            points are far apart, (k,).
        ragged: how much that edge differs in shape from the film's rim.
    """

    residuals: Reals
    change: Callable[[Reals], Reals]
    smooth: float
    rim_errors: Reals
    ragged: float = 0.0


class Height:
    """From the lowest point of the middle surface to the highest."""

    whole = False
    notes: tuple[str, ...] = ()

    def __init__(self, height: float) -> None:
        self._height = height

    def compared(self, mesh: Mesh) -> Comparison:
        """With a film's middle surface."""
        heights = mesh[0][:, 2]
        miss = float(np.ptp(heights)) - self._height

        def change(motion: Reals) -> Reals:
            return np.array([np.ptp(heights + motion[:, 2]) - np.ptp(heights)])

        return Comparison(np.array([miss]), change, abs(miss), np.zeros(1))


class Cloud:
    """Points of the middle surface, in any position. If it is `whole`, its edge is the rim."""

    def __init__(self, points: Reals, whole: bool, notes: list[str]) -> None:
        self._all, self.whole, self._notes = points, whole, notes
        self._some = _sample(points, USED_POINTS)
        self._spacing = float(np.median(KDTree(points).query(self._some, 3)[0][:, -1]))
        self._near = KDTree(self._some).query(self._some, NEIGHBOURS)[1]
        self._start: Any = None

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out."""
        if not self.whole:
            return (*self._notes, "The scan is taken for a part of the film.")
        partial = wording.choice("whole", False)
        return (
            *self._notes,
            f"The scan's edge is taken for the film's rim; if not, give {partial}.",
        )

    def compared(self, mesh: Mesh) -> Comparison:
        """The points' distances from a film, and how far its rim is from their edge.

        Distances alone would let the film grow past the points.
        """
        points, target = mesh[0], Target(mesh, centring=0)
        placement, freedoms = self._laid_on(target)
        placed = placement.of(self._some)
        feet, normals = target.nearest(placed)
        across = ((feet - placed) * normals).sum(1)
        beyond = feet - placed - across[:, None] * normals
        past = np.linalg.norm(beyond, axis=1) > self._spacing + np.abs(across)
        outward, tips = self._rim(target, placement)
        reaches = np.array([(placement.of(self._all) @ x).max() for x in outward])
        gaps = (points[tips] * outward).sum(1) - reaches
        # While the edge is left out the film's size is loose, but only by so much.
        far = abs(gaps.mean()) - LOOSE_SIZE * np.ptp(points, axis=0).max() / 2
        ragged = float(max(np.ptp(gaps), far)) - self._spacing
        if not self.whole:
            outward, tips, gaps = outward[:0], tips[:0], gaps[:0]
        directions = np.concatenate([normals, OVERHANG * unit(beyond[past]), outward])
        places = np.concatenate([feet, feet[past], points[tips]])
        overhangs = OVERHANG * np.linalg.norm(beyond[past], axis=1)
        residuals = np.r_[across, overhangs, gaps]
        nearest = KDTree(points).query(places)[1]
        rigid = (
            np.einsum("kd,kdn->kn", directions, rigid_motions(places - target.centre)) @ freedoms
        )

        def change(motion: Reals) -> Reals:
            moved = (motion[nearest] * directions).sum(1)
            return np.asarray(moved - rigid @ np.linalg.lstsq(rigid, moved, rcond=1e-3)[0])

        # Noise is gone from the product of a residual and the mean of its neighbours'.
        smooth = np.mean(across * across[self._near[:, 1:]].mean(1)) + (overhangs**2).sum() / len(
            across
        )
        rim_errors = np.r_[
            np.zeros(len(residuals) - len(gaps)), np.full(len(gaps), self._shortfall())
        ]
        return Comparison(residuals, change, max(smooth, 0) ** 0.5, rim_errors, ragged)

    def _shortfall(self) -> float:
        """How far inside a round rim the outermost point is, on average.

        The segment beyond it, of the area (4/3) δ √(2Rδ), is as large as one point's share.
        """
        share, radius = np.pi * self._spacing**2 / 2, np.ptp(self._some, axis=0).max() / 2
        return float((0.75 * share / np.sqrt(2 * radius)) ** (2 / 3))

    def _laid_on(self, target: Target) -> tuple[Placement, Reals]:
        """The best placement, and the mixes of `rigid_motions` that were free, (6, n)."""
        weights = np.full(len(self._some), 1 / len(self._some))

        def miss(placement: Placement) -> float:
            return float(np.linalg.norm(target.misfit(placement.of(self._some), weights).distances))

        # The best place on a film of the wrong stretch need not be near that on the right one.
        tried = [target.aligned(self._some, weights, self._start, 8)] if self._start else []
        if not tried or miss(tried[0]) > SETTLED:
            found = target.best_placement(self._some, weights)
            tried.append(target.aligned(self._some, weights, found, 8))
        self._start = min(tried, key=miss)
        return self._start, np.eye(6)

    def _rim(self, target: Target, placement: Placement) -> tuple[Reals, Any]:
        """Directions, (k, 3), and the film's point that is farthest in each."""
        polar = np.linspace(0, 2 * np.pi, RIM_DIRECTIONS, endpoint=False)
        outward = np.c_[np.cos(polar), np.sin(polar)] @ _frame(target.mesh)[:2]
        return outward, (target.mesh[0] @ outward.T).argmax(0)


class Profile(Cloud):
    """A line across the middle of the film, in a plane that is square to the film's mean plane.

    That has to be assumed: a slanted cut through one cone is an upright cut through another.
    """

    def __init__(self, points: Reals, whole: bool, notes: list[str]) -> None:
        """The `points` are (k, 2)."""
        centred = points - (points.min(0) + points.max(0)) / 2
        super().__init__(np.insert(centred, 1, 0, axis=1), whole, notes)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out."""
        ends = f"If it runs from rim to rim, give {wording.choice('whole', True)}."
        ends = "Its ends are taken for the rim." if self.whole else ends
        return (*self._notes, f"The profile is taken to cross the film's middle, upright. {ends}")

    def _shortfall(self) -> float:
        return self._spacing / 2

    def _laid_on(self, target: Target) -> tuple[Placement, Reals]:
        frame, rotation = _frame(target.mesh), scipy.spatial.transform.Rotation
        some = _sample(self._some, 300)
        weights = np.full(len(some), 1 / len(some))

        def placement(pose: Reals) -> Placement:
            """The azimuth, the tilt in its own plane, and its shifts along and up."""
            spin = rotation.from_rotvec([0, 0, pose[0]]).as_matrix().T @ frame
            tilt = rotation.from_rotvec([0, pose[1], 0]).as_matrix().T
            return Placement(tilt @ spin, target.centre + [pose[2], 0, pose[3]] @ spin)

        def misses(pose: Reals) -> Reals:
            return target.misfit(placement(pose).of(some), weights).distances.ravel()

        def centred(azimuth: float, tilt: float) -> Reals:
            """With its box in the middle of that of the film's own section."""
            own = (target.samples - target.centre) @ placement(np.array([azimuth, 0, 0, 0])).turn.T
            section = own[np.argsort(np.abs(own[:, 1]))[:600]]
            return np.append([azimuth, tilt], (section.min(0) + section.max(0))[::2] / 2)

        azimuths, tilts = 2 * np.pi * np.arange(AZIMUTHS) / AZIMUTHS, np.pi / 2 * np.arange(4)
        starts = (
            [self._start]
            if self._start is not None
            else [centred(x, y) for x in azimuths for y in tilts]
        )
        likely = sorted(starts, key=lambda pose: float(np.sum(misses(pose) ** 2)))[:6]
        found = (
            scipy.optimize.least_squares(misses, x, diff_step=1e-4, max_nfev=15, x_scale=1)
            for x in likely
        )
        self._start = min(found, key=lambda x: x.cost).x
        along, square, up = placement(self._start * [1, 0, 0, 0]).turn
        none = np.zeros(3)
        freedoms = [np.r_[along, none], np.r_[up, none], np.r_[none, square], np.r_[none, up]]
        return placement(self._start), np.transpose(freedoms)

    def _rim(self, target: Target, placement: Placement) -> tuple[Reals, Any]:
        points, (up, square) = target.mesh[0], (_frame(target.mesh)[2], placement.turn[1])
        outward = np.outer([-1.0, 1.0], np.cross(square, up))
        aside = np.abs((points - placement.shift) @ square)
        return outward, (points @ outward.T - 5 * aside[:, None] ** 2).argmax(0)


Measurement = Height | Cloud


def measurement_of(measured: Any, film: Film, whole: bool | None) -> Measurement:
    """That of a number, a `Scan`, or an array of points in mm."""
    radius = film.specimen.radius_mm
    if isinstance(measured, numbers.Real):
        return Height(checks.real("measured", measured, 0, 1e5, unit=" mm") / radius)
    points = np.asarray(measured.points_mm if isinstance(measured, Scan) else measured)
    shaped = points.dtype.kind in "iuf" and points.shape[1:] in ((2,), (3,))
    if (
        not shaped
        or not FEWEST_POINTS <= len(points := points[np.isfinite(points).all(1)]) <= MOST_POINTS
    ):
        allowed = f"a height in mm, or {FEWEST_POINTS} to {MOST_POINTS:,} points (k, 3) or (k, 2)"
        checks.refuse("measured", len(points) if shaped else measured, allowed)
    points = np.unique(_sample(points, KEPT_POINTS), axis=0) / radius
    if len(points) < FEWEST_POINTS:
        checks.refuse("measured", len(points), f"at least {FEWEST_POINTS} different points")
    apart = KDTree(points).query(points, 4)[0][:, -1]
    stray = apart > STRAY * np.percentile(apart, 90)
    notes = [f"Left out: {counted(int(stray.sum()), 'stray point')}."] * bool(stray.any())
    points = points[~stray] - points[~stray].mean(0)
    _, spreads, axes = np.linalg.svd(points, full_matrices=False)
    size, own = np.ptp(points @ axes[0]), 2 * layout_of(film).radius
    if not SIZES[0] <= size / own <= SIZES[1]:
        cause = f"The scan is {size * radius:.4g} mm across, and the film {own * radius:.4g} mm."
        raise example(
            f"{cause} Was it read in the right unit?", "unit", "um" if size > own else "m"
        )
    if points.shape[1] == 3 and not _is_a_line(points @ axes[:2].T, spreads):
        return Cloud(points, whole is True, notes)
    return Profile(points if points.shape[1] == 2 else points @ axes[:2].T, whole is True, notes)


def _is_a_line(in_plane: Reals, spreads: Reals) -> bool:
    """True for points that lie in one plane, and leave most of their box in it empty."""
    cells = np.histogramdd(in_plane, bins=12)[0]
    return bool(
        spreads[2] < 0.03 * spreads[0]
        and (np.mean(cells > 0) < 0.35 or spreads[1] < 0.03 * spreads[0])
    )


def _sample(points: Reals, most: int) -> Reals:
    """At random, since every k-th point of a raster may lie on a few of its lines."""
    return points[np.sort(np.random.default_rng(0).permutation(len(points))[:most])]


def _frame(mesh: Mesh) -> Reals:
    """Two axes of a film's mean plane and its normal, as rows."""
    a, b, c = mesh[0][mesh[1].T]
    normal = unit(np.cross(b - a, c - a).sum(0))
    first = unit(np.cross(np.eye(3)[int(abs(normal[1]) < 0.9)], normal))
    return np.array([first, np.cross(normal, first), normal])
