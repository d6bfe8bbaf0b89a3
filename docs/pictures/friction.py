"""Draws the pictures of friction.md, from that page's own examples."""

import re
from pathlib import Path

from matplotlib import pyplot

import ridge_explorer as rx

HERE = Path(__file__).parent
page = (HERE.parent / "friction.md").read_text(encoding="utf-8")
made: dict = {}
exec("\n".join(re.findall(r"```py(?:thon)?\n(.*?)```", page, re.DOTALL)), made)

held = made["held"]
shapes = {"strip": made["strip"], "slope": made["slope"]}
shapes["hand"] = held.shapes[held.holds_g.index(held.most_g)]
(HERE / "friction").mkdir(exist_ok=True)
for name, shape in shapes.items():
    figure, ax = pyplot.subplots(figsize=(5.6, 3.2), layout="constrained")
    azimuth = -0.35 if name == "hand" else -1.2
    rx.figures.shape(shape, azimuth=azimuth, elevation=0.35, forces=name == "strip", ax=ax)
    figure.savefig(HERE / "friction" / f"{name}.webp", dpi=105, pil_kwargs={"quality": 80})
