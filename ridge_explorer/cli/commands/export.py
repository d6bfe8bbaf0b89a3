"""Turn a saved shape or sweep into a mesh, a table, a pattern to print or a picture.

A shape that did not converge is marked or refused, and the exit status says so.

examples:
  ridge-explorer export grip.json grip.stl --radius-mm 5 --thickness-mm 0.1
  ridge-explorer export sweep.json last.vtk --index -1
  ridge-explorer export grip.json forces.csv --format forces
  ridge-explorer export film.json print.gcode --nozzle-mm 0.25 --speed-mm-s 8
"""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from typing import Any

from ridge_explorer import checks
from ridge_explorer.checks import InputError
from ridge_explorer.cli import flags, inputs, report
from ridge_explorer.cli.signals import StopRequest
from ridge_explorer.cli.vocabulary import flag
from ridge_explorer.files import export, saved
from ridge_explorer.solving.shapes import listed, own_specimen, traits_of

USAGE = "SAVED OUTPUT [options]"
PRINTER = {
    "nozzle_mm": "the width of a bead (default: 0.4)",
    "layer_height_mm": "the greatest height of a pass (default: half the nozzle)",
    "speed_mm_s": "of the nozzle as it prints (default: 5)",
    "syringe_mm": "its bore, so that E is the plunger's travel and not a volume",
}


def add_arguments(parser: ArgumentParser) -> None:
    rows = (f"  {x.key:10} {x.filename:16} {x.description}\n" for x in export.FORMATS.values())
    parser.epilog = f"formats:\n{''.join(rows)}\n{parser.epilog}"
    add = parser.add_argument
    add("saved", metavar="SAVED", help="a file from `-o FILE.json`, the app or `save`")
    add("output", metavar="OUTPUT", help="the file to write; its suffix chooses the format")
    add("--format", choices=list(export.FORMATS), metavar="KEY", help="overrides the suffix")
    add("--index", type=int, help="take one shape of a sweep: 0 is the first, -1 the last")
    add(
        "--pitch-mm", type=float, metavar="X", help="between a grid's samples (default: radius/100)"
    )
    add("--json", action="store_true", help="print what was written as a JSON object")
    add = parser.add_argument_group("print paths", "for .gcode, or else .svg and .dxf").add_argument
    for name, text in PRINTER.items():
        add(flag(name), type=float, metavar="X", help=text)
    add("--layers", type=int, nargs="+", metavar="K", help="only these; 0 is the lowest")
    flags.add_specimen(parser, "by default the saved one, or else this example")


def run(options: Namespace) -> bool:
    shapes, specimen, friction = saved.load(options.saved, with_specimen=True)
    if options.index is not None:
        items = listed(shapes)
        shapes = items[checks.whole("--index", options.index, -len(items), len(items) - 1)]
    first = listed(shapes)[0]
    specimen, friction = flags.specimen(options, own_specimen(first) or specimen, friction)
    printer = {name: x for name in PRINTER if (x := getattr(options, name)) is not None}
    key = options.format or export.format_for(
        options.output, isinstance(shapes, list), traits_of(first), bool(printer)
    )
    if inputs.is_same(options.saved, options.output) and (key, options.index) != ("json", None):
        raise InputError(f"{options.output} would replace the saved shapes. Give another name.")
    setting: dict[str, Any] = {"specimen": specimen, "friction": friction}
    setting |= {"pitch_mm": options.pitch_mm, "layers": options.layers, **printer}
    with StopRequest(at_once=True), warnings.catch_warnings(record=True) as doubts:
        export.export(shapes, options.output, format=key, **setting)
    for doubt in doubts:
        print(doubt.message, file=sys.stderr)
    count, failed = len(listed(shapes)), sum(not shape.converged for shape in listed(shapes))
    if failed:
        print(f"{failed} of the {count} shapes did not converge.", file=sys.stderr)
    if options.json:
        written = {"path": options.output, "format": key, "shapes": count}
        report.print_json(written | {"converged": not failed})
    else:
        print(
            f"Wrote {options.output} ({export.FORMATS[key].label}, R = {specimen.radius_mm:g} mm)."
        )
    return not failed
