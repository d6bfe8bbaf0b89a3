"""How to read the picture."""

import html

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.terms import TERMS, explained
from ridge_explorer.app.tabs.services import Services

CONE = (
    "A thin disk of nematic polymer is printed with a spiral of angle α. Activation changes its "
    "length along the spiral by the factor λ₁, so that one turn round its centre becomes μ turns. "
    "Cut into N flat sectors, it takes the folds of least energy. Drag μ to fold it, and drag the "
    "picture to turn it."
)
FILM = (
    "A real film has thickness, and saves bending by stretching a little. So it stores less energy "
    "than the ideal cone, touches later and squeezes less. Bench has its layers, its "
    "outline and pattern, and what holds it. Draw on the flat sheet, or start from the Gallery."
)
SOURCES = {
    "cone": "The model is that of A. Pedrini and E. G. Virga, <em>Ridge approximation for thin "
    "nematic polymer networks</em>. These shapes are converged minima, and some differ from its "
    "figures.",
    "film": "The model is a non-Euclidean plate. The ± is the error of its mesh, as a finer one "
    "shows it. The shape is the stable one that activation from flat leads to; there may "
    "be others.",
}
WORDS = {
    "cone": ("director", "finger", "lamina", "virtual lamina", "pinned", "Adam"),
    "film": ("director", "ideal cone", "lamina", "virtual lamina", "pinned", "Newton's method"),
}
FURTHER = ("nematic", "activation", "ridge", "mountain", "valley", "apex", "squeeze")
NUMBERS = {
    "F<sub>r</sub>": "The fold energy: the sum of the squared fold angles.",
    "E": "The same energy, scaled so that it hardly depends on N.",
}


def build(ui: Controls, services: Services) -> Widget:
    """The tab."""
    pages = {"cone": _page("cone", CONE, NUMBERS), "film": _page("film", FILM, {})}
    return ui.markup(lambda: pages[ui.state.settings.model])


def _page(model: str, story: str, numbers: dict[str, str]) -> str:
    words = {name: TERMS[name] for name in WORDS[model]} | numbers
    further = {name: TERMS[name] for name in FURTHER}
    rows = _rows(words) + _rows(further, ' class="rx-further"')  # for a tall window
    return f"<p>{explained(story)}</p><dl>{rows}</dl><p><small>{SOURCES[model]}</small></p>"


def _rows(words: dict[str, str], look: str = "") -> str:
    return "".join(f"<dt{look}>{k}</dt><dd{look}>{html.escape(x)}</dd>" for k, x in words.items())
