"""The solver's speed targets, each as a ratio within one run.

    python benchmarks/solver.py              # all of them, in a few minutes
    python benchmarks/solver.py sweep96 batch

Times are the least of a few turns, with the contestants taking turns. The first call of each,
which compiles or builds it, is given apart.
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from timing import race, report, run, timed

import ridge_explorer as rx
from ridge_explorer.cone.methods import batch as batches
from ridge_explorer.cone.methods import equilibrium, newton
from ridge_explorer.cone.methods.multistart import ANY, perturbed
from ridge_explorer.cone.results.solution import state_of
from ridge_explorer.space.obstacles import PAPER

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import independent

MUS = np.arange(110, 206) / 100
ACCURACY = 1e-9
SIX = (1.1, 1.5, 1.8, 1.95, 2.0, 2.05)


def against_ipopt(n: int, target: float, turns: int) -> None:
    """Both are timed from the first shape on, with its multipliers."""
    from ipopt_peer import Peer  # the other parts run without CasADi

    first = timed(lambda: rx.sweep(MUS, n))
    shapes = rx.sweep(MUS, n)
    assert all(shape.converged for shape in shapes)
    energies = np.array([shape.energy for shape in shapes[1:]])

    # The peer gets the loosest tolerance that reaches the accuracy.
    for tolerance in (1e-8, 1e-9, 1e-10, 1e-11, 1e-12):
        began = time.perf_counter()
        peer = Peer(n, tolerance)
        built = time.perf_counter() - began
        peer.begin(MUS[0], shapes[0].ridges)
        excess = peer.sweep(MUS[1:]) - energies
        elsewhere = np.abs(excess) > 1e4 * ACCURACY  # on another local minimum
        if np.abs(excess[~elsewhere]).max() <= ACCURACY:
            break
    sweep = partial(rx.sweep, MUS[1:], start=shapes[0])
    ours, theirs = race(sweep, partial(peer.sweep, MUS[1:]), turns=turns)
    figures = f"{ours:.3f} s, IPOPT {theirs:.2f} s (tol {tolerance:g}, {peer.steps} iterations)"
    report(f"sweep, N = {n}", figures, theirs / ours, least=target)
    print(f"    first call {first:.1f} s, IPOPT's build {built:.1f} s")
    print(f"    energies agree to {np.abs(excess[~elsewhere]).max():.0e}", end="")
    print("".join(f"; at {m} IPOPT {e:+.0e}" for m, e in np.c_[MUS[1:], excess][elsewhere]))


def scaling() -> None:
    """Time and memory against N."""
    sweeps = [partial(rx.sweep, MUS, n) for n in (96, 960)]
    small, large = race(*sweeps)
    report("N = 960 against 96", f"{large:.3f} s and {small:.3f} s", large / small, most=15)
    sizes = {}
    for n in (1024, 4096):
        shape = rx.solve(1.8, n)
        assert shape.converged
        assert independent.violation(shape) < 1e-10
        sizes[n] = memory(shape)
        print(f"    N = {n}: {timed(partial(rx.solve, 1.8, n)):.2f} s from flat to 1.8")
    figures = f"{sizes[4096] / 1e6:.1f} MB and {sizes[1024] / 1e6:.1f} MB"
    report("memory, N = 4096 against 1024", figures, sizes[4096] / sizes[1024], most=4.4)


def memory(shape: rx.Solution) -> int:
    """The bytes of XLA's buffers for Newton's method, and the host's peak in a solve."""
    tracemalloc.start()
    rx.solve(shape.mu + 0.05, start=shape)
    host = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    limits = np.int64(0), 0.0, np.False_
    xla = newton.kernel.compile(state_of(shape), newton.Region(), *limits).run.memory_analysis()
    return host + xla.temp_size_in_bytes + xla.argument_size_in_bytes + xla.output_size_in_bytes


def paper() -> None:
    """The paper's six shapes by both methods."""
    first = timed(partial(rx.solve, 1.1, method="paper", max_steps=99))
    print(f"the paper's six shapes (first call of its method {first:.1f} s)")
    print("    mu    exact: F_r, seconds   paper: F_r, excess, constraint error, seconds so far")
    theirs, so_far = None, 0.0
    for mu in SIX:
        (ours_took,) = race(partial(rx.solve, mu), turns=2)
        ours, began = rx.solve(mu), time.perf_counter()
        theirs = rx.solve(mu, method="paper", start=theirs)
        so_far += time.perf_counter() - began
        excess, error = theirs.energy / ours.energy - 1, independent.violation(theirs)
        print(
            f"    {mu:.2f}  {ours.energy:.8f} {ours_took:6.3f}    "
            f"{theirs.energy:.5f} {excess:+7.2%} {error:.0e} {so_far:5.1f}",
            flush=True,
        )


