"""A GPU against all cores of the same machine's CPU.

python benchmarks/device.py              # all of them
python benchmarks/device.py depth        # needs no GPU

A time is the least of some turns, from NumPy arrays to NumPy arrays, so it includes the transfers.
The first call on each device, which compiles or loads the programs, is given apart.
"""

import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import jax
import numpy as np
from numpy.typing import ArrayLike
from timing import race, report, run, timed

import ridge_explorer as rx
from ridge_explorer.cone.geometry.fan import cut
from ridge_explorer.cone.methods import adam, batch, newton, seeds
from ridge_explorer.cone.methods.exact import Exact
from ridge_explorer.cone.problem import State
from ridge_explorer.cone.results.solution import state_of
from ridge_explorer.film.terms import law
from ridge_explorer.solving import devices
from ridge_explorer.space.obstacles import PAPER

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import sequential

CONES = 4096
TURNS = 2


def flat(n: int) -> State:
    """The first buckle of the paper's problem."""
    return seeds.first_state(Exact(1.001, cut(1.001, n), PAPER, 1).problem(), PAPER)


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


def on_both(name: str, work: Callable[[], ArrayLike], least: float = 0) -> None:
    """Time some work on each device, and compare its results. The GPU aims at a ratio `least`."""

    def on(device: devices.Device) -> None:
        with devices.using(device):
            results[device] = work()

    results: dict[devices.Device, ArrayLike] = {}
    contestants = [partial(on, device) for device in (devices.CPU, devices.GPU)]
    firsts = list(map(timed, contestants))
    cpu, gpu = race(*contestants, turns=TURNS)
    figures = f"CPU {cpu:.4f} s, GPU {gpu:.4f} s (first calls {firsts[0]:.1f} s, {firsts[1]:.1f} s)"
    if least:
        report(name, figures, cpu / gpu, least=least)
    else:
        print(f"{name}: {figures}; ratio {cpu / gpu:.2f}")
    usual, found = results.values()
    difference = np.abs(np.subtract(found, usual)).max() / np.abs(usual).max()
    print(f"    they differ by {difference:.0e} of the largest value", flush=True)


def energy(sheet: float | rx.Film, **options: Any) -> float:
    """That of a solve from flat, which must converge."""
    shape = rx.solve(sheet, **options)
    assert shape.converged, shape.message
    return shape.energy


def cones(method: str) -> None:
    """By Adam from flat to as many values of μ, or by Newton's method from a shape nearby."""
    if method == "adam":
        start, goals = flat(96), np.linspace(1.1, 2.05, CONES)
    else:
        start, goals = state_of(rx.solve(1.8)), np.linspace(1.79, 1.81, CONES)
    lanes = [batch.Lane.of(start, goal) for goal in goals]
    at_rest: list[int] = []

    def energies() -> list[float]:
        ends = list(batch.ends(method, start.problem, lanes))
        at_rest.append(sum(max(end.measurement.residuals) < 2e-6 for end in ends))
        return [end.measurement.energy for end in ends]

    on_both(f"{CONES} cones, {method}", energies, least=20)
    print(f"    {at_rest[0]} came to rest within the steps on the CPU, and {at_rest[1]} on the GPU")


def single(method: str, n: int) -> None:
    """One cone from flat."""
    on_both(f"one cone, {method}, N = {n}", partial(energy, 1.8, n=n, method=method))


def search() -> None:
    """The lowest minimum that random starts find, for a cone that may lean on the lamina."""
    leaning = rx.Obstacles(virtual_lamina=False)
    on_both("search", lambda: rx.search(1.8, obstacles=leaning)[0].energy)


def tolerances() -> None:
    """A whole study of cones, with the grip of each."""
    study = partial(rx.tolerance_study, rx.Hedgehog(0.3, 0.73), {"alpha_deg": 3, "lambda1": 0.02})
    on_both(f"a tolerance study of {CONES // 4} cones", lambda: study(CONES // 4).energy_j)


def elements() -> None:
    """The Hessians at the points of a small film and of a large one."""
    for count in (4_000, 100_000):
        forms = np.random.default_rng(0).normal([1, 1, 0, 0, 0, 0], 0.1, (count, 6))
        work = partial(law.plate_gradient_and_hessian, forms, np.ones((count, 2)))
        on_both(f"Hessians at {count} points of a film", work)


def film() -> None:
    """A whole solve of one layer, with its contacts and the estimate of its error."""
    on_both("the default film on the lamina", partial(energy, rx.Film(1.5), obstacles=PAPER))


def layers() -> None:
    """A whole solve of a twisted ribbon, whose law is summed over fibres."""
    ink = rx.Material([25, 100], [1, 0.98], youngs_modulus_mpa=1.5)
    layer = rx.Layer(ink, 0.1, director=-np.pi / 4, twist=np.pi / 2)
    on_both("a twisted ribbon", partial(energy, rx.Film([layer], outline=(20, 4)).at(60)))


def card() -> None:
    """What is measured."""
    print(f"JAX {jax.__version__} on {devices.GPU.name} and {os.cpu_count()} cores", flush=True)


PARTS: dict[str, Callable[[], None]] = {
    "depth": depth,
    "card": card,
    "adam": partial(cones, "adam"),
    "newton": partial(cones, "exact"),
    "single": partial(single, "exact", 96),
    "single-adam": partial(single, "adam", 96),
    "fine": partial(single, "exact", 4096),
    "search": search,
    "tolerances": tolerances,
    "elements": elements,
    "film": film,
    "layers": layers,
}

if __name__ == "__main__":
    run(PARTS, __doc__)
