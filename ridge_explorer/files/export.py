"""`export`, and the table of the formats that it writes."""

import importlib
import inspect
import io
import os
import zipfile
from collections.abc import Sequence
from typing import Any, NamedTuple

from ridge_explorer import checks, storage
from ridge_explorer.checks import InputError
from ridge_explorer.drawing import extra
from ridge_explorer.files.print_grid import SLICER_FILES
from ridge_explorer.film.definition import Film
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shapes, Traits, listed, traits_of
from ridge_explorer.storage import FilePath
from ridge_explorer.studies.grip import setting_for


class Format(NamedTuple):
    """A kind of file.

    Attributes:
        key: its name in `export(format=...)`.
        label: its name on a button.
        filename: a name to offer. The first format with a suffix is the one that the suffix means.
        description: one line on what it holds.
        sweep: whether it can hold several shapes.
        writer: "module.function" in this package, imported when needed, since some are slow to
            load. It takes the shape or shapes, and then whichever settings it names.
        limit: likewise, a function that refuses a sweep from its sheets and its count of ridges.
    """

    key: str
    label: str
    filename: str
    description: str
    sweep: bool
    writer: str
    limit: str = ""

    @property
    def available(self) -> bool:
        """False if it needs the `figures` extra, and that is missing."""
        return not self.writer.startswith("pictures") or extra.installed()


# fmt: off
FORMATS = {row.key: row for row in (
    Format("stl", "STL solid", "shape.stl",
           "A watertight solid of the sheet's thickness, in mm", False, "stl.render"),
    Format("obj", "OBJ surface", "shape.obj",
           "The middle surface, in mm", False, "obj.render"),
    Format("glb", "glTF scene", "shape.glb",
           "The coloured sheet, body and table, in metres", False, "gltf.render_binary"),
    Format("gltf", "glTF as text", "shape.gltf",
           "The same scene as JSON", False, "gltf.render_text"),
    Format("vtk", "VTK mesh", "shape.vtk",
           "The surface with its fields and the director, for ParaView", False, "vtk.render"),
    Format("fold", "FOLD", "shape.fold",
           "Creases and angles for origami tools; a sweep as frames", True, "fold.render"),
    Format("html", "3-D web page", "shape.html",
           "The scene in one file that opens offline", False, "page.render"),
    Format("ridges", "Table of ridges", "ridges.csv",
           "Each ridge's fold angle and tip", True, "tables.ridges"),
    Format("points", "Table of points", "points.csv",
           "Each point of a film, with strain and curvature", False, "tables.points"),
    Format("summary", "Table of results", "summary.csv",
           "Each shape's energy, grip and verdicts", True, "tables.summary"),
    Format("forces", "Table of forces", "forces.csv",
           "Each contact's place and force, in mm and N", True, "tables.forces"),
    Format("blueprint", "SVG blueprint", "blueprint.svg",
           "The flat sheet's outline and director lines, at true scale", False, "svg.render"),
    Format("dxf", "DXF to cut by", "cut.dxf",
           "The flat outline, with marks to align by and the director, in mm", False, "dxf.render"),
    Format("flat", "Flat mesh", "flat.vtk",
           "A film's flat triangles, with director and stretches", False, "vtk.render_flat"),
    Format("director", "Director grid", "theta_field.csv",
           "The director's angle in radians on a grid, for printing", False, "print_grid.director"),
    Format("mask", "Mask of the grid", "shape.csv",
           "1 where the director grid is on the sheet", False, "print_grid.mask"),
    Format("slicer", "Vector Slicer folder", "pattern.zip",
           "The two grids and the config.txt that Vector Slicer runs", False, "print_grid.folder"),
    Format("png", "PNG figure", "shape.png",
           "A picture at 300 dpi; a sweep as a gallery", True, "pictures.png"),
    Format("pdf", "PDF figure", "shape.pdf",
           "The same picture as vectors", True, "pictures.pdf"),
    Format("svg", "SVG figure", "shape.svg",
           "The same picture for a drawing program", True, "pictures.svg"),
    Format("gif", "Animation", "sweep.gif",
           "A sweep as a looping GIF", True, "pictures.gif", "pictures.check_frames"),
    Format("json", "Saved shape", "shape.json",
           "All of it, to open again in Ridge Explorer", True, "saved.dumps", "saved.check_counts"),
)}
# fmt: on


