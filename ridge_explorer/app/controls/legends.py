"""Legends, as HTML for the class rx-key."""

from collections.abc import Mapping, Sequence


def swatches(colours: Mapping[str, str]) -> str:
    """Each name after a patch of its colour."""
    patches = (f'<span><i style="background:{x}"></i>{name}</span>' for name, x in colours.items())
    return " ".join(patches)


def ramp(low: str, colours: Sequence[str], high: str) -> str:
    """A colour map between the words for its two ends."""
    gradient = f"linear-gradient(90deg,{','.join(colours)})"
    return f'<span>{low}<i class="rx-ramp" style="background:{gradient}"></i>{high}</span>'
