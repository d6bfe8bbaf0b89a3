"""Draws the print paths of three films, as printing.webp."""

from pathlib import Path

import shapely
from matplotlib import pyplot

import ridge_explorer as rx
from ridge_explorer.drawing import sketch
from ridge_explorer.files.printing.passes import job_for
from ridge_explorer.files.printing.printer import Printer

ink = rx.Material([25, 100], [1, 0.8], youngs_modulus_mpa=1.5)
base = rx.Layer(rx.Material.passive(youngs_modulus_mpa=2.25), 0.2, director=0.8)
hinge = rx.Layer(ink, 0.2, region=shapely.box(-4, -7, 0, 7))
disk = shapely.Point(0, 0).buffer(7)
ring = disk - shapely.Point(0, 0).buffer(1.5)
films = {
    'director="theta + pi/4"': rx.Film([rx.Layer(ink, 0.2, "theta + pi/4")], outline=ring),
    'director="-theta"': rx.Film([rx.Layer(ink, 0.2, "-theta")], outline=disk),
    "region=..., slits=...": rx.Film([base, hinge], outline=(14, 14), slits=[[(2, 0), (7, 0)]]),
}

figure, axes = pyplot.subplots(1, 3, figsize=(8.4, 3.2), layout="constrained")
for ax, (title, film) in zip(axes, films.items(), strict=True):
    colours = sketch.layer_colours(film)
    for own in job_for(film, Printer(), range(len(film.layers))).passes:
        for bead in own.beads:
            ax.plot(*bead.points.T, color=colours[own.layer], lw=3.2, solid_capstyle="round")
    ax.set(aspect="equal", xlim=(-7.2, 7.2), ylim=(-7.2, 7.2))
    ax.set_title(title, family="monospace", fontsize=10)
    ax.set_axis_off()
figure.savefig(Path(__file__).with_suffix(".webp"), dpi=105, pil_kwargs={"quality": 80})
