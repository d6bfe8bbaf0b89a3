"""The driver on a model that is no cone, and its record of a real solve."""

import logging
from dataclasses import dataclass
from types import SimpleNamespace
from typing import NamedTuple

import pytest

import ridge_explorer as rx
from ridge_explorer.solving.continuation import Continuation, completed
from ridge_explorer.solving.model import Budget


class Point(NamedTuple):
    mu: float
    converged: bool = True


@dataclass
class Toy:
    """Steps of 1 in μ, of which none longer than ½ gets past μ = 2, and none past μ = 5."""

    mu: float
    max_reductions: int = 2

    def budget(self):
        return Budget(100)

    def answers(self, end):
        return end.converged

    def continues(self, shape):
        return True

    def initial(self, start, budget):
        yield None
        return Point(0)

    def next_stop(self, here, before, reductions):
        goes_on = here.converged and here.mu != self.mu
        return min(self.mu, here.mu + 0.5**reductions) if goes_on else None

    def step(self, here, before, mu, budget, *, last_try):
        budget.spend("a step", mu, 1)
        yield None
        return Point(mu, mu <= 5 and not (here.mu == 2 and mu > 2.5)), True

    def conclude(self, end, budget):
        yield None
        return end

    def shape(self, point, budget, last_converged=None):
        return SimpleNamespace(point=point, last=last_converged, status=rx.Status.CONVERGED)


def test_a_step_that_fails_is_shortened_and_the_next_is_long_again():
    assert [x.mu for x in Continuation().to(Toy(4)) if x] == [0, 1, 2, 2.5, 3.5, 4]


def test_the_next_request_goes_on_from_the_last():
    continuation = Continuation()
    completed(continuation.to(Toy(1)))
    assert [x.mu for x in continuation.to(Toy(2)) if x] == [2]


def test_a_path_that_ends_early_gives_its_last_equilibrium():
    shape = completed(Continuation().to(Toy(9)))
    assert (shape.point, shape.last) == (Point(5.25, False), Point(5))


def test_work_ends_a_budget_as_steps_do():
    budget = Budget(100, max_work=10)
    budget.spend("a", 1.1, 3, work=9)
    assert budget.left == 97
    budget.spend("a", 1.2, 3, work=1)
    assert (budget.left, budget.route) == (0, [rx.Stage("a", 1.2, 6)])


def test_a_solution_records_its_route_and_logs_it(caplog, tmp_path):
    with caplog.at_level(logging.DEBUG, "ridge_explorer"):
        shape = rx.solve(1.8)
    saddle = next(stage for stage in shape.route if stage.action == "off a saddle")
    assert saddle.mu == pytest.approx(1.6, abs=0.03)
    assert (shape.route[0].action, shape.route[-1].mu) == ("from flat", 1.8)
    assert sum(stage.iterations for stage in shape.route) == shape.iterations
    assert f"A saddle at mu = {saddle.mu:.10g}" in caplog.text
    rx.save(shape, tmp_path / "a.json")
    assert rx.load(tmp_path / "a.json").route == shape.route


def test_the_method_of_the_paper_goes_on_from_its_start():
    path = rx.sweep([1.1, 1.2, 1.25], 24, method="paper", max_steps=200)
    assert [shape.iterations for shape in path] == [200, 400, 200]
