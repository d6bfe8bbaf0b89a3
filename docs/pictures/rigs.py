"""Draws the pictures of rigs.md, from that page's own examples."""

import re
from pathlib import Path

from matplotlib import pyplot

import ridge_explorer as rx

HERE = Path(__file__).parent
page = (HERE.parent / "rigs.md").read_text(encoding="utf-8")
made: dict = {}
exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), made)

figures = {"loop": rx.figures.actuator(made["loop"])}
for name, curves in {"curves": "free blocked work", "bender": "rise push lifting"}.items():
    figures[name], axes = pyplot.subplots(1, 3, figsize=(9, 2.6), layout="constrained")
    for curve, ax in zip(curves.split(), axes, strict=True):
        rx.figures.actuator(made[curve], ax=ax)
for name in ("cantilever", "bulge", "arch", "torsion", "bending"):
    figures[name], ax = pyplot.subplots(figsize=(5.6, 2.8), layout="constrained")
    rx.figures.shape(made[name], azimuth=-1.2, elevation=0.35, ax=ax)
(HERE / "rigs").mkdir(exist_ok=True)
for name, figure in figures.items():
    figure.savefig(HERE / "rigs" / f"{name}.webp", dpi=105, pil_kwargs={"quality": 80})
