"""Many cones that differ a little. One path passes through some, and the rest go as a batch."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ridge_explorer.cone.methods import batch, equilibrium
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.results.solution import Solution, record_of, state_of
from ridge_explorer.solving.continuation import Continuation, reporting

SPACING = 0.004  # in √(μ − 1); a fifth of a path's stride, since a lane has no predictor


def solve_all(models: Sequence[ConeModel]) -> Iterator[tuple[int, Solution] | None]:
    """The index and the shape of each model, in no set order, with None as a pause.

    They have the same obstacles, method and number of ridges.
    """
    path: Continuation[Solution] = Continuation()
    lanes: dict[int, Solution] = {}  # each with the shape that it starts from
    for index in sorted(range(len(models)), key=lambda index: models[index].mu):
        if path.shape and _is_a_start(path.shape, models[index].mu):
            lanes[index] = path.shape
        else:
            yield index, (yield from reporting(path.to(models[index]), None))
    if not lanes:
        return

    starts = {shape: state_of(shape) for shape in set(lanes.values())}
    states = [starts[x]._replace(problem=models[k].problem()) for k, x in lanes.items()]
    if models[0].method == "adam":
        behind = [state.at(shape.mu) for state, shape in zip(states, lanes.values(), strict=True)]
        ends = batch.by_adam(behind, [models[index].mu for index in lanes])
    else:
        ends = batch.by_newton(states)
    for (index, start), (end, steps) in zip(lanes.items(), ends, strict=True):
        model = models[index]
        if end.converged and equilibrium.stability(end)[0]:
            budget = model.budget()
            budget.spend("in a batch", model.mu, steps)
            yield index, model.shape(replace(end, stable=True), budget)
        else:  # it snaps, leaves a saddle or meets itself on the way, which a lane cannot follow
            yield index, (yield from reporting(Continuation(start).to(model), None))


def _is_a_start(shape: Solution, mu: float) -> bool:
    if not shape.converged or shape.mu <= 1 or record_of(shape).pairs:
        return False
    return math.sqrt(mu - 1) - math.sqrt(shape.mu - 1) < SPACING