def export(
    shapes: Shapes,
    path: FilePath,
    *,
    format: str | None = None,
    specimen: Specimen | None = None,
    friction: float | None = None,
    pitch_mm: float | None = None,
) -> None:
    """Write a shape or a sweep for another program. docs/formats.md lists the formats.

    A shape that did not converge is marked as such in the file, or refused.

    For example, ``rx.export(rx.solve(1.8), "grip.stl", specimen=rx.Specimen(radius_mm=5))``.

    Args:
        shapes: a solution, or several for the formats that take a sweep.
        path: the file. Its suffix chooses the format: .svg is the blueprint, and .csv the table
            of a cone's ridges, a film's points or a sweep's results. The names theta_field.csv and
            shape.csv give Vector Slicer's grids, and a name that ends in / its whole folder.
        format: overrides the suffix, as in "forces" for a .csv or "svg" for a picture.
        specimen: the real sheet, which gives millimetres and newtons. The default is a film's or
            a design's own, or else an example.
        friction: between the sheet and the body, for the table of results.
        pitch_mm: between the samples of a grid. The default is a hundredth of the radius.
    """
    items, sweep = listed(shapes), hasattr(shapes, "__iter__")
    key = format_for(path, sweep, traits_of(items[0])) if format is None else format
    given = items if sweep else items[0]
    check_destination(path, key)
    data = render(key, given, specimen, friction=friction, pitch_mm=pitch_mm)
    if not _is_folder(path, key):
        storage.write(path, data)
        return
    storage.as_path(path).mkdir(exist_ok=True)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in SLICER_FILES:
            storage.write(storage.as_path(path) / name, archive.read(name))


def check_destination(path: FilePath, key: str) -> None:
    """Refuse a place at which this format cannot be written."""
    named = storage.as_path(path)
    within = _is_folder(path, key) and named.exists()
    for file in [named / name for name in SLICER_FILES] if within else [named]:
        storage.check_writable(file)


def check_limits(key: str, sheets: Sequence[Sheet | Film], ridges: int) -> None:
    """Refuse a sweep that is too long for a format, from its sheets and its count of ridges."""
    if FORMATS[key].limit:
        _function(FORMATS[key].limit)(sheets, ridges)


def _is_folder(path: FilePath, key: str) -> bool:
    return key == "slicer" and storage.as_path(path).suffix.lower() != ".zip"


def _function(name: str) -> Any:
    module, _, function = name.rpartition(".")
    return getattr(importlib.import_module(f"{__package__}.{module}"), function)


def render(
    key: str,
    shapes: Shapes,
    specimen: Specimen | None = None,
    *,
    friction: float | None = None,
    pitch_mm: float | None = None,
    link: str | None = None,
    look: object = None,
) -> bytes:
    """The bytes of a file in the format `FORMATS[key]`. A picture takes a `Look`."""
    items = listed(shapes)
    specimen, friction = setting_for(items[0], specimen, friction)
    kind = check_format(key, len(items) > 1)
    writer = _function(kind.writer)
    one = not kind.sweep or (key == "json" and not hasattr(shapes, "__iter__"))
    settings: dict[str, Any] = {"specimen": specimen, "friction": friction, "pitch_mm": pitch_mm}
    settings |= {"link": link, "look": look}
    wanted = {k: v for k, v in settings.items() if k in inspect.signature(writer).parameters}
    return bytes(writer(items[0] if one else items, **wanted))


def check_format(key: str, sweep: bool) -> Format:
    """The format with this key, if it can be written here, and for a sweep if that is asked."""
    kind = FORMATS[checks.one_of("format", key, FORMATS)]
    if sweep and not kind.sweep:
        raise InputError(
            f"The format {key!r} holds one shape. Choose one shape, or a format for sweeps: "
            f"{', '.join(row.key for row in FORMATS.values() if row.sweep)}."
        )
    if not kind.available:
        raise ImportError(extra.MISSING)
    return kind


def format_for(path: FilePath, sweep: bool, traits: Traits) -> str:
    """The key of the format that a file's name means, for shapes of a model with these `traits`."""
    file = storage.as_path(path)
    name, suffix = file.name.lower(), file.suffix.lower()
    if name == FORMATS["director"].filename:
        return "director"
    if suffix == ".csv" and sweep:
        return "summary"
    if name == FORMATS["mask"].filename:
        return "mask"
    if suffix == ".csv":
        return traits.point_table
    if os.fspath(path).endswith(("/", os.sep)):
        return "slicer"
    suffixes = {"." + row.filename.split(".")[1]: key for key, row in reversed(FORMATS.items())}
    if suffix not in suffixes:
        checks.refuse("path", file.name, f"a name that ends in {', '.join(sorted(suffixes))}")
    return suffixes[suffix]
