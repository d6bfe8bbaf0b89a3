"""A GPU against the same machine's CPU. It needs only JAX, optax, SciPy and pytest.

python benchmarks/device.py              # the device tests, and then all that can be measured
python benchmarks/device.py depth        # needs no GPU
"""

import sys
import types
from collections.abc import Callable
from functools import partial
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "tests")]
# The package's own __init__ needs a library for its public names, which are not used here.
sys.modules["ridge_explorer"] = package = types.ModuleType("ridge_explorer")
package.__path__ = [str(ROOT / "ridge_explorer")]

import jax  # noqa: E402
import numpy as np  # noqa: E402
import pytest  # noqa: E402
import sequential  # noqa: E402
from timing import race, report, run, timed  # noqa: E402

from ridge_explorer.cone import adam, batch, newton, seeds  # noqa: E402
from ridge_explorer.cone.geometry.fan import cut  # noqa: E402
from ridge_explorer.cone.methods.exact import Exact  # noqa: E402
from ridge_explorer.cone.methods.first_order import Adam  # noqa: E402
from ridge_explorer.cone.problem import State  # noqa: E402
from ridge_explorer.cone.results.solution import Solution, state_of  # noqa: E402
from ridge_explorer.film.terms import law  # noqa: E402
from ridge_explorer.solving import devices  # noqa: E402
from ridge_explorer.solving.continuation import Continuation, completed  # noqa: E402
from ridge_explorer.space.obstacles import PAPER  # noqa: E402

CONES = 4096


def flat(n: int) -> State:
    """The first buckle of the paper's problem."""
    return seeds.first_state(Exact(1.001, cut(1.001, n), PAPER, 1).problem(), PAPER)


def solve(mu: float, method: type[Exact | Adam] = Exact) -> Solution:
    """As `rx.solve`, which would import the film's libraries."""
    return completed(Continuation().to(method(mu, cut(mu, 96), PAPER, 20_000)))


def depth() -> None:
    """Operations that wait for each other in one step, in the program lowered for CUDA."""
    print("sequential operations in one step, with one exchange of contacts for each projection")
    for n in (96, 960, 4096):
        state, schedule = flat(n), adam.Schedule(1.5, 0.01, 1, 1.0, 1e-6)
        programs = {
            "Adam": (adam.kernel, state, adam.initial_state(state), schedule),
            "Newton": (newton.kernel, state, newton.Region(), 1, 1.0, False),
        }
        for name, (kernel, *arguments) in programs.items():
            lowered = (kernel.lowered("cuda", *arguments, parallel=x) for x in (False, True))
            before, after = (sequential.depth(program, n) for program in lowered)
            print(f"    {name}, N = {n}: {before} hinge by hinge, {after} by halving", flush=True)


def on_both(name: str, work: Callable[[], np.ndarray], least: float = 0) -> None:
    """Time some work on each device, and compare its results."""

    def on(device: devices.Device) -> np.ndarray:
        with devices.using(device):
            results[device] = work()
        return results[device]

    results: dict[devices.Device, np.ndarray] = {}
    contestants = [partial(on, device) for device in (devices.CPU, devices.GPU)]
    firsts = list(map(timed, contestants))
    cpu, gpu = race(*contestants, turns=1)
    figures = f"CPU {cpu:.4f} s, GPU {gpu:.4f} s (first calls {firsts[0]:.1f} s, {firsts[1]:.1f} s)"
    if least:
        report(name, figures, cpu / gpu, least=least)
    else:
        print(f"{name}: {figures}; ratio {cpu / gpu:.2f}")
    print(f"    they differ by {np.abs(np.subtract(*results.values())).max():.0e}", flush=True)


def cones(method: str) -> None:
    """By Adam from flat to as many values of μ, or by Newton's method from a shape nearby."""
    if method == "adam":
        start, goals = flat(96), np.linspace(1.1, 2.05, CONES)
    else:
        start, goals = state_of(solve(1.8)), np.linspace(1.79, 1.81, CONES)
    lanes = [batch.Lane.of(start, goal) for goal in goals]
    at_rest: list[int] = []

    def energies() -> np.ndarray:
        ends = list(batch.ends(method, start.problem, lanes))
        at_rest.append(sum(max(end.measurement.residuals) < 2e-6 for end in ends))
        return np.array([end.measurement.energy for end in ends])

    on_both(f"{CONES} cones, {method}", energies, least=20)
    print(
        f"    {at_rest[-2]} came to rest within the steps on the CPU, and {at_rest[-1]} on the GPU"
    )


def single() -> None:
    """One cone from flat."""
    on_both("one cone, adam", lambda: np.array(solve(1.8, Adam).energy))


def elements() -> None:
    """The Hessians at the points of a small film and of a large one."""
    for count in (4_000, 100_000):
        jets = np.eye(5, 3) + 0.1 * np.random.default_rng(0).normal(size=(count, 5, 3))
        work = partial(law.density_hessian, jets, np.ones((count, 2)), np.zeros((count, 3)))
        on_both(f"Hessians at {count} points of a film", work)


def tests() -> None:
    """On the GPU, if there is one."""
    file = str(ROOT / "tests" / "solving" / "test_parallel.py")
    if failed := pytest.main(["-q", "--noconftest", "-o", "addopts=", file]):
        sys.exit(failed)


def card() -> None:
    """What is measured."""
    print(f"JAX {jax.__version__} on {devices.GPU.name}", flush=True)


PARTS: dict[str, Callable[[], None]] = {
    "tests": tests,
    "depth": depth,
    "card": card,
    "adam": partial(cones, "adam"),
    "newton": partial(cones, "exact"),
    "single": single,
    "elements": elements,
}

if __name__ == "__main__":
    run(PARTS, __doc__)
