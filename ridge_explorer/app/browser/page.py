"""What only the browser can do: sizes, clicks on the canvas, downloads and the clipboard."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ridge_explorer.app.state.links import OF_THE_SERVER

HERE = Path(__file__).parent
SCRIPTS = ("pieces.js", "connection.js", "reading.js", "view.js", "page.js")


class Page(anywidget.AnyWidget):
    """An invisible widget inside the explorer. page.js is its other half."""

    _esm = "".join((HERE / name).read_text(encoding="utf-8") for name in SCRIPTS)
    _css = (HERE / "page.css").read_text(encoding="utf-8")

    canvas_size = traitlets.List([0, 0, 1]).tag(sync=True)  # width, height, pixel ratio
    dark = traitlets.Bool(False).tag(sync=True)
    scene_models = traitlets.Dict().tag(sync=True)  # the ids of the "scene" and of its "orbit"
    turning = traitlets.Bool(False).tag(sync=True)
    address = traitlets.Unicode().tag(sync=True)  # of a dashboard, with no query; else empty
    # The ways back to the same settings, should the kernel be lost.
    query = traitlets.Unicode().tag(sync=True)
    relaunch = traitlets.Unicode().tag(sync=True)  # a link that starts a new server, on Binder
    code = traitlets.Unicode().tag(sync=True)
    of_the_server = traitlets.List(list(OF_THE_SERVER)).tag(sync=True)

    def __init__(self) -> None:
        super().__init__()
        self._uses: list[int] = []
        self.on("used", self._uses.append)
        self.on("ping", lambda: self.send({"order": "pong"}))

    def answer(self) -> None:
        """Tell the browser that the page now reflects what was last done on it."""
        while self._uses:
            self.send({"order": "answer", "use": self._uses.pop(0)})

    def on(self, event: str, action: Callable[..., None]) -> None:
        """Call `action` with the arguments of each such event of the browser."""

        def receive(_: object, message: Any, buffers: object) -> None:
            if message["event"] == event:
                action(*message["arguments"])

        self.on_msg(receive)

    def download(self, name: str, data: bytes) -> None:
        """Hand the visitor a file. It goes over the widget's own socket, so it needs no URL."""
        self.send({"order": "download", "name": name}, [data])

    def keep(self, settings: bytes | None, uploads: bytes | None) -> None:
        """Leave settings with the browser, which sends them back after a reload.

        It keeps the `uploads` that it has unless it is given others. With no `settings` it forgets.
        """
        self.send({"order": "keep"}, [x for x in (settings, uploads) if x])

    def snapshot(self) -> None:
        """Hand the visitor the scene as a large PNG."""
        self.send({"order": "snapshot"})

    def copy(self, text: str) -> None:
        """Put text on the clipboard, where the browser allows it."""
        self.send({"order": "copy", "text": text})
