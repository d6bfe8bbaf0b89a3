"""Follow a sheet through a file's history, or several values of --at, --mu, --lambda1 or --alpha.

Each goes on from the last. A value is a number or FIRST:LAST:STEP. If the sweep is stopped or
killed, its finished shapes are kept, and the same command goes on from them.

examples:
  ridge-explorer sweep film.toml -o sweep.csv
  ridge-explorer sweep --mu 1.1:2.05:0.01 -o sweep.csv -o sweep.json
  ridge-explorer sweep --mu 1.1:2:0.1 1.9:1.1:0.1
  ridge-explorer sweep --alpha 20 --lambda1 0.95:0.7:0.01 -o folding.gif
"""

from argparse import ArgumentParser, Namespace

from ridge_explorer.cli import flags, report
from ridge_explorer.cli.resuming import FinishedShapes
from ridge_explorer.files.saved import AnySolution
from ridge_explorer.studies.sweep import sweeping

USAGE = (
    "(FILM.toml | --mu VALUES | --lambda1 VALUES (--alpha VALUES | --formula F | --grid FILE)) "
    "[options]"
)


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_sheet(parser, ranges=True)
    flags.add_obstacles(parser)
    flags.add_solver(parser)
    report.add_arguments(parser)


def run(options: Namespace) -> bool:
    out = report.Report(options, sweep=True)
    models = flags.models(options, out.start, sweep=True)
    out.check_limits(models.sheets, models.n)
    out.asked = models.sheets
    done: list[AnySolution] = []
    converged = True

    def keep(shape: AnySolution) -> None:
        nonlocal converged
        converged &= shape.converged
        if options.json or out.formats:
            done.append(shape)
        if not options.json:
            print(out.line(shape), flush=True)

    finished = FinishedShapes(options)
    if not options.json:
        print(out.columns, flush=True)
    with out.running(sweeping(models, out.start, finished.recall), keep, lambda: done, finished):
        out.conclude(done)
    return converged
