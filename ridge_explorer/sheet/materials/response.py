"""What a material wants and how stiff it is, at any number of stimuli at once.

A path starts where the material is flat, which may be before the first row of its table. So a table
with no such row is continued to one, at its mean slope. Beyond its ends nothing changes.
"""

import functools
from typing import NamedTuple

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.materials.material import Material


class Response(NamedTuple):
    """Each is an array with the shape of the stimuli.

    The energy per volume is (G/2)(tr C + 1/det C − 3) + (k/2)(m·Cm − 1)², for the director m.

    Attributes:
        along: λ₁.
        across: λ₂.
        shear_mpa: G.
        stiffening_mpa: k.
    """

    along: Reals
    across: Reals
    shear_mpa: Reals
    stiffening_mpa: Reals


def response_of(material: Material, stimuli: Reals | None) -> Response:
    """At these `stimuli`, or for None where the material is flat."""
    at = np.asarray(flat_stimulus(material) if stimuli is None else stimuli)

    def column(values: object) -> Reals:
        rows = np.broadcast_to(np.asarray(values, float), len(material.stimulus))
        return np.asarray(np.interp(at, material.stimulus, rows))

    stretch = np.ones(()) if stimuli is None else np.asarray(np.interp(at, *_stretches(material)))
    across = column(material.youngs_modulus_mpa)
    shear, stiffening = across / 3, 0 * across
    if material.modulus_along_mpa:  # E∥ = 3G + 4k, and E⊥ = 4G − G²/(G + k)
        along = column(material.modulus_along_mpa)
        shear = across * along / (4 * along - across)
        stiffening = (along - 3 * shear) / 4
    return Response(stretch, 1 / stretch ** column(material.nu), shear, stiffening)


def is_active(material: Material) -> bool:
    """True if some stimulus stretches it."""
    return any(x != 1 for x in material.lambda1)


def flat_stimulus(material: Material) -> float:
    """The least stimulus at which λ₁ = 1."""
    stimuli, stretches = _stretches(material)
    return float(stimuli[np.argmax(stretches == 1)])


@functools.lru_cache(maxsize=32)
def _stretches(material: Material) -> tuple[Reals, Reals]:
    """The stimuli and λ₁, with a row at which it is flat."""
    stimuli, strains = np.array(material.stimulus), np.array(material.lambda1) - 1
    if not strains.all():
        return stimuli, np.array(material.lambda1)
    if len(crossings := np.flatnonzero(strains[1:] * strains[:-1] < 0)):
        row = crossings[0] + 1
        share = strains[row] / (strains[row] - strains[row - 1])
        flat = stimuli[row] + share * (stimuli[row - 1] - stimuli[row])
    else:
        near, far = (0, -1) if abs(strains[0]) <= abs(strains[-1]) else (-1, 0)
        share = abs(strains[near]) / max(np.ptp(strains), abs(strains[near]))
        flat = stimuli[near] + share * (stimuli[near] - stimuli[far])
        row = len(stimuli) * (near == -1)
    return np.insert(stimuli, row, flat), np.insert(material.lambda1, row, 1.0)
