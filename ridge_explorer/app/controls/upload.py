"""Uploads of any allowed size. One large message would drop the socket with no word of why."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ridge_explorer import storage
from ridge_explorer.app.state.store import State

HERE = Path(__file__).parent
SENDER = (HERE.parent / "browser" / "pieces.js").read_text(encoding="utf-8")


class Pieces:
    """Joins the pieces that pieces.js sends, and hands the bytes and their name to `use`."""

    def __init__(self, state: State, largest: int, use: Callable[[bytes, str], None]) -> None:
        self._state, self._largest, self._use = state, largest, use
        self._received = bytearray()

    def take(self, widget: object, message: Any, buffers: list[memoryview]) -> None:
        """Handle a widget's message."""
        if message["event"] != "piece":
            return
        with self._state.using(widget):
            del self._received[message["offset"] :]
            size = max(message["size"], len(self._received) + sum(map(len, buffers)))
            storage.check_size(size, self._largest)
            self._received.extend(b"".join(buffers))
            if len(self._received) == size:
                data = bytes(self._received)
                self._received.clear()
                self._use(data, str(message["name"])[:200])


class Upload(anywidget.AnyWidget):
    """A button that hands a file's bytes and its name to `use`."""

    _esm = SENDER + (HERE / "upload.js").read_text(encoding="utf-8")

    label = traitlets.Unicode().tag(sync=True)
    tip = traitlets.Unicode().tag(sync=True)
    largest = traitlets.Int().tag(sync=True)

    def __init__(
        self, state: State, label: str, tip: str, largest: int, use: Callable[[bytes, str], None]
    ) -> None:
        super().__init__(label=label, tip=tip, largest=largest)
        self.on_msg(Pieces(state, largest, use).take)
