"""The film's map against solves from flat, and a squeeze's error against a mesh twice as fine.

python benchmarks/film_map.py [maps] [meshes]
"""

import math
import time
from dataclasses import replace

import numpy as np
from timing import run

import ridge_explorer as rx

SPECIMEN = rx.Specimen(thickness_mm=0.2, youngs_modulus_mpa=2)
BALL = rx.Ball(0.2, 0.55)
CELLS = 6


def maps() -> None:
    for body, nu, ends in [(rx.Lamina(), 1.0, (0.7, 1.43)), (BALL, 0.5, (0.63, 1.59))]:
        began = time.process_time()
        found = rx.design_map(body, lambda1=np.geomspace(*ends, 41), nu=nu, specimen=SPECIMEN)
        print(f"{body}, ν = {nu}: {time.process_time() - began:.0f} s. {found.message}")
        pressed = np.argwhere(found.squeeze_n > 0)
        for i, j in np.random.default_rng(0).permutation(pressed)[:CELLS]:
            sheet = rx.Hedgehog(found.alpha[i], found.lambda1[j], nu=nu)
            fresh = rx.grip(rx.solve(rx.Film(sheet, SPECIMEN), obstacles=rx.Obstacles(body)))
            print(
                f"  λ₁ = {sheet.lambda1:.3f}, μ = {sheet.mu:.3f}: "
                f"map {1e3 * found.squeeze_n[i, j]:.3f} ± {1e3 * found.squeeze_error_n[i, j]:.3f} "
                f"{found.grabbed[i, j]}, from flat {_told(fresh)} {fresh.grabbed}",
                flush=True,
            )


def meshes() -> None:
    cases = [
        (BALL, rx.Film(rx.Hedgehog(math.radians(33.23), 0.7))),
        (rx.Lamina(), rx.Film(rx.Hedgehog(math.radians(16.67), 0.65, nu=0.5), SPECIMEN)),
        (rx.Wedge(0.2), rx.Film(rx.Hedgehog(0.4, 0.75), SPECIMEN)),
    ]
    for body, film in cases:
        usual, fine = (
            rx.grip(rx.solve(replace(film, resolution=x), obstacles=rx.Obstacles(body)))
            for x in (1, 2)
        )
        print(f"{body}, μ = {film.pattern.mu:.3f}: {_told(usual)}, then {_told(fine)}", flush=True)


def _told(found: rx.Grip) -> str:
    return f"{1e3 * found.squeeze_n:.3f} ± {1e3 * found.squeeze_error_n:.3f} mN"


if __name__ == "__main__":
    run({"maps": maps, "meshes": meshes}, __doc__)