def process(script: str, cache: str) -> str:
    """What a new Python prints. It may keep bytecode, as it would for a user."""
    names = ("JAX_", "PYTHONDONTWRITEBYTECODE")
    plain = {name: value for name, value in os.environ.items() if not name.startswith(names)}
    variables = plain | {"XDG_CACHE_HOME": cache}
    command = [sys.executable, "-c", script]
    return subprocess.run(
        command, env=variables, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def startup() -> None:
    """A new process, from its start to its first answer. Linux only."""
    bare = "import jax; jax.jit(lambda x: x + 1)(1.0).block_until_ready()"
    ours = "import ridge_explorer as rx; assert rx.solve(1.8).converged"
    with tempfile.TemporaryDirectory() as folder:
        first = timed(partial(process, ours, folder))
        base, later = race(*(partial(process, x, folder) for x in (bare, ours)), turns=5)
    report("first solution", f"{later:.2f} s, bare JAX {base:.2f} s", later / base, most=1.5)
    print(f"    at the very first start {first:.1f} s")


def hints() -> None:
    """What a release of JAX would cost that has dropped XLA's two hints."""
    script = """
import timeit, jax
jax.__version_info__ = %s
import ridge_explorer as rx
print(min(timeit.repeat(lambda: rx.sweep([1.1 + k / 100 for k in range(96)]), number=1, repeat=6)))
"""
    with tempfile.TemporaryDirectory() as folder:
        releases = ("jax.__version_info__", "(99, 0, 0)")
        ours, without = (float(process(script % release, folder)) for release in releases)
    print(f"a sweep without the hints: {without:.3f} s against {ours:.3f} s; {without / ours:.1f}×")


def batch() -> None:
    """The same 256 starts, on all cores and one at a time."""
    obstacles, random = rx.Obstacles(virtual_lamina=False), np.random.default_rng(0)
    parent, _ = equilibrium.newton_call(state_of(rx.solve(1.8, obstacles=obstacles)), 0)
    starts = [perturbed(parent, ANY, random) for _ in range(256)]

    def singly() -> None:
        for start in starts:
            limits = batches.NEWTON_STEPS, np.inf, False
            equilibrium.iterate_of(start, newton.kernel(start, newton.Region(), *limits))

    together, apart = race(lambda: list(batches.by_newton(starts)), singly, turns=4)
    figures = f"{together / 0.256:.2f} ms a start, singly {apart / 0.256:.2f} ms"
    report("256 starts", figures, together / apart, most=1)


def contact() -> None:
    """Sweeps of 96 steps of 0.01 that are in contact for most of the way, against the paper's."""
    leaning = rx.Obstacles(virtual_lamina=False)
    scenes = {
        "a ball": (MUS, rx.Obstacles(rx.Ball(0.2, 0.55))),
        "self-contact, free": (MUS + 0.95, rx.Obstacles(None, table=False)),
        "self-contact, leaning": (MUS + 0.95, leaning),
    }
    for n in (96, 192):
        for name, (mus, obstacles) in scenes.items():
            sweeps = [
                partial(rx.sweep, x, obstacles=o, start=rx.solve(x[0], n, obstacles=o))
                for x, o in ((MUS, PAPER), (mus, obstacles))
            ]
            shapes = sweeps[1]()
            assert all(shape.converged for shape in shapes)
            touching = sum(
                s.multipliers["solid"].any() or s.multipliers["self"].any() for s in shapes
            )
            plain, ours = race(*sweeps, turns=3)
            figures = f"{ours:.3f} s ({touching} shapes in contact), the paper's {plain:.3f} s"
            report(f"{name}, N = {n}", figures, ours / plain, most=3)


PARTS: dict[str, Callable[[], None]] = {
    "sweep96": partial(against_ipopt, 96, 20, turns=8),
    "sweep960": partial(against_ipopt, 960, 50, turns=2),
    "scaling": scaling,
    "paper": paper,
    "startup": startup,
    "hints": hints,
    "batch": batch,
    "contact": contact,
}

if __name__ == "__main__":
    run(PARTS, __doc__)
