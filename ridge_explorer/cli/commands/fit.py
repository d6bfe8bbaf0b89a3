"""Find lambda1 and nu from measured films. --lambda1 and --nu are the first guess.

examples:
  ridge-explorer fit --alpha 90 0 --lambda1 0.85 --thickness-mm 0.3 --height-mm 6.4 9.1
  ridge-explorer fit --alpha 90 --lambda1 0.85 --thickness-mm 0.3 --scan cone.ply
"""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from ridge_explorer import wording
from ridge_explorer.cli import flags, inputs, report
from ridge_explorer.cli.signals import StopRequest
from ridge_explorer.solving.progress import STOPPED
from ridge_explorer.studies.fit import ERROR_MM, fitting
from ridge_explorer.studies.fit.result import FIGURES, Fit

USAGE = "(FILM.toml | --lambda1 L (--alpha DEG ... | ...)) (--height-mm H | --scan FILE)"


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_sheet(parser, ranges=True)
    flags.add_specimen(parser)
    group = parser.add_argument_group("the measurements, one for each --alpha")
    choose = group.add_mutually_exclusive_group(required=True).add_argument
    choose("--height-mm", type=float, nargs="+", metavar="H", help="of the middle surface")
    choose(
        "--scan",
        nargs="+",
        metavar="FILE",
        help="a cloud, a mesh, a table, a height map or a line profile",
    )
    group.add_argument(
        "--error-mm", type=float, default=ERROR_MM, metavar="X", help=f"of one ({ERROR_MM:g})"
    )
    group.add_argument("--known-nu", type=float, metavar="X", help="fit lambda1 alone, at this nu")
    group.add_argument("--whole", action=BooleanOptionalAction, help="the scan reaches the rim")
    inputs.SCAN.add_to(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object, not text")


def run(options: Namespace) -> bool:
    if options.height_mm:
        inputs.SCAN.check_unused(options)
    measured = options.height_mm or [inputs.scan(options, path) for path in options.scan]
    results: list[Fit] = []
    films = flags.films(options)
    with wording.renaming(inputs.SCAN.renamed):
        study = fitting(films, measured, options.error_mm, options.known_nu, options.whole)
    with StopRequest() as stop:
        whole = report.follow(study, results.append, stop)
        names = (*FIGURES, "separable", "fits", "determined", "converged", "message")
        told = {name: getattr(found, name) for found in results[-1:] for name in names}
        report.tell(options, {"interrupted": not whole, "message": STOPPED} | told)
    return all(told.get(name) for name in ("converged", "fits", "determined"))
