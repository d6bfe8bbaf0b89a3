"""A director that is known on a square lattice: its samples, their places and their outline."""

import functools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy

from ridge_explorer import wording
from ridge_explorer.arrays import Flags, Indices, Plane, Reals
from ridge_explorer.reading.grids.table import SIDES

LEAST_COVER = 0.98  # of the disk outside its hole
CENTRE = 0.3  # in disk radii; within this, samples may be missing in any pattern
COARSEST = 0.14  # the spacing, in disk radii
WIDEST_HOLE = 0.8
NOTABLE_AREA = 0.02  # of the sheet


class Source(NamedTuple):
    """How a grid was read from its file."""

    name: str = ""  # of the file, if it had one
    rows: str = "x"  # the coordinate that grew from row to row: "x", "y" or "-y"
    assumed: bool = False  # neither the user nor the file's labels gave `rows`
    unit: str = "radians"  # of the angles, or "" for a grid from a saved shape
    notes: tuple[str, ...] = ()  # what was left out or changed, a sentence each
    label_span: float | None = None  # how far the labels run along x, if they have no unit


class Lattice(NamedTuple):
    """A square lattice: x + iy of its first sample, and the distance from one to the next."""

    first: complex
    spacing: float

    def places(self, shape: tuple[int, ...]) -> Plane:
        """x + iy of each sample of a grid whose rows run along x."""
        i, j = np.mgrid[: shape[0], : shape[1]]
        return np.asarray(self.first + self.spacing * (i + 1j * j))


@dataclass(frozen=True, eq=False)
class Grid:
    """Samples of the director's angle on a square lattice. Rows run along x."""

    angles: Reals  # (rows, columns) in radians, NaN where there is no sheet
    source: Source = field(default_factory=Source)
    in_mm: Lattice | None = None  # where the samples truly lie, if the file or the user said so
    in_radii: Lattice | None = None  # where they lie on a film, once laid on it at that size

    @property
    def known(self) -> Flags:
        """A mask of the samples that are on the sheet, (rows, columns)."""
        return np.isfinite(self.angles)

    @functools.cached_property
    def points(self) -> Plane:
        """x + iy of each sample in radii. Unless it is `in_radii`, the sheet is the unit disk."""
        if self.in_radii:
            return self.in_radii.places(self.angles.shape)
        i, j = np.mgrid[: self.angles.shape[0], : self.angles.shape[1]]
        known, places = self.known, i + 1j * j
        if known.all():
            return np.asarray((places - places.mean()) / ((min(known.shape) - 1) / 2))
        rows, columns = i[known], j[known]
        places -= complex(rows.min() + rows.max(), columns.min() + columns.max()) / 2
        inscribed = (min(np.ptp(rows), np.ptp(columns)) + 1) / 2
        return np.asarray(places / min(inscribed, np.abs(places[known]).max()))

    @property
    def spacing(self) -> float:
        """The distance between neighbouring samples, in disk radii."""
        return float(abs(np.diff(self.points[0, :2])[0]))

    def hole_at(self, point: complex) -> Flags:
        """A mask of the hole that holds `point`. It is empty unless the sheet rings that hole."""

        holes, _ = scipy.ndimage.label(scipy.ndimage.binary_fill_holes(self.known) & ~self.known)
        here = holes.flat[np.abs(self.points - point).argmin()]
        return np.asarray((holes == here) & (here > 0))

    def hole_radius(self, point: complex) -> float:
        """The radius of a disk with the area of the hole at `point`; 0 for up to 4 samples."""
        count = self.hole_at(point).sum()
        return math.sqrt(count / math.pi) * self.spacing if count > 4 else 0.0

    @functools.cached_property
    def central_hole(self) -> float:
        """The farthest that the hole at the centre reaches from it, in disk radii."""
        return float(np.abs(self.points[self.hole_at(0j)]).max(initial=0))

    def nearest_known(self) -> Indices:
        """For each sample, the row and column of the nearest on the sheet, (2, rows, columns)."""
        return np.asarray(scipy.ndimage.distance_transform_edt(~self.known, return_indices=True)[1])

    @functools.cached_property
    def cover_fault(self) -> str:
        """Why the sheet holds no disk round its middle, as the cone needs, or ""."""
        if self.central_hole > WIDEST_HOLE:
            return (
                f"The hole in the sheet may reach {WIDEST_HOLE} of its radius; this one reaches "
                f"{wording.number(self.central_hole, 2, 'up')}."
            )
        radii, first, last = np.abs(self.points), self.points[0, 0], self.points[-1, -1]
        if min(-first.real, -first.imag, last.real, last.imag) < 1 - 1.5 * self.spacing:
            return "The samples do not reach to the rim of the specimen."
        ring = (radii > CENTRE) & (radii < 1 - self.spacing) & ~self.hole_at(0j)
        cover = self.known[ring].mean() if ring.any() else 0.0
        if cover < LEAST_COVER or self.spacing > COARSEST:
            return (
                f"The sheet must fill a disk at least {SIDES[0] - 1} samples across, to "
                f"{LEAST_COVER:.0%} and but for a hole at its centre. This one fills "
                f"{math.floor(100 * cover)}% of a disk {2 / self.spacing:.0f} samples across."
            )
        return ""

    @property
    def beyond_disk(self) -> float:
        """The share of the sheet that lies outside the disk at its middle, if that is notable."""
        known = self.known
        cut = (known & (np.abs(self.points) > 1 + self.spacing / 2)).sum() / known.sum()
        # With no mask, a square of samples is understood to hold a disk.
        square = known.all() and max(known.shape) < 1.1 * min(known.shape)
        return float(cut) if cut > NOTABLE_AREA and not square else 0.0

    def outline_notes(self, hub: complex) -> list[str]:
        """Sentences on how the ring that the cone folds differs from the sampled sheet."""
        known, radii, hole = self.known, np.abs(self.points), self.hole_at(hub)
        notes = []
        if cut := self.beyond_disk:
            notes.append(
                f"The sheet is not a disk. The largest disk at its middle is folded, and the "
                f"other {cut:.0%} of it is cut away. A film keeps it."
            )
        if radius := self.hole_radius(hub):
            round_ = np.abs(self.points[hole] - hub).max() < 1.15 * radius + self.spacing
            shape = "" if round_ else ", as a round one of the same area"
            notes.append(f"The hole is taken for the core{shape}: {radius:.2g} of the radius.")
        if (gaps := (~known & ~hole & (radii < 1 - 1.5 * self.spacing)).sum()) > 0:
            notes.append(f"{gaps} missing sample(s) inside the disk are taken to be sheet.")
        return notes
