"""The app's words for the arguments that messages name: the labels of its controls."""

from ridge_explorer.reading import drawings, grids, materials, scans
from ridge_explorer.space.bodies import mesh_body
from ridge_explorer.wording import Vocabulary

LABELS = {
    "alpha": "α",
    "lambda1": "λ₁",
    "mu": "μ",
    "n": "N",
    "s0": "s₀",
    "nu": "ν",
    "outline": "Outline",
    "mount": "Mount",
    "middle": "Middle goes",
    "resolution": "Resolution",
    "body": "Body",
    "virtual_lamina": "Virtual lamina",
    "table": "Table",
    "half_angle": "half-angle",
    "method": "Method",
    "radius_mm": "Radius",
    "thickness_mm": "Thickness",
    "core_mm": "Core",
    "youngs_modulus_mpa": "Modulus",
    "density_kg_m3": "Density",
    "friction": "Friction",
    "squeeze_n": "Squeeze",
    "field": "Pattern",
    "formula": "The formula",
    "openings": "Wedges",
    "hub": "Hub",
    "core": "Hole",
    "turn": "Turn",
    "weights": "Weights",
    "angles": "The angles",
    "mask": "Mask",
    "modulus_file": "“Upload its modulus…”",
    "known_nu": "Known ν",
    "whole": "Reaches the rim",
} | {
    x.name: x.label
    for reader in (drawings, grids, materials, scans, mesh_body)
    for x in reader.OPTIONS
}
SPIRAL = "The spiral of the α slider"
# The entries of the drop-down lists.
OPTIONS: dict[str, dict[str | None, str]] = {
    "method": {
        "exact": "Adam, then Newton (exact)",
        "adam": "Adam alone",
        "paper": "The paper's method",
    },
    "unit": {
        "degrees": "Degrees",
        "radians": "Radians",
        "tenths": "Tenths of a degree",
        "hundredths": "Hundredths of a degree",
        "8-bit": "8-bit grey levels",
        "16-bit": "16-bit grey levels",
    },
    "rows": {"x": "x", "y": "y", "-y": "−y, as in an image"},
    "weights": {"smooth": "The smooth sheet's", "paper": "The paper's"},
    "middle": {"up": "Up", "down": "Down"},
    "mount": {
        None: "Pins under a body, else none",
        "pins": "Pins",
        "hub": "Glued round the hole",
        "rim": "Glued round the rim",
        "none": "None",
    },
    "outline": {
        None: "Ring, or a grid's mask",
        "ring": "Ring",
        "disk": "Disk",
        "square": "Square",
        "strip": "Strip",
        "petals": "Petals",
        "mask": "The grid's mask",
    },
    "body": {None: "Nothing"},
    "field": {None: SPIRAL},
}


class Labels(Vocabulary):
    """An argument is called by the label of its control."""

    degrees = True
    film = "“Real film”"

    def name(self, argument: str) -> str:
        return LABELS.get(argument, argument)

    def choice(self, argument: str, value: object) -> str:
        if isinstance(value, bool) and argument in ("crop", "keep_origin", "whole"):  # in lists
            return f"“{self.name(argument)}: {'Yes' if value else 'No'}”"
        if isinstance(value, bool):
            return f"“{self.name(argument)}” switched {'on' if value else 'off'}"
        listed = OPTIONS.get(argument, {})
        shown = listed.get(value, value) if isinstance(value, str | None) else as_text(value)
        return f"“{self.name(argument)}: {shown}”"


def as_text(value: object) -> str:
    """A value as it is typed in a field."""
    if isinstance(value, tuple):
        return ", ".join(map(as_text, value))
    return f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)


def options(argument: str) -> dict[str, str | None]:
    """The entries of an argument's drop-down list, each with its value."""
    return {label: value for value, label in OPTIONS[argument].items()}
