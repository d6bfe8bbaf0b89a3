"""Find the hedgehog of least mu that grabs a body, or that squeezes it as hard as you ask.

The answer is checked by folding that hedgehog from flat.

example:
  ridge-explorer design --lambda1 0.7 --body ball --squeeze-n 5e-5 -o pattern.svg
"""

import math
from argparse import ArgumentParser, Namespace

from ridge_explorer.cli import flags, report
from ridge_explorer.solving.progress import STOPPED
from ridge_explorer.studies.design import Design, designing

USAGE = "--lambda1 L [options]"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the design").add_argument
    add("--lambda1", type=float, required=True, help="the material's stretch along the director")
    add("--s0", type=float, help="its order parameter before activation")
    add("--squeeze-n", type=float, metavar="N", help="the wanted squeeze in newtons (default: any)")
    add("--n", type=int, default=96, help="the number of ridges (default: 96)")
    flags.add_obstacles(parser)
    report.add_arguments(parser)


def run(options: Namespace) -> bool:
    out = report.Report(options)
    study = designing(
        flags.obstacles(options),
        options.lambda1,
        squeeze_n=options.squeeze_n,
        n=options.n,
        s0=options.s0,
        specimen=out.specimen,
        friction=out.friction,
    )
    answers = [Design(STOPPED)]
    with out.writing(lambda: answers[-1].shape or []) as stop:
        whole = report.follow(study, answers.append, stop)
        answer, shape = answers[-1], answers[-1].shape
        if out.json:
            report.print_json(
                {
                    "found": shape is not None,
                    "interrupted": not whole,
                    "message": answer.message,
                    "least_mu": answer.least_mu,
                    "alpha_deg": None if answer.alpha is None else math.degrees(answer.alpha),
                    "mu": answer.mu,
                    "shape": shape and out.record(shape),
                }
            )
        else:
            print(answer.message)
    return shape is not None
