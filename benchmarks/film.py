"""The film's targets of accuracy, speed and memory. The last two are ratios within one run.

python benchmarks/film.py               # all of them
python benchmarks/film.py ngsolve scaling
"""

import contextlib
import itertools
import math
import multiprocessing
import shutil
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import jax
import jobs
import numpy as np
import psutil
from timing import race, report, run, timed

import ridge_explorer as rx
from ridge_explorer.film.assembly import potential_of
from ridge_explorer.film.mesh.elements import elements_of
from ridge_explorer.film.mesh.layout import mesh_of
from ridge_explorer.film.request import plan_film
from ridge_explorer.film.solution import iterate_of
from ridge_explorer.solving.continuation import Continuation

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import films

RITZ = 1.7850  # the free ring at μ = 1.5 and t = 0.02 R
PEER_MESHES = ((0.4, 2), (0.5, 3), (0.8, 4))  # the coarsest size within 1% at each order


def reference() -> None:
    """Every row of the reference values."""
    for row in films.ROWS:
        began, shape = time.perf_counter(), row.solved()
        line = f"{row}: energy {shape.energy / row.energy - 1:+.2%}"
        line += f" (estimated error {shape.energy_error:.2%})"
        if math.isfinite(row.height):
            line += f", height {shape.height_mm / films.RADIUS / row.height - 1:+.2%}"
        if row.squeeze:
            line += f", squeeze {films.squeeze(shape):.3f} for {row.squeeze}"
        print(f"{line}; {shape.elements} elements, {time.perf_counter() - began:.1f} s", flush=True)


def against_ngsolve() -> None:
    """Each goes from μ = 1.48 to 1.5, on its own coarsest mesh that is within 1%."""
    import ngsolve
    from ngsolve_peer import Peer

    start, native = films.solved(1.48), bool(shutil.which("g++"))
    point = iterate_of(start)

    def our_step() -> rx.FilmSolution:
        shape = rx.solve(films.film(1.5), start=start)
        assert shape.converged
        return shape

    def from_flat() -> None:
        assert rx.solve(films.film(1.5, 0.005), obstacles=rx.Obstacles()).converged

    def turned(angle: float, flat: np.ndarray) -> np.ndarray:
        places = (flat @ [1, 1j] * np.exp(1j * angle))[:, None].view(float)
        return point.elements.basis.sampling(places) @ point.shape

    def step_of(size: float, order: int) -> Callable[[], tuple[float, int]]:
        peer = Peer(0.02, size, order, native)
        kept, fewest = peer.state.vec.CreateVector(), math.inf
        # Where the folds lie on its mesh decides if it converges, so it gets the best place.
        for angle in np.linspace(0, np.pi, 8, endpoint=False):
            with contextlib.suppress(RuntimeError), ngsolve.TaskManager():
                peer.start(1.48, partial(turned, angle))
                begun = peer.state.vec.CreateVector(copy=True)
                if (count := peer.solve(1.5)[1]) < fewest:
                    kept, fewest = begun, count

        def step() -> tuple[float, int]:
            peer.state.vec.data = kept
            with ngsolve.TaskManager():
                return peer.solve(1.5)

        energy, count = step()
        assert abs(energy / RITZ - 1) < 0.01
        figures = f"{peer.mesh.ne} elements, energy {energy / RITZ - 1:+.2%}, {count} steps"
        print(f"NGSolve, order {order}{', compiled' * native}: {figures}")
        return step

    shape = our_step()
    print(f"Ours: {shape.elements} elements, energy {shape.energy / RITZ - 1:+.2%}")
    steps = [step_of(*mesh) for mesh in PEER_MESHES]
    ours, cold, *theirs = race(our_step, from_flat, *steps, turns=4)
    figures = f"NGSolve {', '.join(f'{x:.2f}' for x in theirs)} s"
    report("a warm step", f"{ours:.3f} s, {figures}", min(theirs) / ours, least=30)
    report("flat to 1.5 on the lamina", f"{cold:.2f} s", cold / min(theirs), most=10)


def slider() -> None:
    """Ten steps of the stretch with the fingers on the lamina, and ten with no obstacles."""
    steps, lamina = jobs.suite()["ten steps of a slider"]
    touching, free = race(jobs.solving(steps, lamina), jobs.solving(steps, jobs.FREE), turns=4)
    report("on the lamina", f"{touching / 10:.3f} s, {free / 10:.3f} s", touching / free, most=3)


