"""Draw the theory's labelled diagram, from a solved shape."""

from pathlib import Path

import numpy as np
from matplotlib import pyplot

import ridge_explorer as rx
from ridge_explorer.drawing import director, sketch

SHEET, N, HOLE = rx.Hedgehog(np.radians(25), 0.78, core=0.1), 24, 0.1
BLUE = "#1a66ad"


def label(ax, text, point, place):
    """Text at a place, with a line to a point."""
    line = {"arrowstyle": "-", "lw": 0.7, "shrinkB": 0}
    ax.annotate(
        text, point, place, ha="center", va="center", arrowprops=line, annotation_clip=False
    )


figure, (flat, folded) = pyplot.subplots(1, 2, figsize=(10, 4.3), width_ratios=[1, 1.35])
flat.add_patch(pyplot.Circle((0, 0), 1, color=sketch.UPPER_FACE))
flat.add_patch(pyplot.Circle((0, 0), HOLE, color="white"))
lines = director.flat_lines(SHEET, HOLE)
for line in lines:
    flat.plot(*line.T, color=sketch.PRINTED, lw=0.8)
radii = np.linspace(HOLE, 1, 50)
curve = radii * np.exp(1j * (SHEET.proto_ridge(radii) + 3.3))
flat.plot(curve.real, curve.imag, color=BLUE, lw=2)
flat.plot([HOLE, 1], [0, 0], "k", lw=0.7)
tip, arc = (0.45 + x * np.exp(1j * np.linspace(0, SHEET.alpha, 9)) for x in (0.45, 0.3))
flat.annotate(
    "",
    (tip[-1].real, tip[-1].imag),
    (0.45, 0),
    arrowprops={"arrowstyle": "->", "lw": 1.6, "shrinkA": 0},
)
flat.plot(arc.real, arc.imag, "k", lw=0.7)
flat.text(0.78, 0.04, "α")
flat.text(0.62, 0.2, "m", weight="bold")
flat.text(0.85, -0.12, "R")
label(flat, "a line of the director", lines[9][-6], (-0.55, 1.15))
label(flat, "a proto-ridge", (curve[35].real, curve[35].imag), (-1.2, -0.95))
label(flat, "the core, of radius r₀", (0, 0), (0.65, -1.15))
flat.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25), aspect=1, title="As printed")
flat.set_axis_off()

shape = rx.solve(SHEET, N)
rx.figures.shape(shape, ax=folded)
view, size = sketch.view_from(sketch.EYE)[:, :2], shape.lengths[0]
tips = size * shape.ridges @ view
turn = np.linspace(0, np.pi, 50)
arch = 1.08 * size * np.c_[0 * turn, np.cos(turn), np.sin(turn)] @ view
folded.plot(*arch.T, "--", color="#6b7586", lw=1)
folded.plot(*np.array([[0, 0], tips[3]]).T, color=BLUE, lw=2)
folded.plot(*tips[0], "ks", ms=5)
for text, point, place in [
    ("apex", (0, 0), (-0.2, -0.64)),
    ("a pinned ridge", tips[0], (-0.8, -0.55)),
    ("a ridge rⱼ, folded by θⱼ", 0.85 * tips[3], (0.8, -0.55)),
    ("a sector, of angle δ", 0.42 * (tips[1] + tips[2]), (0.45, -0.76)),
    ("table", size * np.array([-0.35, 1.12, 0]) @ view, (1.15, -0.25)),
    ("lamina", size * np.array([-0.9, 0, 0.98]) @ view, (0.85, 0.95)),
    ("virtual lamina", arch[35], (-0.85, 0.95)),
    ("a finger", 0.85 * tips[N // 4 + 2], (1.05, 0.55)),
    ("the other finger", 0.9 * tips[3 * N // 4 + 3], (-1.05, 0.6)),
]:
    label(folded, text, point, place)
folded.set(xlim=(-1.35, 1.35), ylim=(-0.8, 1.15), title=f"Activated: μ = {shape.mu:.2f}, N = {N}")
figure.savefig(Path(__file__).with_suffix(".png"), dpi=140, bbox_inches="tight")
