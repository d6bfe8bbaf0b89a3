"""Draws the figures that open the manual's pages, each as PAGE.webp."""

import re
from pathlib import Path

import numpy as np
from matplotlib import pyplot

import ridge_explorer as rx

HERE = Path(__file__).parent
BLUE, GREY = "#1a66ad", "#9aa0a6"


def panels(count, height=3.0):
    return pyplot.subplots(1, count, figsize=(8.4, height), layout="constrained")


def save(figure, page):
    figure.savefig(HERE / f"{page}.webp", dpi=105, pil_kwargs={"quality": 80})


figure, axes = panels(3, 2.5)
for ax, mu in zip(axes, (1.1, 1.35, 1.8), strict=True):
    rx.figures.shape(rx.solve(mu), ax=ax)
    ax.set_title(f"rx.solve({mu})", family="monospace")
save(figure, "python")

figure, (left, right) = panels(2)
shape = rx.solve(1.8, n=96)
rx.figures.shape(shape, colour="fold", ax=left)
rx.figures.folds(shape, ax=right)
figure.axes[-1].set_ylabel("")  # the plot beside the colour bar names the quantity
save(figure, "solver")

figure, axes = panels(3, 3.3)
fields = {
    "from_formula": rx.DirectorField.from_formula("θ + 0.3", lambda1=0.7),
    "wedges": rx.DirectorField.wedges([1, 1.2, 1.4], lambda1=0.6),
    "flat_family": rx.DirectorField.flat_family(0.6, 0, lambda1=0.7),
}
for ax, (name, field) in zip(axes, fields.items(), strict=True):
    rx.figures.blueprint(field, ax=ax)
    ax.set_title(name, family="monospace")
for ax in axes[::2]:
    ax.get_legend().remove()
save(figure, "fields")

figure, (left, right) = panels(2, 3.3)
sheet = rx.Hedgehog(alpha=0.3, lambda1=0.7)
rx.figures.blueprint(sheet, ax=left)
rx.figures.shape(rx.solve(sheet, n=48), director=True, ax=right)
save(figure, "formats")

figure, (left, right) = panels(2, 2.8)
errors = {"alpha_deg": 3, "lambda1": 0.02, "thickness_mm": 0.002}
squeeze = 1e6 * rx.tolerance_study(rx.Hedgehog(0.3, 0.73), errors, samples=200).squeeze_n
left.plot(squeeze, ".", color=BLUE)
left.set(xlabel="sample", ylabel="squeeze, µN")
right.hist(squeeze[np.isfinite(squeeze)], 20, color=BLUE)
right.set(xlabel="squeeze, µN", ylabel="samples")
save(figure, "many-solves")

figure, ax = pyplot.subplots(figsize=(5.6, 3.2), layout="constrained")
rx.figures.convergence(rx.convergence(1.5, n=[32, 64, 128]), ax=ax)
save(figure, "validation")

figure, axes = panels(3, 2.5)
specimen, plate = rx.Specimen(10, 0.2, 1, 1), rx.Obstacles(rx.Plate.from_grams(0.55))
cones = [rx.Hedgehog(np.pi / 2, x, nu=0.5) for x in (0.98, 0.975, 0.93, 0.85)]
films = [rx.Film(x, specimen, gravity=False) for x in cones]
flat, *_, caught = rx.sweep(films, obstacles=plate)
path = flat, caught, rx.solve(films[-1], obstacles=plate)
titles = ("warm: held flat by 0.55 g", "heated slowly: caught in a ring", "heated at once")
for ax, shape, title in zip(axes, path, titles, strict=True):
    rx.figures.shape(shape, elevation=0.3, ax=ax)
    ax.set_title(title)
save(figure, "making")

# The times are read from the page's own tables, so that the two cannot disagree.
page = (HERE.parent / "performance.md").read_text(encoding="utf-8")
rows = re.findall(r"^\| (.*?) \| ([\d.]+) s \| (IPOPT|NGSolve), ([\d.]+) s", page, re.MULTILINE)
figure, ax = panels(1, 2.6)
for k, (_, ours, peer, theirs) in enumerate(rows):
    bars = ax.barh([k - 0.2, k + 0.2], [float(ours), float(theirs)], 0.36, color=[BLUE, GREY])
    ax.bar_label(bars, ["Ridge Explorer", peer], padding=3)
ax.set_yticks(range(len(rows)), [row[0] for row in rows])
ax.set(xscale="log", xlim=(0.01, 100), xlabel="seconds, on two cores")
ax.invert_yaxis()
save(figure, "performance")