def pictures() -> None:
    """When the height is first within 10%, and the longest wait for a call of `progress`."""
    jobs.compile_programs()
    for name, (steps, obstacles) in jobs.suite().items():
        began, times, heights, counts = time.perf_counter(), [], [], []
        continuation: Continuation[rx.FilmSolution] = Continuation()
        for point in continuation.to(plan_film(steps[0], obstacles)):
            times.append(time.perf_counter() - began)
            heights.append(np.ptp(point.points[:, 2]) if point else 0)
            counts.append(continuation.budget.steps)
        assert continuation.shape
        errors = np.array(heights) * steps[0].radius_mm / continuation.shape.height_mm - 1
        first, gaps = times[np.argmax(np.abs(errors) < 0.1)], np.diff([0, *times])
        line = f"{first:.2f} s of {times[-1]:.2f} s; at most {np.diff([0, *counts]).max()} step"
        report(name, f"{line} and {gaps.max():.2f} s unseen", first / times[-1], most=0.2)


def _cost(fineness: float) -> tuple[int, float, float, float]:
    """Unknowns, seconds, and added and total bytes of a solve from the shape on the usual mesh."""
    import resource

    point = iterate_of(films.solved(1.5))

    def solve() -> None:
        on = elements_of(point.elements.layout, mesh_of(point.elements.layout, fineness))
        moved = on.basis.transferred(point.elements.basis, point.shape)
        films.minimum(potential_of(films.film(1.52), films.FREE, on, 1.0), moved)

    before, seconds = psutil.Process().memory_info().rss, timed(solve)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    on = elements_of(point.elements.layout, mesh_of(point.elements.layout, fineness))
    return 3 * on.basis.size, seconds, peak - before, peak


def scaling() -> None:
    """Each mesh has a process of its own, so that the peaks of memory are apart."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        small, large = pool.map(_cost, (3.0, 10.0))
    work = f"{large[0]:,} unknowns against {small[0]:,}"
    report(work, f"{large[1]:.1f} s, {small[1]:.2f} s", large[1] / small[1], most=20)
    memory = f"{large[2] / 1e6:.0f} MB, {small[2] / 1e6:.0f} MB"
    report(work, memory, large[2] / small[2], most=15)
    report("the whole process, for the larger", f"{large[3] / 1e6:.0f} MB", large[3] / 1e9, most=1)


def design() -> None:
    """A gradient beside a warm solve, and an inverse design beside a solve from flat."""
    shape = films.solved(films.formula("0.8 x y", 0.8), outline="disk")
    response, turns = rx.Response(shape), itertools.cycle((0.02, 0.0))
    wave = np.sin(response.points_mm[:, 0] / 4)
    gradient = jax.grad(lambda turn: response(turn)[0])
    value, both = race(lambda: response(next(turns) * wave), lambda: gradient(next(turns) * wave))
    report("a gradient", f"{both - value:.3f} s more than {value:.3f} s", both / value - 1, most=1)

    film, found = films.film(films.formula("0", 0.8), outline="disk"), []
    seconds = timed(lambda: found.append(rx.find_pattern("sqrt(1.5^2 - r^2)", film)))
    forward = timed(lambda: rx.solve(replace(found[0].film, resolution=1)))
    print(found[0].message)
    report("a cap's pattern", f"{seconds:.1f} s, {forward:.2f} s", seconds / forward, most=100)


def buckling() -> None:
    """The power of the thickness in a cone's buckling load, which Duffy and others give as 5/2."""
    thicknesses, loads = (0.04, 0.02, 0.01, 0.005), []
    for thickness in thicknesses:
        found = rx.lift(films.film(rx.Hedgehog(math.pi / 2, 0.85, nu=0.5), thickness))
        loads.append(found.buckling_n)
        print(f"t = {thickness} R: {found.message}", flush=True)
    print("Powers:", (np.diff(np.log(loads)) / np.diff(np.log(thicknesses))).round(2))


PARTS: dict[str, Callable[[], None]] = {
    "reference": reference,
    "ngsolve": against_ngsolve,
    "slider": slider,
    "pictures": pictures,
    "scaling": scaling,
    "design": design,
    "buckling": buckling,
}

if __name__ == "__main__":
    run(PARTS, __doc__)
