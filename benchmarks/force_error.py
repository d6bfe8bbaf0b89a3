"""How the stated error of the squeeze compares with its distance from that of a fine fan."""

import numpy as np

import ridge_explorer as rx

BODIES = [
    rx.Lamina(),
    rx.Wedge(0.1),
    rx.Wedge(0.3, 0.1),
    rx.Ball(0.25, 0.55),
    rx.Ball(0.15, 0.6),
    rx.Rod(0.15, 0.5),
]
ACTIVATIONS = np.linspace(1.2, 2.2, 21)
RIDGES, FINE = (48, 96, 192), 1024


def grips(n: int) -> list:
    """The grip of each body at each μ, or None where the sweep did not converge."""
    sweeps = [rx.sweep(ACTIVATIONS, n, obstacles=rx.Obstacles(body)) for body in BODIES]
    return [rx.grip(shape) if shape.converged else None for sweep in sweeps for shape in sweep]


def main() -> None:
    fine = grips(FINE)
    print("   N  cases  error: median  largest  stated: median  covered by it  by twice it")
    for n in RIDGES:
        pairs = zip(grips(n), fine, strict=True)
        rows = [(a.squeeze_n, a.squeeze_error_n, b.squeeze_n) for a, b in pairs if a and b]
        squeeze, stated, limit = np.transpose([row for row in rows if row[0] and row[2]])
        error = np.abs(squeeze - limit)
        print(
            f"{n:4} {len(error):6} {np.median(error / limit):14.1%} {max(error / limit):8.1%} "
            f"{np.median(stated / limit):15.1%} {np.mean(error <= stated):14.0%} "
            f"{np.mean(error <= 2 * stated):12.0%}"
        )


if __name__ == "__main__":
    main()
