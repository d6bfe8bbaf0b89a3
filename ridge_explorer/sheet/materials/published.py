"""Materials from the literature. Neither source gives ν or the density, so those are defaults."""

from ridge_explorer.sheet.materials.material import Material

_ASSUMED = " ν = ½ and 1200 kg/m³ are assumed."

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
    )
}
