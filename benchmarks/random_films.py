"""How many random films converge to an error of 2%, each within a minute.

python benchmarks/random_films.py plain SEED COUNT     one layer among bodies, on the named mounts
python benchmarks/random_films.py rigged SEED COUNT    layers, supports, loads and friction

With `--first K` it starts at the film of that number, and `--only` takes some by their numbers.
`--list` prints a line for each film.
"""

import argparse
import math
import time

import numpy as np
import shapely
from jobs import FREE, HOLES, TABLE, compile_programs, film
from timing import report

import ridge_explorer as rx

LIMIT, ERROR = 60.0, 0.02  # seconds, and of the energy


def plain(random: np.random.Generator) -> tuple[rx.Film, rx.Obstacles]:
    """A pattern, an outline, a mount and a scene."""
    stretch = random.uniform(0.6, 0.97) if random.random() < 0.75 else random.uniform(1.03, 1.3)
    nu, (a, b) = random.choice([0.5, 1]), np.round(random.uniform(0.5, 1.5, 2), 2)
    formulas = [f"{a}*x", f"{a}*x*y+{b}*y", f"{a}*r^2"]
    pattern = [
        lambda: rx.Hedgehog(random.uniform(-1.57, 1.57), stretch, nu=nu),
        lambda: rx.DirectorField.defect(random.choice([0.5, -0.5, -1]), stretch, nu=nu),
        lambda: rx.DirectorField.from_formula(str(random.choice(formulas)), stretch, nu=nu),
        lambda: rx.DirectorField.wedges(int(random.choice([4, 6])), stretch, nu=nu),
    ][random.integers(4)]()
    thickness, shape, scene = 0.1 * 8 ** random.random(), random.integers(4), random.integers(6)
    outline = ["ring", "disk", (random.uniform(14, 20), random.uniform(6, 16)), HOLES][shape]
    mount = [None, None, "pins", "rim", "hub" if shape in (0, 3) else "none"][random.integers(5)]
    plate = rx.Plate.from_grams(random.uniform(1, 12) * thickness**2)
    bodies = map(rx.Obstacles, [rx.Lamina(), rx.Ball(0.2, 0.55), plate])
    obstacles = [FREE, TABLE, TABLE, *bodies][scene]
    return film(pattern, thickness, bool(scene == 2), outline=outline, mount=mount), obstacles


def rigged(random: np.random.Generator) -> tuple[rx.Film, rx.Obstacles]:
    """A stack on a strip, a plate or a disk, which curls by up to a turn, in one of six rigs."""
    length, thickness = random.uniform(10, 24), 0.15 * 4 ** random.random()
    width, kind = length * random.uniform(0.15, 1), random.integers(5)
    strain = min(0.3, random.uniform(0.5, 4) * thickness / length)
    ink = rx.Material([25, 100], [1, 1 - strain], youngs_modulus_mpa=random.uniform(1, 4))
    backing = rx.Material.passive(youngs_modulus_mpa=10 ** random.uniform(0, 1))
    director = [0.0, random.uniform(-1.5, 1.5), "theta + pi/2", "0.15 x"][random.integers(4)]
    band = shapely.box(-length / 6, -length, length / 6, length)
    share = random.uniform(0.3, 0.7)
    lower, upper = share * thickness, (1 - share) * thickness
    layers = [
        [rx.Layer(backing, lower), rx.Layer(ink, upper, director)],
        [rx.Layer(ink, lower, director), rx.Layer(backing, upper)],
        [rx.Layer(ink, thickness, director, twist=math.pi / 2)],
        [rx.Layer(ink, thickness, director, tilt=(0, math.pi / 2))],
        [rx.Layer(backing, lower), rx.Layer(ink, upper, director, region=band)],
    ][kind]
    pull = random.uniform(0.1, 2) * width * thickness**3 / length**2  # in N; it bends the strip
    shift, rough = (-random.uniform(0, 0.05) * length, 0, 0), random.uniform(0.2, 0.8)
    rig, obstacles = [
        ({}, FREE),
        ({}, rx.Obstacles(None, friction=rough)),
        ({"mount": rx.Clamp("left")}, FREE),
        ({"mount": rx.Clamp("left"), "loads": rx.Force("right", (0, 0, -pull / 4))}, FREE),
        ({"mount": [rx.Clamp("left"), rx.Clamp("right", shift_mm=shift)]}, FREE),
        ({"mount": rx.Pin("left")}, rx.Obstacles(None, friction=rough)),
    ][random.integers(6)]
    is_disk = not rig and random.random() < 0.3
    outline = shapely.Point(0, 0).buffer(length / 2, 32) if is_disk else (length, width)
    return rx.Film(layers, outline=outline, **rig).at(100), obstacles


DRAWS = {"plain": plain, "rigged": rigged}


def is_solved(sheet: rx.Film, obstacles: rx.Obstacles) -> tuple[bool, float, str]:
    """The verdict, the seconds, and what became of it."""
    began = time.perf_counter()
    try:
        shape = rx.solve(
            sheet, obstacles=obstacles, progress=lambda _: time.perf_counter() - began < LIMIT
        )
    except rx.InputError as error:
        return False, time.perf_counter() - began, f"refused: {error}"
    line = f"{shape.status.value}, {shape.iterations} steps, {shape.elements} elements"
    line += f", {shape.energy_j:.5g} J ± {shape.energy_error:.1%}"
    return shape.converged and shape.energy_error <= ERROR, time.perf_counter() - began, line


def main() -> None:
    """Print each film that fails, and the share that does not."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("draw", choices=DRAWS)
    parser.add_argument("seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="+")
    parser.add_argument("--list", action="store_true")
    given, verdicts, times = parser.parse_args(), [], []
    compile_programs()
    for number in given.only or range(given.first, given.first + given.count):
        request = DRAWS[given.draw](np.random.default_rng([given.seed, number]))
        solved, seconds, line = is_solved(*request)
        verdicts.append(solved)
        times.append(seconds)
        if given.list or not solved:
            print(f"{number}{'' if solved else ' FAILED'}: {seconds:.1f} s, {line}", flush=True)
    figures = f"{sum(verdicts)} of {len(verdicts)}, in {np.median(times):.1f} s in the median"
    report(f"{given.draw} films", figures, float(np.mean(verdicts)), least=0.99)


if __name__ == "__main__":
    main()
