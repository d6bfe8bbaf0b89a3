"""Lay an object on a flat film, close the film on it, and see whether it can be lifted.

example:
  ridge-explorer hold --alpha 0 --lambda1 0.68 --nu 0.5 --thickness-mm 0.4 --body ball --weight-g 1
"""

from argparse import ArgumentParser, Namespace

from ridge_explorer.cli import flags, report
from ridge_explorer.studies.hold import Hold, holding

USAGE = "(FILM.toml | --lambda1 L ...) (--body ball|rod | --mesh FILE) --weight-g W [options]"


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_sheet(parser)
    flags.add_object(parser)
    report.add_arguments(parser)


def run(options: Namespace) -> bool:
    film, out = flags.film(options), report.Report(options)
    study = holding(film, flags.held_object(options), options.weight_g, out.friction)
    names = ("lifted", "message", "most_g", "rise_mm", "holds_g")
    first = Hold(options.weight_g, out.friction)
    found = out.answer(study, first, lambda found: report.attributes(found, *names))
    return found.lifted or not found.ending
