"""Find the director field that folds a film into a target. The sheet's flags give a first guess.

examples:
  ridge-explorer find-pattern cap.obj --alpha 0 --lambda1 0.8 --nu 0.5 --outline disk -o pattern/
  ridge-explorer find-pattern '0.3(x^2 - y^2)' --alpha 0 --lambda1 0.8 --outline 20x14 -o cut.dxf
"""

from argparse import ArgumentParser, Namespace
from typing import Any

from ridge_explorer.cli import flags, inputs, report
from ridge_explorer.reading import meshes
from ridge_explorer.solving.progress import STOPPED
from ridge_explorer.studies.find_pattern import FoundPattern, finding, scale_of, scaled_target

USAGE = "TARGET (FILM.toml | --lambda1 L (--alpha DEG | --formula F | --grid FILE)) [options]"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("target", help="a mesh file in mm, or a formula for z in specimen radii")
    parser.add_argument(
        "--scale",
        type=scale_of,
        metavar="X|fit",
        help="a factor on the mesh (default: 1, or fit if it is far from the film's size)",
    )
    flags.add_sheet(parser)
    report.add_arguments(parser)


def run(options: Namespace) -> bool:
    film, out, target = flags.film(options), report.Report(options), options.target
    if meshes.is_mesh_file(target):
        target = meshes.read(target)
        inputs.say(scaled_target(target, film, options.scale)[2], options)

    def figures(found: FoundPattern | None) -> dict[str, Any]:
        names = ("reached", "message", "error_mm", "height_mm", "scale")
        return report.attributes(found, *names) if found else {"reached": False, "message": STOPPED}

    found = out.answer(finding(target, film, scale=options.scale), None, figures)
    return bool(found and found.reached)
