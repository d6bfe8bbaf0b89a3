"""Find the hedgehog of least mu that grabs a body, or that squeezes it as hard as you ask.

The answer is checked by folding that hedgehog from flat.

example:
  ridge-explorer design --lambda1 0.7 --body ball --squeeze-n 1.6e-3 -o pattern.svg
"""

import math
from argparse import ArgumentParser, Namespace
from typing import Any

from ridge_explorer.cli import flags, report
from ridge_explorer.solving.progress import STOPPED
from ridge_explorer.studies.design import Design, designing
from ridge_explorer.studies.trial import Trial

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
    trial = Trial.checked(flags.obstacles(options), options.n, out.specimen, out.friction)
    study = designing(trial, options.lambda1, options.squeeze_n, options.s0)

    def figures(found: Design) -> dict[str, Any]:
        return {
            "found": found.shape is not None,
            **report.attributes(found, "message", "least_mu", "mu"),
            "alpha_deg": found.alpha and math.degrees(found.alpha),
            "shape": found.shape and out.record(found.shape),
        }

    return out.answer(study, Design(STOPPED), figures).shape is not None
