"""Press a level plate down on an activated film: force against stroke, and the buckling load.

example:
  ridge-explorer lift --alpha 90 --lambda1 0.85 --nu 0.5 --thickness-mm 0.2 -o stroke.csv
"""

from argparse import ArgumentParser, Namespace

from ridge_explorer import storage
from ridge_explorer.cli import flags, report
from ridge_explorer.cli.signals import StopRequest
from ridge_explorer.files.results import table
from ridge_explorer.studies.lift import Lift, lifting

USAGE = "(FILM.toml | --lambda1 L (--alpha DEG | --formula F | --grid FILE)) [options]"


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_sheet(parser)
    flags.add_specimen(parser)
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object in place of text")
    add("-o", "--output", metavar="FILE", help="write the force against the stroke, as CSV")


def run(options: Namespace) -> bool:
    found = Lift(film := flags.film(options))
    if options.output:
        storage.check_writable(options.output)

    def keep(so_far: Lift) -> None:
        nonlocal found
        found = so_far
        if options.output:  # at each point, so that a process that is killed leaves its curve
            text = table(found).to_csv(index=False, lineterminator="\n")
            storage.write(options.output, text.encode())

    with StopRequest() as stop:
        whole = report.follow(lifting(film), keep, stop)
        figures = report.attributes(found, "message", "buckling_n", "work_j_kg", "load_over_weight")
        curve = {"stroke_mm": found.stroke_mm.tolist(), "force_n": found.force_n.tolist()}
        report.tell(options, {"interrupted": not whole, **figures, **curve})
    return len(found.shapes) > 1
