"""Films of layers against three-dimensional elasticity and measurements, and what a layer costs.

python benchmarks/layers.py               # all of them
python benchmarks/layers.py ribbons measured
"""

import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from timing import race, report, run, timed

import ridge_explorer as rx

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import laminates

# Korpas and others, ACS Appl. Mater. Interfaces 13, 31163 (2021): their elastomer on PDMS.
# By the thickness in mm and the elastomer's share of it, the curvature in 1/m at each temperature.
TEMPERATURES = (21, 40, 50, 60, 70, 80, 90, 100)
MEASURED = {
    (0.764, 0.357): (-6.2, 4.8, 16.2, 29.8, 40.1, 50.9, 80.0, 99.4),
    (1.095, 0.202): (-3.2, -3.1, 4.8, 11.0, 16.1, 21.2, 35.7, 46.9),
    (1.320, 0.559): (-5.6, 2.7, 8.2, 21.7, 41.6, 56.2, 78.0),
    (1.415, 0.339): (-1.7, 1.3, 1.9, 6.5, 13.7, 21.2, 34.2, 44.9),
    (1.479, 0.423): (-3.3, 0.6, 2.8, 8.0, 17.8, 26.0, 43.4),
}
# Kotikian and others, Adv. Mater. (2024), doi:10.1002/adma.202310743: their earlier series of two
# inks. At each temperature λ₁, the modulus in MPa, and the mean stress at a fixed length in MPa.
BLOCKED_AT = (35, 55, 75, 95, 115)
BLOCKED = {
    "low transition": (
        (0.844, 0.597, 0.595, 0.598, 0.598),
        (0.523, 0.180, 0.429, 0.545, 0.586),
        (0.0285, 0.1609, 0.2808, 0.3532, 0.3999),
    ),
    "high transition": (
        (0.989, 0.945, 0.882, 0.794, 0.633),
        (4.699, 0.776, 0.423, 0.339, 0.137),
        (0.0097, 0.0187, 0.0349, 0.0671, 0.1456),
    ),
}


def ribbons() -> None:
    """Every row of the reference values."""
    for ribbon in laminates.RIBBONS:
        seconds = timed(lambda ribbon=ribbon: laminates.solved(ribbon.film()))
        shape = laminates.solved(ribbon.film())
        turn, advance = laminates.screw(shape)
        print(
            f"{ribbon.name}: turn {turn / ribbon.turn - 1:+.1%}, advance {advance:+.3f} against "
            f"{ribbon.advance:+.3f}, {shape.elements} elements, {seconds:.1f} s",
            flush=True,
        )


def measured() -> None:
    """The model's curvature over the measured change from 21 °C, with nothing fitted."""
    elastomer = rx.load_material("korpas2021")
    for (thickness, share), (cold, *warm) in MEASURED.items():
        layers = [
            rx.Layer(laminates.PDMS, thickness * (1 - share)),
            rx.Layer(elastomer, thickness * share),
        ]
        strip = rx.Film(layers, outline=(30, 10))
        shapes = rx.sweep(strip.at(x) for x in TEMPERATURES[1 : 1 + len(warm)])
        found = np.array([1e3 * x.curvature_per_mm if x.converged else math.nan for x in shapes])
        pairs = zip(found, np.subtract(warm, cold), strict=True)
        print(f"{thickness} mm, {share}:", " | ".join(f"{a:.0f} / {b:.0f}" for a, b in pairs))


def blocked() -> None:
    """The model's blocked stress over the measured one, with nothing fitted."""
    for name, (stretches, moduli, stresses) in BLOCKED.items():
        ink = rx.Material(BLOCKED_AT, stretches, youngs_modulus_mpa=moduli)
        clamps = [rx.Clamp("left"), rx.Clamp("right")]
        strip = rx.Film([rx.Layer(ink, 0.25)], outline=(30, 2), mount=clamps, gravity=False)
        forces = [x.reactions_n[1, 0] for x in rx.sweep(map(strip.at, BLOCKED_AT))]
        print(f"{name}:", " | ".join(f"{x:.2f}" for x in np.divide(forces, stresses) / 0.5))


def reactions() -> None:
    """On six rigs, the change on a mesh twice as fine over the stated error. Under 1 is covered."""
    left, bilayer, plain = rx.Clamp("left"), laminates.BILAYER, [rx.Layer(laminates.PDMS, 0.2)]
    rubber, middle = [rx.Layer(laminates.INK, 0.2)], shapely.LineString([(1, -2), (1, 2)])
    squeezed = rx.Clamp("right", shift_mm=(-1, 0, 0))
    rigs = {
        "blocked sheet": (rubber, (8, 6), [left, rx.Clamp("right")], [], 100),
        "bilayer on a pin": (bilayer, (12, 3), [left, rx.Pin("right", slides="xy")], [], 45),
        "pushed arch": (plain, (12, 3), [left, squeezed], [rx.Force(middle, (0, 0, -5e-4))], None),
        "twisted strip": (plain, (12, 3), [left, rx.Clamp("right", turn=(2, 0, 0))], [], None),
        "point pin": (
            *(bilayer, (10, 4), [left, rx.Pin((4, 1))]),
            *([rx.Force.from_grams((0, -2), 0.1)], 35),
        ),
        "propped diaphragm": (
            *(plain, laminates.DISK, [rx.Clamp("rim"), rx.Pin((3, 0), slides="xy")]),
            *([rx.Pressure(200)], None),
        ),
    }
    for name, (layers, outline, mount, loads, level) in rigs.items():
        film = rx.Film(layers, outline=outline, mount=mount, loads=loads, gravity=False)
        film = film.at(level) if level else film
        shape = rx.solve(film)
        finer = rx.solve(replace(film, resolution=2))
        told = []
        for what, values, error in (
            ("force", "reactions_n", shape.reaction_error_n),
            ("moment", "reaction_moments_n_mm", shape.reaction_moment_error_n_mm),
            ("travel", "travels_mm", shape.travel_error_mm),
        ):
            if len(own := getattr(shape, values)):
                change = np.linalg.norm(own - getattr(finer, values), axis=1).max()
                share = error / np.linalg.norm(own, axis=1).max()
                told.append(f"{what} {change / error:.2f} of {share:.1%}")
        sizes = f"{shape.elements} and {finer.elements} elements, {finer.status.value}"
        print(f"{name}: {', '.join(told)}; {sizes}", flush=True)


def design() -> None:
    """The directors of two layers for a cylinder, a helix and a cap."""
    for name, request in laminates.DESIGNS.items():
        print(f"{name}: {rx.find_pattern(*request()).message}", flush=True)


def cost() -> None:
    """One uniform layer, written long and short."""
    short = rx.Film(
        rx.Hedgehog(1.2, 0.8, nu=0.5), rx.Specimen(10, 0.4, 1, 1.5), outline=laminates.DISK
    )
    long = rx.Film([rx.Layer(laminates.INK, 0.4, short.pattern)], outline=laminates.DISK).at(100)
    first, second = race(lambda: rx.solve(long), lambda: rx.solve(short), turns=3)
    report("A Layer over a pattern", f"{first:.2f} s and {second:.2f} s", first / second, most=1.1)


if __name__ == "__main__":
    run(
        {
            "ribbons": ribbons,
            "measured": measured,
            "blocked": blocked,
            "reactions": reactions,
            "design": design,
            "cost": cost,
        },
        __doc__,
    )
