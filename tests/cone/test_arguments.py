"""Bad arguments are refused before any step, with the value and the range."""

import itertools
import math

import numpy as np
import pytest

import ridge_explorer as rx
from ridge_explorer.solving.kernel import Kernel


@pytest.fixture(autouse=True)
def no_steps(monkeypatch):
    monkeypatch.setattr(Kernel, "__call__", lambda *_: pytest.fail("the solver was started"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sheet": math.nan}, "mu must be a number from 0.01 to 8; got nan"),
        ({"sheet": math.inf}, "mu must be .* got inf"),
        ({"sheet": "1.5"}, "mu must be .* got '1.5'"),
        ({"sheet": 0}, "mu must be .* got 0"),
        ({"sheet": -1.5}, "mu must be .* got -1.5"),
        ({"sheet": True}, "mu must be .* got True"),
        ({"sheet": None}, "mu must be .* got None"),
        ({"sheet": 1.5 + 0j}, "mu must be"),
        ({"sheet": [1.5]}, "mu must be"),
        ({"sheet": np.array([1.2, 1.5])}, "mu must be"),
        ({"sheet": 0.8}, r"at least 1 with a body; got 0.8.*Obstacles\(body=None\)"),
        ({"n": 98}, "n must be a multiple of 4 .* got 98"),
        ({"n": 98, "obstacles": rx.Obstacles(None, virtual_lamina=True)}, "multiple of 4"),
        ({"n": 0}, "n must be a whole number from 4 to 8192; got 0"),
        ({"n": 10**9}, "from 4 to 8192; got 1000000000"),
        ({"n": 96.5}, "got 96.5"),
        ({"n": "96"}, "got '96'"),
        ({"n": math.nan}, "got nan"),
        ({"sheet": 3, "n": 12}, "more than 4μ = 12; got 12.*at least 16 ridges"),
        ({"method": "newton"}, "one of 'exact', 'adam', 'paper'; got 'newton'"),
        ({"method": ["adam"]}, "method must be"),
        ({"method": "paper", "obstacles": rx.Obstacles(None)}, "a Lamina or a Wedge"),
        ({"method": "paper", "obstacles": rx.Obstacles(rx.Ball(0.2, 0.5))}, "a Lamina or a Wedge"),
        ({"obstacles": rx.Lamina()}, "obstacles must be an Obstacles"),
        ({"obstacles": "none"}, "obstacles must be an Obstacles"),
        ({"start": np.zeros((96, 3))}, "start must be a Solution or None"),
        ({"max_steps": 0}, "max_steps must be a whole number from 1 to"),
        ({"max_steps": math.inf}, "got inf"),
    ],
)
def test_solve_and_sweep_refuse(arguments, message):
    sheet, options = arguments.get("sheet", 1.5), dict(arguments)
    options.pop("sheet", None)
    with pytest.raises(ValueError, match=message):
        rx.solve(sheet, **options)
    with pytest.raises(ValueError, match=message):
        rx.sweep([1.1, sheet], **options)


@pytest.mark.parametrize("sheets", [1.5, "1.5", [], itertools.repeat(1.5), None])
def test_a_sweep_needs_a_finite_sequence(sheets):
    with pytest.raises(ValueError, match="sheets must be a sequence of 1 to 100000"):
        rx.sweep(sheets)


@pytest.mark.parametrize(
    "options", [{"starts": 0}, {"starts": 2.5}, {"seed": -1}, {"seed": "a"}, {"progress": "yes"}]
)
def test_search_refuses(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        rx.search(1.5, **options)


@pytest.mark.parametrize("n", [96, [48, 96], [96, 48, 24], [24, 48, 48], [24, 48, 98]])
def test_convergence_refuses(n):
    with pytest.raises(ValueError, match="n must be"):
        rx.convergence(1.5, n)
