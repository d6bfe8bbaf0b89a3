"""Fold one sheet, as it folds when it is activated from flat.

examples:
  ridge-explorer solve film.toml --at 90 -o shape.json
  ridge-explorer solve --mu 1.8 --n 96 --json
  ridge-explorer solve --alpha 20 --lambda1 0.7 --body ball -o grip.json -o grip.stl
  ridge-explorer solve --formula 'theta + 0.3' --lambda1 0.7
  ridge-explorer solve --film --mu 1.6 --body lamina --thickness-mm 0.1
  ridge-explorer solve --film --formula 'theta/2' --lambda1 0.9 --nu 0.5 --outline 20x12 -o film.vtk
"""

from argparse import ArgumentParser, Namespace

from ridge_explorer.cli import flags, reactions, report
from ridge_explorer.files.saved import AnySolution
from ridge_explorer.solving.shapes import summary_of
from ridge_explorer.studies.sweep import sweeping

USAGE = "(FILM.toml | --mu MU | --lambda1 L (--alpha DEG | --formula F | --grid FILE)) [options]"


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_sheet(parser)
    flags.add_obstacles(parser)
    flags.add_solver(parser)
    report.add_arguments(parser)
    parser.add_argument(
        "--derivatives",
        action="store_true",
        help="of energy, height and squeeze, by each parameter",
    )


def run(options: Namespace) -> bool:
    out = report.Report(options)
    models = flags.models(options, out.start, sweep=False)
    out.check_limits(models.sheets, models.n)
    out.asked = models.sheets[0]
    done: list[AnySolution] = []
    with out.running(sweeping(models, out.start), done.append, lambda: done[0] if done else []):
        for shape in done:
            _print(shape, out)
    return done[0].converged


def _print(shape: AnySolution, out: report.Report) -> None:
    more, text = {}, []
    if out.options.derivatives and shape.converged:
        from ridge_explorer.studies.derivatives import derivatives  # pandas is slow to import

        slopes = derivatives(shape, specimen=out.specimen_of(shape))
        more = {"derivatives": slopes.to_dict("index"), "derivatives_note": slopes.attrs["note"]}
        text = [slopes.to_string(float_format="{:.6g}".format), slopes.attrs["note"]]
    record = out.record(shape)
    if out.options.json:
        report.print_json(record | more)
    else:
        told = summary_of(shape) | reactions.lines(shape)
        lines = [f"{name:17} {value}" for name, value in told.items()]
        lines += [record["message"], *record["warnings"] * shape.converged, *filter(None, text)]
        print(*lines, sep="\n")
