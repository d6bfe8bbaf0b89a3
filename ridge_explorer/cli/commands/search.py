"""Look for the distinct local minima that random starts lead to, and list them lowest first.

No search can prove that there is none lower. If it is stopped or killed, the same command goes on
from a film's finished starts.

example:
  ridge-explorer search --mu 1.8 --no-virtual-lamina -o minima.json -o minima.png
"""

from argparse import ArgumentParser, Namespace

from ridge_explorer.cli import described, flags, report
from ridge_explorer.cli.commands import solve
from ridge_explorer.cli.resuming import FinishedShapes
from ridge_explorer.files.saved import AnySolution
from ridge_explorer.studies.search import lowest_first, searching
from ridge_explorer.studies.solve import model_for

USAGE = solve.USAGE


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_sheet(parser)
    flags.add_obstacles(parser)
    add = parser.add_argument_group("the search").add_argument
    add("--n", type=int, help="the number of ridges (default: 96)")
    add("--starts", type=int, help="the number of random starts (default: 256; for a film, 8)")
    add("--seed", type=int, default=0, help="the same seed gives the same starts (default: 0)")
    report.add_arguments(parser)


def run(options: Namespace) -> bool:
    out = report.Report(options, sweep=True)
    sheet, among = flags.sheet(options), flags.obstacles(options)
    out.asked = sheet
    with described.naming_keys(options):
        model = model_for(sheet, options.n, among)
    finished = FinishedShapes(options)
    study = searching(model, options.starts, options.seed, recall=finished.recall)
    found: list[AnySolution] = []
    with out.running(study, found.append, lambda: lowest_first(found), finished):
        if not options.json:
            rows = map(out.line, lowest_first(found))
            print(out.columns if found else "No minimum was found.", *rows, sep="\n")
        out.conclude(lowest_first(found))
    return bool(found)
