"""Say what a file becomes, without solving anything. The other commands take the same flags.

examples:
  ridge-explorer read film.toml
  ridge-explorer read --outline gripper.svg --layer cut -o preview.svg
  ridge-explorer read --material stretch.csv --modulus-file modulus.csv --sample LTNI
  ridge-explorer read --scan map.csv --scan-pitch-mm 0.05 --height-unit um --json
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

import numpy as np

from ridge_explorer import checks, storage
from ridge_explorer.cli import described, inputs, report
from ridge_explorer.sheet.grids import grid_notes
from ridge_explorer.sheet.patterns.pattern import grid_of
from ridge_explorer.space.bodies.mesh_body import MeshBody

USAGE = "(FILM.toml | (--outline | --material | --grid | --mesh | --scan) FILE) [options]"
READERS = (inputs.OUTLINE, inputs.MATERIAL, inputs.GRID, inputs.MESH, inputs.SCAN)


def add_arguments(parser: ArgumentParser) -> None:
    parser.set_defaults(prints_notes=True)
    choose, add = (
        parser.add_mutually_exclusive_group(required=True).add_argument,
        parser.add_argument,
    )
    described.add_argument(choose)
    for reader in READERS:
        choose(f"--{reader.argument}", metavar="FILE")
        reader.add_to(parser)
    add("--mask", metavar="FILE", help="a grid that is positive on the sheet")
    add("--lambda1", type=float, default=0.8, help="for what the notes on a grid say of mu (0.8)")
    add("--modulus-file", metavar="FILE", help="a second table, with the modulus")
    add("--youngs-modulus-mpa", type=float, metavar="X", help="for a table that has none")
    add("--json", action="store_true", help="print one JSON object, with the numbers")
    add("-o", "--output", metavar="FILE.svg", help="write a small picture of it")


def run(options: Namespace) -> bool:
    for name in ("mask", "modulus_file", "youngs_modulus_mpa") if options.description else ():
        if getattr(options, name) is not None:
            checks.refuse(name, getattr(options, name), "left out for a film's file")
    for reader in READERS:
        if getattr(options, reader.argument) is None:
            reader.check_unused(options)
    notes, preview, figures = _read(options)
    if options.output:
        if storage.as_path(options.output).suffix.lower() != ".svg":
            checks.refuse("output", options.output, "the name of an SVG file")
        storage.write(options.output, preview().encode())
    if options.json:
        report.print_json(
            {"notes": notes} | {k: np.asarray(x).tolist() for k, x in figures.items()}
        )
    else:
        print(*notes, sep="\n")
    return True


def _read(options: Namespace) -> tuple[tuple[str, ...], Callable[[], str], dict[str, Any]]:
    """The notes, what draws the picture, and the numbers."""
    if options.description:
        film = options.description.films[0]
        figures: dict[str, Any] = {"bounds_mm": film.polygon_mm.bounds, "area_mm2": film.area_mm2}
        figures |= {"layers": len(film.layers), "steps": len(options.description.films)}
        return described.notes_on(options.description), lambda: described.preview(film), figures
    if options.outline:
        drawn = inputs.outline(options)
        polygon = drawn.polygon_mm
        figures = {
            "bounds_mm": polygon.bounds,
            "area_mm2": polygon.area,
            "holes": len(polygon.interiors),
        }
        return drawn.notes, lambda: drawn.preview, figures
    if options.material:
        table = inputs.material(options)
        names = ("stimulus", "unit", "lambda1", "youngs_modulus_mpa")
        return table.notes, lambda: table.preview, {x: getattr(table, x) for x in names}
    if options.grid:
        field = inputs.field(options, options.lambda1)
        grid = grid_of(field)
        assert grid
        figures = {"shape": grid.angles.shape, "unit": grid.source.unit, "rows": grid.source.rows}
        figures["pitch_mm"] = grid.in_mm and grid.in_mm.spacing
        return field.notes, lambda: grid_notes.preview(grid), figures
    found = inputs.mesh(options) if options.mesh else inputs.scan(options, options.scan)
    points = found.vertices_mm if isinstance(found, MeshBody) else found.points_mm
    figures = {"points": len(points), "bounds_mm": [*points.min(0), *points.max(0)]}
    return found.notes, lambda: found.preview, figures
