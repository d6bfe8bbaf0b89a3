"""The way in which a film gives most easily, among the walls that it rests on."""

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film.newton.subproblem import Subproblem
from ridge_explorer.film.problem import Problem, State

ITERATIONS = 10


def pressure(problem: Problem, state: State, values: Reals) -> Reals:
    """The forces of a pressure with these `values` at the quadrature's points, less its mean."""
    rule = problem.on.rule
    loads = rule.areas * (values - np.average(values, weights=rule.areas))
    normals = np.cross(state.jets[..., 0, :], state.jets[..., 1, :])
    return rule.summed(rule.functions[:, :, 0].swapaxes(1, 2) @ (loads[..., None] * normals))


def steepest_slope(problem: Problem, step: Reals) -> float:
    """The most by which a step changes a tangent."""
    tangents = problem.on.elasticity.jets(step, problem.material)[..., :2, :]
    return float(np.sqrt((tangents**2).sum(-1).max())) + 1e-300


def softest_mode(problem: Problem, state: State, subproblem: Subproblem, slope: float) -> Reals:
    """The forces that give it with this steepest `slope`, by inverse iteration.

    Each solve respects the walls, so this is the softest of the motions that they allow. The start
    lifts the rim, most of all along ±y, or lowers it if `slope` is negative. That chooses among
    equal modes, and its small uneven part reaches those of any other symmetry.
    """
    on = problem.on
    x, y = np.moveaxis((on.rule.points - on.lattice.flat.mean(0)) / on.layout.radius, -1, 0)
    uneven = np.sin(7 * x + 5 * y + 1) + np.sin(3 * x - 2 * y)
    forces = np.sign(slope) * pressure(problem, state, 0.3 * x**2 + y**2 + 0.01 * uneven)
    for _ in range(ITERATIONS):
        forces = forces * abs(slope) / steepest_slope(problem, subproblem.free_step(forces))
        mode = subproblem.step(forces)
        last = forces * abs(slope) / steepest_slope(problem, mode)
        forces = on.rule.weighed(mode)
    return np.asarray(last)
