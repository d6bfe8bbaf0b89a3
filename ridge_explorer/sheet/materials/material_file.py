"""`load_material`: a `Material` from measured tables, or a published one."""

from dataclasses import replace
from typing import Any

from ridge_explorer import wording
from ridge_explorer.checks import InputError
from ridge_explorer.reading import materials
from ridge_explorer.reading.file import File, naming
from ridge_explorer.reading.materials import LARGEST, OPTIONS, Choices
from ridge_explorer.reading.notes import warn_of
from ridge_explorer.sheet.materials.material import Material
from ridge_explorer.sheet.materials.published import MATERIALS
from ridge_explorer.storage import FilePath


def load_material(
    path: FilePath, *, modulus_file: FilePath | None = None, **options: Any
) -> Material:
    """The material of a table in text or in a workbook, or a published one.

    Where the file does not settle something, an `InputError` names the argument that does. The
    material's `notes` say how it was read.

    Args:
        path: the table; or "korpas2021", "lu2019", "kotikian2024-ltni" or "kotikian2024-htni".
        modulus_file: a second table, with the modulus at stimuli of its own.
        options: any of those below, and any arguments of `Material`, which hold over the file's.
            A table with no modulus needs `youngs_modulus_mpa`.

    Keyword Args:
        sample: one of several, by its name in a heading, a title, a column or a workbook's tab.
        ramp: "heating" or "cooling", or "mean" for all rows together.
        stimulus_column, stretch_column, modulus_column: a heading, or a number from 1.
        unit, stretch_unit, modulus_unit: such as "K", "%" and "kPa".
        stretch_as: "ratio" (L/L₀), "contraction" (1 − λ₁), "strain" (λ₁ − 1), "length" or
            "inverse" (L₀/L).
        length_mm: the first length, for a column that gives a change of length.
        sheet: the one sheet of a workbook to read.
        decimal: "point" or "comma", where the numbers do not tell.

    >>> load_material("korpas2021").stretch(120)
    0.487
    """
    if isinstance(path, str) and path in MATERIALS:
        unread = [x.name for x in OPTIONS if x.name in options and x.name != "unit"]
        if unread := unread + ["modulus_file"] * (modulus_file is not None):
            raise InputError(f"{wording.name(unread[0])} is for a file, and {path} is none.")
        return replace(MATERIALS[path], **options)
    moduli = None if modulus_file is None else File.at(modulus_file, LARGEST)
    material = read_material(File.at(path, LARGEST), moduli, **options)
    warn_of(material.reading)
    return material


def read_material(
    file: File, modulus_file: File | None = None, spare_modulus: float = 0, **options: Any
) -> Material:
    """`load_material` for bytes, with no warnings. `spare_modulus`, in MPa, is the last resort."""
    choices = Choices(**{x.name: options.pop(x.name, None) for x in OPTIONS})
    table = materials.read(file, choices, modulus_file, "youngs_modulus_mpa" not in options)
    modulus, notes = options.get("youngs_modulus_mpa", table.modulus_mpa), table.notes
    with naming(file.name):
        if modulus is None and not spare_modulus:
            raise InputError(
                f"It has no column of Young's modulus, so give {wording.name('youngs_modulus_mpa')}"
                f", {wording.name('modulus_column')} or {wording.name('modulus_file')}."
            )
        if modulus is None:
            modulus = spare_modulus
            notes += (f"It has no column of Young's modulus, so {modulus:g} MPa is kept.",)
        own: dict[str, Any] = {"stimulus": table.stimulus, "lambda1": table.lambda1}
        own |= {"unit": table.unit, "youngs_modulus_mpa": modulus}
        own |= {"name": file.name, "reading": notes}
        return Material(**own | options)
