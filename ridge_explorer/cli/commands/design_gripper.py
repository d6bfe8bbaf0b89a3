"""Find the angle, size and thickness of a film that holds an object of some weight.

The specimen gives the modulus, the density, and the unit of --radius.

example:
  ridge-explorer design-gripper --mesh nut.stl --weight-g 0.4 --lambda1 0.65 --nu 0.5 -o cut.dxf
"""

from argparse import ArgumentParser, Namespace

from ridge_explorer.cli import flags, report
from ridge_explorer.files.results import gripper_row
from ridge_explorer.solving.progress import STOPPED
from ridge_explorer.studies.gripper import MARGIN, designing
from ridge_explorer.studies.gripper.result import Gripper

USAGE = "(--body ball|rod | --mesh FILE) --weight-g W --lambda1 L [options]"


def add_arguments(parser: ArgumentParser) -> None:
    parser.set_defaults(film=True)
    add = parser.add_argument_group("the material and the margin").add_argument
    add("--lambda1", type=float, required=True, help="the stretch along the director")
    add("--nu", type=float, default=1.0, help="that across it is lambda1 to the power -nu (1)")
    add("--margin", type=float, default=MARGIN, help=f"a factor on the weight ({MARGIN:g})")
    flags.add_object(parser)
    report.add_arguments(parser)


def run(options: Namespace) -> bool:
    out = report.Report(options)
    study = designing(
        flags.held_object(options),
        options.weight_g,
        options.lambda1,
        nu=options.nu,
        specimen=out.specimen,
        friction=out.friction,
        margin=options.margin,
    )
    found = out.answer(
        study,
        Gripper(options.weight_g, fault=STOPPED),
        lambda found: {"found": bool(found.film), "message": found.message} | gripper_row(found),
    )
    return bool(found.film)
