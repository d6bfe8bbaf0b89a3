"""The sheet passes neither through itself nor through a body, anywhere on its path."""

from dataclasses import replace

import independent
import numpy as np
import pytest
from reference import SCENES

import ridge_explorer as rx
from ridge_explorer.cone.iterate import evaluated, inspected
from ridge_explorer.cone.methods import equilibrium
from ridge_explorer.cone.problem import State, no_forces
from ridge_explorer.cone.results.solution import state_of
from ridge_explorer.solving.continuation import Continuation, completed
from ridge_explorer.solving.model import Scope
from ridge_explorer.studies.solve import plan

FREE, OPEN = SCENES["free"], SCENES["no-virtual-lamina"]


def path(mu, n, obstacles, method="exact"):
    model, continuation = replace(plan(mu, n, obstacles, method), pace=lambda: 2), Continuation()
    return [model.shape(point, continuation.budget) for point in continuation.to(model) if point]


def touches_itself(shape):
    return bool(shape.multipliers["self"].max() > 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mu", "n", "obstacles"),
    [
        (3, 96, FREE),
        (3, 31, FREE),
        (3, 96, OPEN),
        (2.5, 48, SCENES["table"]),
        (3.4, 96, rx.Obstacles(rx.Ball(0.22, 0.59, 0.16, 0.21))),
        (2.04, 84, rx.Obstacles(rx.Ball(0.36, 1.06, -0.04, 0.47))),
        (2.6, 48, rx.Obstacles(rx.Wedge(0.7, 0.09), table=False, virtual_lamina=False)),
    ],
)
def test_no_shape_on_the_path_crosses_itself(mu, n, obstacles):
    shapes = path(mu, n, obstacles)
    assert touches_itself(shapes[-1])
    assert independent.stationarity(shapes[-1]) < 1e-5
    for shape in shapes:
        assert shape.converged
        assert independent.violation(shape) <= 1e-10
        assert not independent.crosses(shape.ridges, depth=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("obstacles", [FREE, OPEN])
def test_nor_does_an_iterate_of_adam_by_more_than_its_error(obstacles):
    shapes = path(2.7, 48, obstacles, "adam")
    assert shapes[-1].converged
    assert touches_itself(shapes[-1])
    for shape in shapes:
        assert not independent.cuts(shape.ridges, 1e-7 + 2 * shape.residuals.constraints)


@pytest.mark.slow
def test_the_free_cone_meets_itself_near_the_smooth_limit_and_lets_go_again():
    before, after, far, back = rx.sweep([2.12, 2.135, 2.6, 2.12], 128, obstacles=FREE)
    assert [touches_itself(s) for s in (before, after, far, back)] == [False, True, True, False]
    assert back.energy == pytest.approx(before.energy, abs=1e-10)


def test_the_leaning_branch_meets_itself_where_the_reference_crosses():
    leaning = rx.search(2.05, obstacles=OPEN)[0]
    shapes = rx.sweep([2.5, 2.55, 2.75, 3], obstacles=OPEN, start=leaning)
    assert [touches_itself(shape) for shape in shapes] == [False, True, True, True]
    assert all(s.converged and not independent.crosses(s.ridges, 1e-8) for s in shapes)


def test_a_shape_that_crosses_itself_says_so():
    task, state = plan(2.3, 48, FREE), state_of(rx.solve(2.0, 48, obstacles=FREE))
    for mu in np.linspace(2, 2.3, 16):  # bare Newton steps know nothing of self-contact
        point, _ = equilibrium.newton_call(state.at(mu), 20)
        state = point.state
    shape = task.shape(point, task.budget())
    assert max(shape.residuals) <= 1e-10
    assert independent.crosses(shape.ridges)
    assert (shape.converged, shape.status) == (False, rx.Status.CROSSES_ITSELF)
    again = rx.solve(2.3, obstacles=FREE, start=shape)
    assert again.converged
    assert not independent.crosses(again.ridges)


BODIES = [
    rx.Ball(0.2, 0.55),
    rx.Ball(0.15, 0.3, 0.1, 0.2),
    rx.Ball(0.01, 0.4, 0.0, 0.3),
    rx.Rod(0.15, 0.55, 0.1, 0.3),
    rx.Rod(0.01, 0.4, 0.2),
]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "adam"])
@pytest.mark.parametrize("body", BODIES, ids=repr)
def test_a_body_is_neither_entered_nor_jumped(body, method):
    shapes = path(1.6, 48, rx.Obstacles(body), method)
    assert shapes[-1].converged
    assert shapes[-1].multipliers["solid"].max() > 1e-3
    assert independent.violation(shapes[-1]) <= (1e-10 if method == "exact" else 1e-7)
    for shape in shapes:
        tips = shape.ridges * shape.lengths[:, None]
        assert independent.solid_gaps(tips, body).min() > -body.radius / 2
        assert not independent.passed(shape)


