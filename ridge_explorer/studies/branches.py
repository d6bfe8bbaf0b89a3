"""Following one branch of shapes in μ, and closing in on each place where something changes.

`solve` leaves a saddle or the end of a branch without a word. Here each step is a plain Newton
solve that may not, so a step that fails, jumps or ends on a saddle is halved until the place is
known. Only then does the full solver take the sheet across.
"""

import math
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.results.solution import Solution, least_curvature
from ridge_explorer.solving.continuation import Continuation, completed, reporting
from ridge_explorer.solving.model import Model, Scope
from ridge_explorer.solving.shapes import surface_of
from ridge_explorer.solving.status import Stability
from ridge_explorer.space.vectors import unit
from ridge_explorer.tolerances import EVENT_BRACKET, JUMP, UNSTABLE

FIRST = 1 + 1e-6  # μ = 1 is a bifurcation, so paths start just above it
LEAST_TOP = 1.001
STRIDE = 0.0125  # between stations, in √(μ − 1)
HOPS = (0.0, 1e-5, 1e-4, 1e-3, 1e-2)  # past the end of a branch, tried in turn
AnyModel = Model[Any, Solution]


class Step(NamedTuple):
    """From one shape on the path to the next. If anything changed, they are very near in μ.

    Attributes:
        before: the shape before.
        after: the shape after. If it has not converged, the path ends.
        mu: where the branch or what is watched changed, if either did.
        unstable: the μ at which the branch of `before` became a saddle, if it did.
        jump: how far a ridge moved, if the shape snapped.
    """

    before: Solution
    after: Solution
    mu: float | None = None
    unstable: float | None = None
    jump: float = 0.0


def stations(top: float) -> list[float]:
    """Values of μ up to `top`, at even steps in the amplitude √(μ − 1) once that is not small."""
    amplitudes, last = [math.sqrt(FIRST - 1)], math.sqrt(top - 1)
    while amplitudes[-1] + 1.5 * (step := min(STRIDE, amplitudes[-1] / 4)) < last:
        amplitudes.append(amplitudes[-1] + step)
    return [*(1 + amplitude**2 for amplitude in amplitudes), top]


def _solved(model: AnyModel, start: Solution | None = None) -> Generator[None, None, Solution]:
    """What `solve` returns, with a pause after each of its steps."""
    return reporting(Continuation(start).to(model), None)


def from_flat(
    goals: list[float],
    model_at: Callable[[float], AnyModel],
    conditions: Callable[[Solution], Hashable],
    bracket: float = EVENT_BRACKET,
    *,
    jumps: bool = True,
    guess: Solution | None = None,
) -> Iterator[Step | None]:
    """`trace`, from the shape that `solve` gives at the first goal, with a `guess` as its start."""
    first = yield from _solved(model_at(goals[0]), guess)
    yield Step(first, first)
    if first.converged:
        yield from trace(first, goals[1:], model_at, conditions, bracket, jumps=jumps)


def trace(
    start: Solution,
    goals: Iterable[float],
    model_at: Callable[[float], AnyModel],
    conditions: Callable[[Solution], Hashable],
    bracket: float = EVENT_BRACKET,
    *,
    jumps: bool = True,
) -> Iterator[Step | None]:
    """The steps from `start` through each of `goals`, with None as a pause between solves.

    There is a step to each goal, and one of at most `bracket` across each change in the
    `conditions` or in the branch. Without `jumps` a change of branch is not located, but left to
    the full solver.
    """
    here = last = start
    seen = conditions(here)
    for goal in goals:
        onward = math.copysign(1, goal - start.mu)
        pending = [goal] if onward * (goal - here.mu) > 1e-12 else []
        while pending:
            yield None
            mu = pending[-1]
            there = _on_branch(model_at(mu), here)
            smooth = _is_stable(there) and not _jump(here, there)
            if not (smooth or jumps):
                there = yield from _solved(model_at(mu).within(Scope.PATH), here)
                smooth = _is_stable(there)
            now = conditions(there) if smooth else None
            if smooth and now == seen:
                here = there
                pending.pop()
                if not pending or _jump(last, here):
                    yield Step(last, here)
                    last = here
                continue
            if abs(mu - here.mu) > bracket:
                pending.append((mu + here.mu) / 2)
                continue
            if last is not here:
                yield Step(last, here)
            step = (
                Step(here, there, (here.mu + mu) / 2)
                if smooth
                else (yield from _cross(here, there, goal, model_at))
            )
            yield step
            if not step.after.converged:
                return
            here = last = step.after
            seen = conditions(here)
            # What was pending belonged to the change that is now behind.
            pending = [goal] if onward * (goal - here.mu) > 1e-12 else []


def _is_stable(shape: Solution) -> bool:
    """At rest, with no way down that is known."""
    return shape.converged and shape.stability is not Stability.SADDLE


def _jump(one: Solution, other: Solution) -> float:
    """How far a ridge moved, or 0 if that is little. For a nearly flat sheet, less is much."""
    moved = float(np.linalg.norm(_directions(one) - _directions(other), axis=1).max())
    return moved if moved > min(JUMP, math.sqrt(max(one.mu, other.mu) - 1)) else 0.0


def _directions(shape: Solution) -> Reals:
    return unit(surface_of(shape).points)


def _on_branch(model: AnyModel, near: Solution) -> Solution:
    """The equilibrium next to `near`, stable or not."""
    return completed(Continuation(near).to(model.within(Scope.BRANCH)))


def _cross(
    here: Solution, there: Solution, goal: float, model_at: Callable[[float], AnyModel]
) -> Generator[None, None, Step]:
    """The step from the last stable shape of a branch to the shape that the sheet then takes."""
    saddle = there.stability is Stability.SADDLE and not _jump(here, there)
    unstable = _neutral_point(here, there, model_at) if saddle else None
    for hop in HOPS:
        mu = there.mu + math.copysign(min(hop, abs(goal - there.mu)), goal - here.mu)
        after = yield from _solved(model_at(mu).within(Scope.PATH), here)
        if _is_stable(after):
            break
    jump = _jump(here, after) if after.converged else 0.0
    return Step(here, after, (here.mu + there.mu) / 2, unstable, jump)


def _neutral_point(here: Solution, there: Solution, model_at: Callable[[float], AnyModel]) -> float:
    """Where the softest mode has no stiffness. The solver calls a saddle only somewhat later."""
    shapes = [_on_branch(model_at(here.mu + math.copysign(1e-5, here.mu - there.mu)), here), here]
    for _ in range(4):
        if not shapes[-2].converged:
            break
        earlier, later = map(least_curvature, shapes[-2:])
        # A contact that opens makes the stiffness jump, and then the bracket is the place.
        if earlier == later or not 2 * UNSTABLE < later < -1e-11:
            break
        mu = shapes[-1].mu - later * (shapes[-1].mu - shapes[-2].mu) / (later - earlier)
        if abs(mu - here.mu) > 1e-2 or not (shape := _on_branch(model_at(mu), here)).converged:
            break
        shapes.append(shape)
    return shapes[-1].mu
