"""The words that a newcomer cannot know, each with its meaning in one line."""

import html
import re

from ridge_explorer.space.bodies.body import Body, kind_of

TERMS = {
    "nematic": "A material whose rod-like molecules point the same way as their neighbours.",
    "director": "The direction in which the molecules were printed.",
    "activation": "Heat or light, which changes the sheet's length along the director.",
    "ridge": "A straight crease from the centre to the rim, between two flat sectors.",
    "finger": "A part of the sheet that rises off the table.",
    "lamina": "The thin upright plate that the fingers close on.",
    "virtual lamina": "The paper's unreal wall that keeps the fingers upright.",
    "pinned": "Held on the table, under the body's edge.",
    "apex": "The middle of the disk's hole, where all ridges would meet.",
    "Adam": "A method that lowers the energy in many small steps.",
    "Newton's method": "A method that closes in on a minimum in a few steps.",
    "ideal cone": "The paper's model, which has no thickness and cannot stretch.",
    "saddle": "A shape that is in balance, but that a small push would move away.",
    "hysteresis": "The sheet has one shape on the way up in μ and another on the way down.",
    "squeeze": "The force with which the fingers press on the body.",
    "softest mode": "The small motion of the shape that costs the least energy.",
    "proto-ridge": "A curve on the flat disk that becomes a straight ridge.",
    "G t³": "The unit of a film's energy: its shear modulus times its thickness cubed.",
    "mountain": "A crease that stands up, seen from the upper face.",
    "valley": "A crease that sinks in, seen from the upper face.",
}
_BY_NAME = {html.escape(name).lower(): meaning for name, meaning in TERMS.items()}
_ANY = re.compile(rf"\b({'|'.join(sorted(_BY_NAME, key=len, reverse=True))})s?\b", re.IGNORECASE)


def term(markup: str, meaning: str) -> str:
    """Markup that shows its meaning when it is pointed at, tapped or focused."""
    return f'<dfn tabindex="0" aria-description="{html.escape(meaning)}">{markup}</dfn>'


def explained(text: str) -> str:
    """Plain text as HTML, in which each of the `TERMS` has its meaning where it first appears."""
    unseen = dict(_BY_NAME)

    def mark(found: re.Match[str]) -> str:
        meaning = unseen.pop(found[1].lower(), None)
        return term(found[0], meaning) if meaning else found[0]

    return _ANY.sub(mark, html.escape(text))


def name_of_body(body: Body | None) -> str:
    """What the page calls a body."""
    return kind_of(body).replace("meshbody", "object")
