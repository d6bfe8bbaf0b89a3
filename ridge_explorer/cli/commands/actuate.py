"""One of an actuator's curves: its free stroke, its blocked force, or its work against a load.

The film's file gives its supports. The stimuli are those of the file, or of --at.

examples:
  ridge-explorer actuate strip.toml --at 25:100:15 --place right --along=-x -o stroke.csv
  ridge-explorer actuate strip.toml --at 25:100:15 --place right --along=-x --blocked
  ridge-explorer actuate strip.toml --at 25 100 --place right --along=-x --loads-n 0:0.1:0.02
"""

import itertools
from argparse import ArgumentParser, Namespace

from ridge_explorer import checks, storage
from ridge_explorer.checks import InputError
from ridge_explorer.cli import flags, report
from ridge_explorer.cli.signals import StopRequest
from ridge_explorer.files.results import table
from ridge_explorer.film.definition import Film
from ridge_explorer.space.places import NAMES
from ridge_explorer.studies.actuate import DIRECTIONS, Actuation, actuating, readings_of
from ridge_explorer.studies.sweep import LONGEST

USAGE = "FILM.toml --place PLACE --along=AXIS [--blocked | --loads-n VALUES] [options]"


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_sheet(parser, ranges=True)
    flags.add_specimen(parser)
    add = parser.add_argument_group("the curve (default: the free stroke)").add_argument
    add("--place", required=True, choices=NAMES, help="the edge that moves")
    add("--along", required=True, choices=DIRECTIONS, help="the stroke's way, as in --along=-x")
    add("--blocked", action="store_true", help="the force on a pin that holds the edge")
    add("--loads-n", type=flags.span, nargs="+", metavar="N", help="forces against the stroke")
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object in place of text")
    add("-o", "--output", metavar="FILE", help="write the curve, as CSV")


def run(options: Namespace) -> bool:
    if not options.description:
        raise InputError("An actuator needs a film's TOML file, with a [[mount]] that holds it.")
    films = checks.several("the stimuli", flags.sheets(options), LONGEST, least=2)
    if not (isinstance(films[0], Film) and films[0].stimulus_unit):
        raise InputError("An actuator needs a film with [[layers]] that a stimulus activates.")
    if options.output:
        storage.check_writable(options.output)
    loads = options.loads_n and list(itertools.chain(*options.loads_n))
    request = options.place, options.along, options.blocked, loads, options.description.obstacles
    study = actuating(films, *request)
    _, found = next(study)
    assert found

    def keep(so_far: Actuation) -> None:
        nonlocal found
        found = so_far
        if options.output:  # at each point, so that a process that is killed leaves its curve
            text = table(found).to_csv(index=False, lineterminator="\n")
            storage.write(options.output, text.encode())

    with StopRequest() as stop:
        whole = report.follow(study, keep, stop)
        rows = table(found)
        curve = rows.astype(object).where(rows.notna(), None).to_dict("list")
        if not options.json:
            print(rows.to_string(index=False, float_format="{:.4g}".format))
        curve = {report.python_name(name): values for name, values in curve.items()}
        report.tell(options, {"interrupted": not whole, "message": found.message, **curve})
    return whole and all(x.converged for x in readings_of(found))
