"""Materials from the literature. No source gives ν or the density, so those are defaults."""

from collections.abc import Sequence

import numpy as np

from ridge_explorer.sheet.materials.material import Material

_ASSUMED = " ν = ½ and 1200 kg/m³ are assumed."

# The two inks of Kotikian and others, in °C and MPa. Their moduli are at 25, 35, ... 135 °C.
# fmt: off
_INK_TEMPERATURES = (
    25, 30, 32, 35, 38, 40, 42, 45, 47, 50, 52, 54, 55, 58, 60, 62, 65, 68, 70, 74, 75, 77, 80, 83,
    85, 88, 90, 93, 95, 97, 100, 105, 107, 110, 113, 115, 118, 120, 122, 125, 127, 130, 132, 135,
)
_LOW_STRETCHES = (
    1, 0.9681, 0.9504, 0.9214, 0.8958, 0.8767, 0.8409, 0.7793, 0.7266, 0.6352, 0.6216, 0.6134,
    0.6077, 0.6, 0.5869, 0.5834, 0.5808, 0.58, 0.5831, 0.5889, 0.5843, 0.5871, 0.586, 0.5967,
    0.5934, 0.5925, 0.5929, 0.5941, 0.5942, 0.5944, 0.5927, 0.5982, 0.5975, 0.598, 0.5978, 0.5985,
    0.6059, 0.6069, 0.6029, 0.6043, 0.6085, 0.6111, 0.6113, 0.613,
)
_HIGH_STRETCHES = (
    1, 0.9978, 0.9963, 0.9926, 0.9834, 0.977, 0.9704, 0.9631, 0.9596, 0.949, 0.9421, 0.9384, 0.9334,
    0.9257, 0.9201, 0.9161, 0.9062, 0.8906, 0.8867, 0.8785, 0.866, 0.8554, 0.8455, 0.8283, 0.819,
    0.8027, 0.7896, 0.7734, 0.7554, 0.7434, 0.7186, 0.6609, 0.6224, 0.5671, 0.5395, 0.5105, 0.4976,
    0.4875, 0.4756, 0.4682, 0.4684, 0.4671, 0.4666, 0.4675,
)
_LOW_MODULI = (1.337, 0.559, 0.304, 0.229, 0.41, 0.498, 0.543, 0.57, 0.644, 0.658, 0.711, 0.734)
_HIGH_MODULI = (7.322, 2.309, 0.766, 0.43, 0.338, 0.281, 0.238, 0.21, 0.169, 0.124, 0.209, 0.264)
# fmt: on


def _ink(
    name: str, transition: str, stretches: Sequence[float], moduli: Sequence[float]
) -> Material:
    return Material(
        _INK_TEMPERATURES,
        stretches,
        youngs_modulus_mpa=np.interp(_INK_TEMPERATURES, range(25, 136, 10), moduli).round(4),
        name=name,
        source="Kotikian, Watkins, Bordiga, Spielberg, Davidson, Bertoldi and Lewis, Adv. Mater. "
        "(2024), doi:10.1002/adma.202310743, from the data published with it: the printed ink with "
        f"the {transition} transition temperature. The figures are means over its samples, and the "
        "modulus is taken for all directions." + _ASSUMED,
    )


MATERIALS = {
    material.name: material
    for material in (
        Material(
            [40, 50, 60, 70, 80, 90, 100, 110, 120],
            [0.988, 0.980, 0.967, 0.944, 0.929, 0.878, 0.818, 0.577, 0.487],
            youngs_modulus_mpa=[3.3, 1.4, 0.77, 0.49, 0.46, 0.42, 0.32, 0.30, 0.20],
            name="korpas2021",
            source="Korpas, Yin, Yasuda and Raney, ACS Appl. Mater. Interfaces 13, 31163 (2021), "
            "doi:10.1021/acsami.1c07327, from the data published with it. λ₁ is the mean of three "
            "samples, from 22 °C; they scatter by up to 0.01. The modulus is the mean storage "
            "modulus of three runs, which differ up to threefold." + _ASSUMED,
        ),
        Material(
            [0, 100],
            [1, 0.538],
            youngs_modulus_mpa=10.4,
            unit="% of the full contraction",
            name="lu2019",
            source="Lu, Wang, Chen, Lin and Yang, J. Am. Chem. Soc. 141, 14364 (2019), "
            "doi:10.1021/jacs.9b06757, from its abstract. Only the end, at 140 °C, is measured. "
            "Its shrinkage ratio of 86% is read as a share of the hot length." + _ASSUMED,
        ),
        _ink("kotikian2024-ltni", "low", _LOW_STRETCHES, _LOW_MODULI),
        _ink("kotikian2024-htni", "high", _HIGH_STRETCHES, _HIGH_MODULI),
    )
}
