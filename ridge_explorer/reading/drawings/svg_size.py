"""How large an SVG is: by its own width, or by the pixel of the program that wrote it."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ridge_explorer.reading.drawings import svg_style
from ridge_explorer.reading.drawings.marks import BROWSER, ILLUSTRATOR, OLD_INKSCAPE, Scale
from ridge_explorer.reading.notes import Doubt

INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"


class Page(NamedTuple):
    """The outermost viewport of an SVG."""

    size: tuple[float, float] | None  # its width and height in pixels, if the file gives them
    box: tuple[float, ...] | None  # its viewBox
    dpi: float  # pixels to an inch
    scale: Scale  # of a pixel
    is_drawn: bool  # a drawing program wrote it


def view_box(element: Element) -> tuple[float, ...] | None:
    """The x, y, width and height of an element's viewBox, if it has a valid one."""
    numbers = re.findall(r"[-+]?\d*\.?\d+(?:[eE][-+]?\d+)?", element.get("viewBox", ""))
    box = tuple(map(float, numbers))
    return box if len(box) == 4 and min(box[2:]) > 0 else None


def page_of(root: Element, text: str) -> Page:
    """The page of a document, whose whole `text` has the comments that name its program."""
    dpi, program = _program(root, text)
    box, texts = view_box(root), [root.get(name, "") for name in ("width", "height")]
    width, height = (svg_style.length(x, 0, dpi or BROWSER) for x in texts)
    if box and (width > 0) != (height > 0):
        width, height = width or height * box[2] / box[3], height or width * box[3] / box[2]
    sized = width > 0 and height > 0
    size = (width, height) if sized else (box[2], box[3]) if box else None
    units = [getattr(svg_style.first_token(x), "lower_unit", "") for x in texts]
    pixel, likely = 25.4 / (dpi or BROWSER), ("pt", "px", "mm", "px90", "in")
    if sized and box and any(unit in svg_style.INCHES for unit in units):
        scale = Scale(pixel, f"Its page is {width * pixel:.4g} × {height * pixel:.4g} mm.")
    elif program and dpi:
        scale = Scale(pixel, f"Its unit is the pixel of {program}, 1/{dpi} inch.")
    elif program:
        note = f"It is in pixels, whose size depends on the program. {program}"
        scale = Scale(None, note, likely)
    elif box and not sized:
        scale = Scale(None, "It has a viewBox, but no width in a unit, so no size.", likely)
    else:
        note = "It is in pixels, which are taken to be a browser's, 1/96 inch."
        scale = Scale(pixel, note if sized else Doubt(f"It states no size. {note}"))
    return Page(size, box, dpi or BROWSER, scale, bool(program))


def _program(root: Element, text: str) -> tuple[int | None, str]:
    """The pixels to an inch and the program's name; or None, and why the program is not sure."""
    illustrator = re.search(r"Generator: Adobe Illustrator|ns\.adobe\.com/AdobeIllustrator", text)
    version = re.match(r"(\d+)\.(\d+)", root.get(f"{INKSCAPE}version", ""))
    if version and illustrator:
        return None, "Both Illustrator (pt) and Inkscape have saved it."
    if version:
        old = tuple(map(int, version.groups())) < (0, 92)
        return OLD_INKSCAPE if old else BROWSER, f"Inkscape {version[0]}"
    if illustrator:
        return ILLUSTRATOR, "Illustrator"
    if "Created with Inkscape" in text:
        return None, "Inkscape wrote it, whose pixel was px90 before version 0.92 and is now px."
    if "data-name" in root.attrib or re.fullmatch(r"Layer_\d+", root.get("id", "")):
        return None, "It looks like Illustrator's, whose pixel is pt, but does not say so."
    return BROWSER, ""
