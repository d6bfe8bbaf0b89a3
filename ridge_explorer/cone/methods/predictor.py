"""Guessing the next shape of a path from the last few."""

import math
from typing import Any

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.cone.contact.walls import TABLE
from ridge_explorer.cone.geometry.kinematics import Pose
from ridge_explorer.cone.iterate import Iterate
from ridge_explorer.cone.problem import Multipliers, State

HIGHEST_DEGREE = 5
MOST_GAIN = 200  # the sum of the weights' sizes, by which the last shapes' errors are magnified


def predicted(before: Iterate | None, here: Iterate, mu: float) -> State:
    """The polynomial in √(μ − 1) through the last points of the path, extended to `mu`.

    It is the secant from `before`, unless `here` has a longer `trail`.
    """
    if before is None or before.mu == here.mu:
        return here.state.at(mu)
    states = [here.state, *(here.trail or (before.state,))]
    places = [math.sqrt(state.problem.mu - 1) for state in states]
    goal = math.sqrt(mu - 1)
    if not 0 < (goal - places[0]) / (places[0] - places[1]) < 4:
        return here.state.at(mu)
    weights = _lagrange_weights(places, goal)
    if sum(map(abs, weights)) > MOST_GAIN:
        states, weights = states[:2], _lagrange_weights(places[:2], goal)
    row = np.array(weights)

    def extended(values: list[Any]) -> Any:
        return row.dot(values)

    contact, earlier = (state.multipliers.contact for state in states[:2])
    if contact.shape == earlier.shape:  # a contact that has just come or gone is not extrapolated
        onward = extended([x.multipliers.contact.ravel() for x in states]).reshape(contact.shape)
        contact = np.where(np.minimum(contact * earlier, contact * onward) > 0, onward, contact)
    base = extended([x.pose.base for x in states])
    pose = Pose(base / math.sqrt(base.dot(base)), extended([x.pose.folds for x in states]))
    closure = extended([x.multipliers.closure for x in states])
    return State(here.state.problem.at(mu), pose, Multipliers(contact, closure))


def trail(here: Iterate, there: Iterate) -> tuple[State, ...]:
    """The states that led to `there`. A contact that comes or goes puts a kink in the path."""
    was, now = (np.abs(x.state.multipliers.contact) > tolerances.UNLOADED for x in (here, there))
    if there.state.problem.slots or was.tobytes() != now.tobytes():
        return ()
    onward = not here.trail or (here.trail[0].problem.mu < here.mu) == (here.mu < there.mu)
    return (here.state, *here.trail[: onward * (HIGHEST_DEGREE - 1)])


def _lagrange_weights(places: list[float], goal: float) -> list[float]:
    weights = []
    for own in places:
        weight = 1.0
        for other in places:
            if other != own:
                weight *= (goal - other) / (own - other)
        weights.append(weight)
    return weights


def symmetrised(state: State) -> State:
    """The state, with the rounding taken out of each mirror symmetry that it has.

    With no virtual lamina a finger slides at no cost, and each step would multiply that rounding
    until it chose the branch. A symmetric saddle is left along its mode instead.
    """
    problem, pose, multipliers = state
    folds, contact, ridge = pose.folds.copy(), multipliers.contact.copy(), np.arange(problem.n)
    for values in (folds[: problem.n], contact[: problem.n, TABLE]):
        for image in (-ridge, problem.n // 2 - ridge):
            if abs(values - values[image]).max() < tolerances.SYMMETRIC * abs(values).max():
                values[:] = (values + values[image]) / 2
    return State(problem, pose._replace(folds=folds), multipliers._replace(contact=contact))
