"""What every tab is given to work with."""

from typing import NamedTuple

from ridge_explorer.app.browser.page import Page
from ridge_explorer.app.solving.live import Live
from ridge_explorer.app.state.jobs import JobQueue


class Services(NamedTuple):
    """The parts of an explorer that a tab may use, beside its own controls."""

    live: Live
    studies: JobQueue
    exports: JobQueue
    files: JobQueue  # saving, opening and uploads, which wait for neither of the others
    page: Page
