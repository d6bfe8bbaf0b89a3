"""The colours and marks of the scene. The key is made from the same values."""

from typing import NamedTuple

PICKED = "#8e5bd9"
MARK_INK = "#1b1f27"
# The number by which the shader knows each kind of contact.
MARKS = {"body": 3, "self": 4, "pin": 5, "table": 6, "virtual lamina": 7, "mount": 8}


class Theme(NamedTuple):
    """What differs between the light page and the dark one. page.css has the same `backdrop`."""

    backdrop: str
    table: str
    shadow: str
    virtual_lamina: str
    ghost: str
    arrow: str


THEMES = {
    False: Theme("#ffffff", "#e6e9ef", "#6f7789", "#6b7586", "#1d4f7c", "#30343b"),
    True: Theme("#12151b", "#394150", "#0d0f14", "#aab4c5", "#9fd0ff", "#f4f4f4"),
}
