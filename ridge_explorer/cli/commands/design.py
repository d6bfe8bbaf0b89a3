"""Find the hedgehog of least mu that grabs a body, or that squeezes it as hard as you ask.

With a squeeze, a material or any figure of the specimen, the answer is the real film's. It is
checked by folding that hedgehog from flat.

example:
  ridge-explorer design --lambda1 0.7 --body ball --thickness-mm 0.3 --squeeze-n 0.02 -o film.toml
"""

import dataclasses
import math
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from ridge_explorer.checks import InputError
from ridge_explorer.cli import flags, inputs, report
from ridge_explorer.cli.vocabulary import flag
from ridge_explorer.film.definition import Film
from ridge_explorer.sheet.materials.published import MATERIALS
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.progress import STOPPED
from ridge_explorer.studies.design import Design, designing
from ridge_explorer.studies.trial import FLAT, MODELS

USAGE = "(--lambda1 L | --material FILE --at T) [options]"
OF_THE_FILM = ("resolution", "gravity")
OF_THE_SPECIMEN = tuple(field.name for field in dataclasses.fields(Specimen))


def add_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the design")
    choose, add = group.add_mutually_exclusive_group(required=True).add_argument, group.add_argument
    choose("--lambda1", type=float, help="the material's stretch along the director")
    choose("--material", metavar="FILE", help=f"a measured table, or {' or '.join(MATERIALS)}")
    add("--at", type=float, help="the temperature or the light, for that table")
    add("--modulus-file", metavar="FILE", help="a second table, with the modulus")
    add("--nu", type=float, help="the stretch across it is lambda1 to the power -nu (default: 1)")
    add("--s0", type=float, help="its order parameter before activation")
    add("--squeeze-n", type=float, metavar="N", help="the wanted squeeze in newtons (default: any)")
    add("--model", choices=MODELS, help="the cone gives the thin limit, in seconds")
    add("--n", type=int, default=96, help="the cone's number of ridges (default: 96)")
    add("--resolution", type=float, metavar="X", help="a mesh this many times finer than for 1%%")
    add("--gravity", action=BooleanOptionalAction, help="the film's own weight (default: on)")
    inputs.MATERIAL.add_to(parser)
    flags.add_obstacles(parser)
    report.add_arguments(parser)


def run(options: Namespace) -> bool:
    obstacles = flags.obstacles(options)  # while its default is the lamina
    given = {name: x for name, x in vars(options).items() if x is not None}
    of_film = {name: given[name] for name in OF_THE_FILM if name in given}
    has_sizes = bool(given.keys() & OF_THE_SPECIMEN)
    is_real = has_sizes or of_film or given.keys() & {"squeeze_n", "material", "mesh"}
    model = options.model or ("film" if is_real else "cone")
    if of_film and model == "cone":
        raise InputError(f"{flag(next(iter(of_film)))} does not go with --model cone")
    if not options.material:
        inputs.MATERIAL.check_unused(options)
        if options.modulus_file:
            raise InputError("--modulus-file needs --material")
    options.film = model == "film"
    out = report.Report(options)
    study = designing(
        obstacles,
        inputs.material(options) if options.material else options.lambda1,
        nu=None if options.material else options.nu,
        specimen=out.specimen if has_sizes else None,
        film=Film(FLAT, out.specimen, **of_film) if of_film else None,
        friction=out.friction,
        model=model,
        **report.attributes(options, "squeeze_n", "at", "n", "s0"),
    )

    def with_its_specimen() -> Any:
        for share, found in study:
            out.specimen = found.specimen if found else out.specimen  # a material has a modulus
            yield share, found

    def figures(found: Design) -> dict[str, Any]:
        return {
            "found": found.shape is not None,
            "model": model,
            **report.attributes(found, "message", "least_mu", "mu"),
            "alpha_deg": found.alpha and math.degrees(found.alpha),
            "shape": found.shape and out.record(found.shape),
        }

    return out.answer(with_its_specimen(), Design(STOPPED), figures).shape is not None
