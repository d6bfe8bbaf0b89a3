"""Leaving the settings with the browser, so that no reload, lost kernel or slip costs any."""

from dataclasses import replace

from ridge_explorer.app.browser.page import Page
from ridge_explorer.app.controls.upload import Pieces
from ridge_explorer.app.state import address, document, links, script
from ridge_explorer.app.state.answers import Derived, Question
from ridge_explorer.app.state.jobs import JobQueue
from ridge_explorer.app.state.restoring import LASTING
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.app.state.store import State

LARGEST = 60_000_000  # bytes; the finest grid takes 21 MB


class _Uploads:
    """The large ones among some settings. It is equal to another while none of them changes."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.names = settings, document.large(settings)
        values = {name: getattr(settings, name) for name in self.names}
        if field := values.get("field"):  # the other settings have its stretch
            values["field"] = replace(field, lambda1=1.0, s0=None, nu=1.0), settings.model
        self._values = values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Uploads) and self._values == other._values

    def as_bytes(self) -> bytes:
        return document.as_bytes(self.settings, self.names)


def keep_in_the_address(state: State, page: Page, files: JobQueue) -> None:
    """For a dashboard: the settings go in its URL. If they do not fit, its history entry has them.

    There they are two lines, so that the one with the uploads is sent only when one changes.
    """
    sent: tuple[bytes | None, bytes | None] = None, None

    def uploads() -> Question:
        return (_Uploads(state.document),) if links.left_out(state.document) else None

    def publish() -> None:
        nonlocal sent
        own = state.document
        with page.hold_sync():
            page.query = links.write(own)
            page.relaunch = address.on_binder(page.address, page.query)
        large, rest = written.current, None
        if links.left_out(own):
            if large is None:
                return
            rest = document.as_bytes(own, [x for x in LASTING if x not in document.large(own)])
        if rest != sent[0] or large is not sent[1]:
            page.keep(rest, None if large is sent[1] else large)
            sent = rest, large

    def opened(data: bytes) -> Settings:
        rest, _, large = data.partition(b"\n")
        return document.settings_of(document.values_in(rest) | document.values_in(large))

    def receive(data: bytes, name: str) -> None:
        files.call("Opening your uploads", lambda: opened(data), state.begin_with)

    written = Derived(state, uploads, _Uploads.as_bytes)
    page.on_msg(Pieces(state, LARGEST, receive).take)
    state.views += [written.refresh, publish]
    _follow_the_keys(state, page)


def keep_as_code(state: State, page: Page) -> None:
    """For a notebook: the page holds the call that opens an explorer with these settings."""

    def publish() -> None:
        if not state.chosen.working:
            page.code = script.of_settings(state.document)

    state.views.append(publish)
    _follow_the_keys(state, page)


def _follow_the_keys(state: State, page: Page) -> None:
    """Undo and redo by the keyboard, and the presses that tell one step from the next."""

    def move(forward: bool) -> None:
        with state.using(None):
            state.redo() if forward else state.undo()

    page.on("press", lambda down: state.press(bool(down)))
    page.on("undo", move)
