"""How often `solve` converges over the sliders' ranges, judged by the tests' own checker.

Case k depends on k alone, so any can be run again by its number. A case counts as feasible unless
`solve` refuses it or proves it impossible, though some others may have no shape either.
"""

import argparse
import collections
import math
import multiprocessing
import sys
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np

import ridge_explorer as rx
from ridge_explorer.cone.contact.feasibility import too_narrow
from ridge_explorer.cone.problem import LEAST_CAPACITY

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import independent


def draw(random: np.random.Generator) -> tuple[float, int, rx.Obstacles]:
    """One setting of the controls."""
    between = random.uniform
    kind = random.choice(["lamina", "wedge", "ball", "rod", "none"])
    radius = between(0.02, 0.6)
    height = between(radius + 0.02, 1.2)
    half_angle = between(0, math.radians(80))
    body = {
        "lamina": rx.Lamina(),
        "wedge": rx.Wedge(half_angle, between(-1, 1) * (math.radians(80) - half_angle)),
        "ball": rx.Ball(radius, height, between(-0.6, 0.6), between(-0.6, 0.6)),
        "rod": rx.Rod(radius, height, between(-0.6, 0.6), between(-math.pi / 2, math.pi / 2)),
        "none": None,
    }[kind]
    table, plane = random.random(2) < [0.8, 0.5 if body else 0.2]
    obstacles = rx.Obstacles(body, bool(table), bool(plane))
    return between(1 if body else 0.25, 4), 4 * int(random.integers(3, 121)), obstacles


def outcome(mu: float, n: int, obstacles: rx.Obstacles, deadline: float) -> tuple:
    """The status, unless it is untrue, and the shape."""
    try:
        # A sweep of one value is `solve`, with a way to stop.
        done = rx.sweep([mu], n, obstacles=obstacles, progress=lambda _: process_time() < deadline)
    except ValueError:
        return "refused", None
    if not done:
        return "stopped", None
    (shape,) = done
    unsound = (
        independent.violation(shape) > 1e-9
        or independent.crosses(shape.ridges)
        or independent.passed(shape)
        or too_narrow(obstacles, mu, n)  # then it is the proof that is wrong
    )
    return "WRONGLY CONVERGED" if shape.converged and unsound else shape.status.value, shape


def run(patience: float, case: int) -> tuple[str, float]:
    """The outcome of a case, and the processor time that it took."""
    LEAST_CAPACITY.set(512)  # as in the app, so that all N share their compiled programs
    mu, n, obstacles = draw(np.random.default_rng(case))
    began = process_time()
    result, shape = outcome(mu, n, obstacles, began + patience)
    took = process_time() - began
    found = f"{shape.energy:.9g}\t{shape.iterations}" if shape else "\t"
    print(f"{case}\t{result}\t{took:.1f} s\t{mu:.4f}\t{n}\t{found}\t{obstacles}", flush=True)
    return result, took


def main() -> None:
    """Print a line for each case, and then the counts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases", type=int, nargs="*", default=range(2000), help="default: 0 to 1999"
    )
    parser.add_argument(
        "--patience", type=float, default=60, help="seconds for a case; default: 60"
    )
    options = parser.parse_args()
    with multiprocessing.get_context("spawn").Pool() as pool:
        ends = pool.imap_unordered(partial(run, options.patience), options.cases)
        results, times = zip(*ends, strict=True)
    counts = collections.Counter(results)
    feasible = counts.total() - counts["refused"] - counts["impossible"]
    print(f"{dict(counts)}: {counts['converged'] / max(1, feasible):.2%} of the feasible")
    print("Seconds at 50%, 90%, 99% and 100%:", np.percentile(times, [50, 90, 99, 100]).round(1))


if __name__ == "__main__":
    main()
