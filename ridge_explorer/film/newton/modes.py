"""The motion in which a film gives most easily, among the planes that it rests on."""

from __future__ import annotations

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film.matrices import Symmetric
from ridge_explorer.film.newton.subproblem import Subproblem
from ridge_explorer.film.potential import Potential, State
from ridge_explorer.film.terms.forms import forms_of

ITERATIONS = 10


def pressure(potential: Potential, state: State, values: Reals) -> Reals:
    """The forces of a pressure with these `values` at the quadrature's points, less its mean."""
    quadrature = potential.elements.quadrature
    uneven = values - np.average(values, weights=quadrature.areas)
    normals = np.cross(state.jets[..., 0, :], state.jets[..., 1, :])
    return potential.unknowns.padded(quadrature.integrated(uneven[..., None] * normals))


def steepest_slope(potential: Potential, step: Reals) -> float:
    """The most by which a step changes a tangent, or moves a free object beside its size."""
    tangents = potential.elasticity.tangents(step)
    slope = float(np.sqrt(forms_of(tangents).max()))
    return max(slope, potential.unknowns.body_move(step)) + 1e-300


def free_translations(potential: Potential, hessian: Symmetric, least: float) -> Reals:
    """The rigid translations along x, y and z whose stiffness is under `least`: (k, n, 3).

    They have unit length in the metric of the mass.
    """
    unknowns = potential.unknowns
    one = np.append(potential.elements.basis.constant(), np.eye(1, unknowns.moves))
    motions = np.array([np.outer(one, axis) for axis in np.eye(3)])
    motions /= np.sqrt(np.vdot(motions[0], unknowns.mass.times(motions[0])))
    return np.asarray(motions[[np.vdot(x, hessian.times(x)) < least for x in motions]])


def softest_mode(
    potential: Potential, state: State, subproblem: Subproblem, slope: float, free: Reals
) -> Reals:
    """The forces that give the softest mode with this steepest `slope`, by inverse iteration.

    Each solve respects the planes, so this is the softest of the motions that they allow. The start
    lifts the rim, most of all along ±y, or lowers it if `slope` is negative. That chooses among
    equal modes, and its small uneven part reaches those of any other symmetry. The `free`
    translations are left out: they are softest of all, and have no slope to bound their size.
    """
    elements, mass = potential.elements, potential.unknowns.mass
    arms = (elements.quadrature.points - elements.lattice.flat.mean(0)) / elements.layout.radius
    x, y = np.moveaxis(arms, -1, 0)
    uneven = np.sin(7 * x + 5 * y + 1) + np.sin(3 * x - 2 * y)
    forces = np.sign(slope) * pressure(potential, state, 0.3 * x**2 + y**2 + 0.01 * uneven)
    inertia = np.reshape([mass.times(x) for x in free], free.shape)
    for _ in range(ITERATIONS):
        forces = forces - np.tensordot(np.tensordot(free, forces), inertia, 1)
        forces = forces * abs(slope) / steepest_slope(potential, subproblem.free_step(forces))
        mode = subproblem.step(forces)
        last = forces * abs(slope) / steepest_slope(potential, mode)
        forces = mass.times(mode)
    return np.asarray(last)
