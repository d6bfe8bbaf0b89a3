"""What every tab is given to work with."""

from typing import NamedTuple

from ridge_explorer.app.errands import Errands
from ridge_explorer.app.live import Live
from ridge_explorer.app.page import Page


class Bench(NamedTuple):
    """The parts of an explorer that a tab may use, beside its own controls."""

    live: Live
    studies: Errands
    exports: Errands
    files: Errands  # saving, opening and uploads, which wait for neither of the others
    page: Page
