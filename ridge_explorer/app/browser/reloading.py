"""Leaving the settings with the browser, so that a reload or a lost kernel costs none of them."""

from dataclasses import replace

from ridge_explorer.app.browser.page import Page
from ridge_explorer.app.controls.upload import Pieces
from ridge_explorer.app.state import address, links, script
from ridge_explorer.app.state.answers import Derived, Question
from ridge_explorer.app.state.jobs import JobQueue
from ridge_explorer.app.state.store import State
from ridge_explorer.files import saved
from ridge_explorer.sheet.patterns.field import DirectorField

LARGEST_FIELD = 30_000_000  # bytes; the finest grid takes 21 MB


def keep_in_the_address(state: State, page: Page, files: JobQueue) -> None:
    """For a dashboard: the settings go in its URL, and a field from a file in its history entry."""
    sent: bytes | None = None

    def field() -> Question:
        own = state.settings.field
        return None if own is None or links.carries(own) else (replace(own, lambda1=1.0, s0=None),)

    def publish() -> None:
        nonlocal sent
        with page.hold_sync():
            page.query = links.write(state.settings)
            page.relaunch = address.on_binder(page.address, page.query)
        if written.value is not sent:
            page.keep(sent := written.value)

    def adopt(kept: DirectorField) -> None:
        state.set(field=kept, lambda1=state.settings.lambda1, s0=state.settings.s0)

    def receive(data: bytes, name: str) -> None:
        files.call("Opening the pattern", lambda: saved.field_from(data), adopt)

    written = Derived(state, field, saved.field_as_bytes)
    page.on_msg(Pieces(state, LARGEST_FIELD, receive).take)
    state.views += [written.refresh, publish]


def keep_as_code(state: State, page: Page) -> None:
    """For a notebook: the page holds the call that opens an explorer with these settings."""

    def publish() -> None:
        if not state.chosen.working:
            page.code = script.of_settings(state.settings)

    state.views.append(publish)