def test_a_ball_touches_the_inside_of_a_sector():
    shape = rx.solve(1.4, 16, obstacles=rx.Obstacles(ball := rx.Ball(0.2, 0.3, 0.1, 0.1)))
    centre = np.array([ball.x, ball.y, ball.height])
    sector = shape.multipliers["solid"].argmax()
    assert independent.normals(shape.ridges)[sector] @ centre == pytest.approx(0.2, abs=1e-10)
    assert independent.stationarity(shape) < 1e-5


def test_a_finger_that_falls_short_keeps_its_energy():
    shape = rx.solve(1.3, obstacles=rx.Obstacles(rx.Ball(0.1, 1.1)))
    assert shape.energy == pytest.approx(1.54574721, abs=1e-8)
    gap = independent.solid_gaps(shape.ridges * shape.lengths[:, None], shape.obstacles.body).min()
    assert shape.fingertip_gap == pytest.approx(gap * 1.3**0.5, abs=1e-9)


def test_a_start_on_the_far_side_of_a_body_is_not_an_answer():
    obstacles = rx.Obstacles(rx.Ball(0.02, 0.05, 0.0, 0.5))
    clear = rx.solve(1.2, 48, obstacles=rx.Obstacles(rx.Ball(0.02, 1.1)))
    beyond = replace(clear, obstacles=obstacles)  # the finger has risen through the ball
    assert independent.violation(beyond) <= 1e-10
    assert independent.passed(beyond)
    on_its_branch = plan(1.2, 48, obstacles).within(Scope.BRANCH)
    assert not completed(Continuation(beyond).to(on_its_branch)).converged
    for start in (clear, beyond):
        shape = rx.solve(1.2, obstacles=obstacles, start=start)
        assert shape.converged
        assert not independent.passed(shape)


@pytest.mark.slow
def test_the_independent_check_of_stationarity_needs_the_self_contacts_and_can_fail():
    shape = rx.solve(2.6, 48, obstacles=FREE)
    assert independent.stationarity(shape) < 1e-5
    assert independent.stationarity(shape, self_contact=False) > 1e-2
    assert (
        independent.stationarity(rx.solve(2.6, 48, obstacles=FREE, method="adam", max_steps=150))
        > 1e-3
    )


def test_a_slow_step_lets_the_caller_pause(monkeypatch):
    calls, newton_call = [0], equilibrium.newton_call

    def counted(*args, **options):
        calls[-1] += 1
        return newton_call(*args, **options)

    monkeypatch.setattr(equilibrium, "newton_call", counted)
    pauses = 0
    for point in Continuation().to(plan(3, 96, FREE)):
        calls.append(0)
        pauses += point is None
    assert pauses > 5
    assert max(calls) <= 3


def test_a_thin_rod_through_the_middle_of_a_sector_is_no_answer():
    shape = rx.solve(1.8, 16)
    tips = shape.ridges * shape.lengths[:, None]
    _, y, z = (tips[1] + tips[2]) / 3
    speared = rx.Obstacles(rx.Rod(0.01, z, y))
    problem = plan(1.8, 16, speared).problem()
    point = evaluated(State(problem, state_of(shape).pose, no_forces(problem)))
    assert point.measurement.residuals.constraints < 1e-9
    assert inspected(point.state, point.measurement, stationary=True).infeasible
