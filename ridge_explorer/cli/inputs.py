"""The flags that say how a file is read, and the reading of it. Notes go to standard error."""

import os
import sys
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ridge_explorer import storage, wording
from ridge_explorer.checks import InputError
from ridge_explorer.cli.vocabulary import flag
from ridge_explorer.files.print_grid import SLICER_FILES
from ridge_explorer.files.saved.film_file.beside import data_path
from ridge_explorer.files.saved.film_file.keys import is_film_file
from ridge_explorer.reading import drawings, grids, materials, notes, scans
from ridge_explorer.reading.file import File
from ridge_explorer.reading.questions import Option
from ridge_explorer.sheet.materials.material import Material
from ridge_explorer.sheet.materials.material_file import load_material
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.field_file import read_field
from ridge_explorer.space.bodies import mesh_body
from ridge_explorer.space.bodies.mesh_body import MeshBody

T = TypeVar("T")


class Reader(NamedTuple):
    """The flag that names a file, its `options`, and the names of those that another has too."""

    argument: str
    options: tuple[Option, ...]
    renamed: dict[str, str]

    def add_to(self, parser: ArgumentParser, without: Iterable[str] = ()) -> None:
        """One flag for each option."""
        add = parser.add_argument_group(f"how {flag(self.argument)} is read").add_argument
        for option in (x for x in self.options if x.name not in without):
            meaning = option.meaning[0].lower() + option.meaning[1:]
            how: dict[str, Any] = {"type": option.kind, "metavar": "X"}
            if option.kind is bool:
                how = {"action": BooleanOptionalAction}
            elif isinstance(option.kind, tuple):
                how = {"choices": option.kind, "metavar": "|".join(option.kind)}
            if option.values > 1:
                how["nargs"] = "+" if option.kind is str else option.values
            add(flag(self.renamed.get(option.name, option.name)), help=meaning, **how)

    def given(self, options: Namespace) -> dict[str, Any]:
        """The options that were given, by their names in Python."""
        values = {x.name: vars(options).get(self.renamed.get(x.name, x.name)) for x in self.options}
        return {name: value for name, value in values.items() if value is not None}

    def check_unused(self, options: Namespace, what: str = "") -> None:
        """Refuse the flags of a file that is not there."""
        for name in self.given(options):
            raise InputError(
                f"{flag(self.renamed.get(name, name))} needs {what or flag(self.argument)}"
            )

    def read(self, options: Namespace, load: Callable[..., T], *first: Any, **more: Any) -> T:
        """What `load` makes of its arguments and the flags. Its notes are printed."""
        with wording.renaming(self.renamed), notes.unwarned():
            found = load(*first, **self.given(options), **more)
            told: Any = found
            # A film tells of its own drawing and grid, once they lie on each other.
            if not (vars(options).get("film") and self in (GRID, OUTLINE)):
                say(told.notes, options)
        return found


def _prefixed(argument: str, *names: str) -> dict[str, str]:
    return {name: f"{argument}_{name}" for name in names}


GRID = Reader("grid", grids.OPTIONS, {})
OUTLINE = Reader("outline", drawings.OPTIONS, _prefixed("outline", "unit"))
MATERIAL = Reader(
    "material",
    materials.OPTIONS,
    {"unit": "stimulus_unit"} | _prefixed("material", "sheet", "decimal"),
)
MESH = Reader("mesh", mesh_body.OPTIONS, {})
SCAN = Reader("scan", scans.OPTIONS, _prefixed("scan", "unit", "pitch_mm", "sheet", "decimal"))
_FILES = ("grid", "mask", "outline", "material", "modulus_file", "mesh", "scan", "target", "start")


def files(options: Namespace) -> list[tuple[str, Path]]:
    """Each file that a command reads, with the argument that names it."""
    named = [(name, vars(options).get(name)) for name in _FILES]
    paths = [(name, Path(os.path.expanduser(x))) for name, given in named for x in _each(given)]
    if description := vars(options).get("description"):
        paths += [
            ("film_file", x) for x in (storage.as_path(options.film_file), *description.paths)
        ]
    return [(name, path) for name, path in paths if os.path.exists(path)]


def check_not_overwritten(options: Namespace) -> None:
    """Refuse an output that is one of the command's inputs. Only a --start is added to."""
    for output in _each(vars(options).get("output")):
        for name, path in files(options):
            in_folder = path.name in SLICER_FILES and is_same(output, path.parent)
            is_beside = is_film_file(output) and is_same(data_path(output), path)
            if is_beside or (name != "start" and (in_folder or is_same(output, path))):
                raise InputError(f"{output} would replace {path}, an input. Give another name.")


def is_same(one: storage.FilePath, other: storage.FilePath) -> bool:
    """True if two paths lead to one file that exists."""
    paths = [os.path.expanduser(path) for path in (one, other)]
    return all(map(os.path.exists, paths)) and os.path.samefile(*paths)


def _each(given: str | list[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else given or []


def say(told: Iterable[str], options: Namespace) -> None:
    """Print what a file became, unless the command does so itself."""
    if not vars(options).get("prints_notes"):
        print(*told, sep="\n  ", file=sys.stderr)


def field(options: Namespace, lambda1: float, **settings: Any) -> DirectorField:
    """That of --grid and --mask."""
    mask = options.mask and File.at(options.mask, grids.LARGEST)
    file = File.at(options.grid, grids.LARGEST)
    return GRID.read(options, read_field, file, lambda1, mask=mask, **settings)


def outline(options: Namespace) -> drawings.Outline:
    """That of an --outline that is a drawing."""
    return OUTLINE.read(options, drawings.read, File.at(options.outline, drawings.LARGEST))


def material(options: Namespace) -> Material:
    """That of --material. The specimen's flags hold over its file."""
    names = ("nu", "youngs_modulus_mpa", "density_kg_m3", "modulus_file")
    given = {name: x for name in names if (x := vars(options).get(name)) is not None}
    return MATERIAL.read(options, load_material, options.material, **given)


def mesh(options: Namespace) -> MeshBody:
    """That of --mesh."""
    return MESH.read(options, MeshBody, options.mesh)


def scan(options: Namespace, path: str) -> scans.Scan:
    """That of one --scan."""
    return SCAN.read(options, scans.load_scan, path)
