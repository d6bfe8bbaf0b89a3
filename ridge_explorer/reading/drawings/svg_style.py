"""The style of an SVG element. cssselect2 matches the selectors, and tinycss2 parses the values."""

import re
from typing import Any, NamedTuple

import cssselect2
import tinycss2
from tinycss2 import color4

Style = dict[str, str]

INHERITED = {
    "fill": "",  # black; it is left empty to tell that the file says nothing
    "fill-opacity": "1",
    "fill-rule": "nonzero",
    "clip-rule": "nonzero",
    "stroke": "none",
    "stroke-opacity": "1",
    "stroke-width": "",  # likewise 1
    "stroke-dasharray": "none",
    "color": "black",
    "visibility": "visible",
}
OWN = {
    "display": "inline",
    "opacity": "1",
    "clip-path": "none",
    "mask": "none",
    "mask-type": "luminance",
    "overflow": "hidden",
    "transform": "",
    "transform-origin": "",
    "transform-box": "",
    "vector-effect": "none",
}
WHITE = 0.97  # of full brightness in each channel; so pale a paint looks like the page
INCHES = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "q": 1 / 101.6, "pt": 1 / 72, "pc": 1 / 6}
FONT_SIZE = 16  # pixels, a browser's default


class Paint(NamedTuple):
    """A colour, with channels from 0 to 1. That of a gradient or a pattern is None."""

    rgb: tuple[float, ...] | None
    alpha: float

    @property
    def is_white(self) -> bool:
        """True if it looks like the page."""
        return self.rgb is not None and min(self.rgb) >= WHITE

    @property
    def name(self) -> str:
        """As in "#ff0000", or "" for a gradient."""
        return "#" + "".join(f"{round(255 * x):02x}" for x in self.rgb) if self.rgb else ""


class Cascade:
    """The style sheets of a document, and the ids of its gradients and patterns."""

    def __init__(self, sheets: list[str], servers: set[str]) -> None:
        self._matcher, self._servers = cssselect2.Matcher(), servers
        for sheet in sheets:
            self._add(tinycss2.parse_stylesheet(sheet, skip_comments=True, skip_whitespace=True))

    def _add(self, rules: list[Any]) -> None:
        for rule in rules:
            if rule.type == "qualified-rule":
                try:
                    selectors = cssselect2.compile_selector_list(rule.prelude)
                except cssselect2.SelectorError:  # a browser drops such a rule too
                    continue
                for selector in selectors:
                    self._matcher.add_selector(selector, _declarations(rule.content))
            elif _is_for_screens(rule):
                self._add(tinycss2.parse_rule_list(rule.content, True, True))

    def style(self, element: cssselect2.ElementWrapper, parent: Style) -> Style:
        """From the parent's, the attributes, the rules and the `style`, each over the last."""
        attributes = element.etree_element.attrib
        declared = [(False, name, x) for name, x in attributes.items()]
        declared += [
            x for *_, pseudo, rule in self._matcher.match(element) for x in rule if not pseudo
        ]
        declared += _declarations(attributes.get("style", ""))
        style = {name: parent[name] for name in INHERITED} | OWN
        for _, name, value in sorted(declared, key=lambda x: x[0]):
            if name in style and (value := value.strip()):
                value = value if "(" in value else value.lower()
                value = parent[name] if value == "inherit" else value
                is_paint = name in ("fill", "stroke")
                style[name] = self._paint(value, style[name]) if is_paint else value
        return style

    def _paint(self, text: str, before: str) -> str:
        """A link to no gradient gives way to the colour after it. A misspelt colour is dropped."""
        if link := re.match(r"""url\(\s*["']?#?(.*?)["']?\s*\)(.*)""", text):
            return text if link[1] in self._servers else link[2].strip().lower() or "none"
        return text if text in ("none", "currentcolor") or colour(text) else before


def _is_for_screens(rule: Any) -> bool:
    is_media = rule.type == "at-rule" and rule.lower_at_keyword == "media" and rule.content
    return bool(is_media) and tinycss2.serialize(rule.prelude).strip().lower() in ("all", "screen")


def _declarations(source: Any) -> list[tuple[bool, str, str]]:
    """Whether each is important, its name, and its value."""
    parsed = tinycss2.parse_blocks_contents(source, skip_comments=True, skip_whitespace=True)
    return [
        (x.important, x.lower_name, tinycss2.serialize(x.value))
        for x in parsed
        if x.type == "declaration"
    ]


def first_token(text: str) -> Any:
    """The first CSS value in a text, or None."""
    tokens = tinycss2.parse_component_value_list(text, skip_comments=True)
    return next((x for x in tokens if x.type != "whitespace"), None)


def colour(text: str) -> Paint | None:
    """A CSS colour, or None for any other text."""
    parsed = color4.parse_color(token) if (token := first_token(text)) else None
    if not isinstance(parsed, color4.Color):
        return None
    rgb = parsed.to("srgb").coordinates if parsed.space in ("srgb", "hsl", "hwb") else None
    return Paint(rgb and tuple(min(max(x or 0, 0), 1) for x in rgb), parsed.alpha)


def paint(style: Style, name: str, opacity: float) -> Paint | None:
    """The "fill" or the "stroke", or None if it does not show at this `opacity` of its groups."""
    text = style["color"] if style[name] == "currentcolor" else style[name] or "black"
    solid = Paint(None, 1.0) if text.startswith("url") else colour(text)
    alpha = solid.alpha * share(style[f"{name}-opacity"]) * opacity if solid else 0
    return solid._replace(alpha=alpha) if solid and alpha > 1 / 510 else None


def share(text: str) -> float:
    """An opacity."""
    return min(max(length(text, 1, 1, 1), 0), 1)


def length(text: str | None, whole: float, dpi: float, default: float = 0.0) -> float:
    """In pixels, of which there are `dpi` to the inch. A percentage is of the `whole`."""
    token = first_token(text or "")
    match token and token.type:
        case "number":
            return float(token.value)
        case "percentage":
            return float(token.value * whole / 100)
        case "dimension":
            own = {"px": 1, "em": FONT_SIZE, "rem": FONT_SIZE, "ex": FONT_SIZE / 2}
            sizes = own | {unit: dpi * size for unit, size in INCHES.items()}
            if token.lower_unit in sizes:
                return float(token.value * sizes[token.lower_unit])
    return default
