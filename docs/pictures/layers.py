"""Draws layers.webp, from the films of the notebook on layers."""

import json
from pathlib import Path

from matplotlib import pyplot

import ridge_explorer as rx

HERE = Path(__file__).parent
notebook = json.loads((HERE.parents[1] / "notebooks" / "layers.ipynb").read_text(encoding="utf-8"))
made: dict = {}
for cell in notebook["cells"]:
    if cell["cell_type"] == "code":
        exec("".join(cell["source"]), made)

figure, axes = pyplot.subplots(2, 2, figsize=(8.4, 5.6), layout="constrained")
panels = {
    "a bilayer at 55 °C": (made["history"][-1], "face"),
    "a twisted ribbon": (made["ribbons"][0], "face"),
    "a box on hinges": (made["folded"], "face"),
    "a strip under a spot": (made["lit"], "stimulus"),
}
for ax, (title, (shape, colour)) in zip(axes.flat, panels.items(), strict=True):
    rx.figures.shape(shape, colour=colour, ax=ax)
    ax.set_title(title)
figure.savefig(HERE / "layers.webp", dpi=105, pil_kwargs={"quality": 80})
