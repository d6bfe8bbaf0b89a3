"""Saying what a file became. Notes are sentences, of which the first sums the file up."""

import contextlib
import html
import inspect
import os
import warnings
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from pathlib import Path
from types import FrameType

from ridge_explorer import wording

PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"
_WARNS = ContextVar("warns", default=True)


class Doubt(str):
    """A note that the user should not miss, so Python gives it as a warning too."""


def unwarned() -> contextlib.AbstractContextManager[None]:
    """Give no warnings in this thread, for a front end that shows the notes itself."""
    return wording.setting(_WARNS, False)


def warn_of(notes: Iterable[str]) -> None:
    """Warn of the doubts among some notes, at the line of the user's own program."""
    if _WARNS.get() and (doubts := [note for note in notes if isinstance(note, Doubt)]):
        frame: FrameType | None = inspect.currentframe()
        level = 1
        while frame and frame.f_code.co_filename.startswith((PACKAGE, "<string>")):
            frame, level = frame.f_back, level + 1
        warnings.warn(" ".join(doubts), stacklevel=level)


def as_html(notes: Sequence[str], preview: str) -> str:
    """The notes beside their SVG picture, for a notebook or the app."""
    lines = "".join(
        f"<div>{'⚠ ' * isinstance(note, Doubt)}{html.escape(note)}</div>" for note in notes
    )
    return (
        '<div class="tex2jax_ignore" style="display:flex;flex-wrap:wrap;gap:4px 12px;'
        f'line-height:1.4">{preview}<div style="flex:1 1 200px">{lines}</div></div>'
    )
