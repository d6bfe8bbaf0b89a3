"""The stored first shape, which is on screen while the solver compiles.

`python -m ridge_explorer.app.solving.start` computes it again.
"""

from pathlib import Path

from ridge_explorer.app.solving import pictures
from ridge_explorer.app.state.progress import STORED, Picture
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.files import saved
from ridge_explorer.studies.solve import solve

FILE = Path(__file__).with_suffix(".json")


def picture(settings: Settings) -> Picture | None:
    """The stored shape, if it is the one that the settings ask for."""
    usual = Settings()
    if any(
        getattr(settings, k) != getattr(usual, k)
        for k in ("mu", "n", "obstacles", "field", "method")
    ):
        return None
    shape = saved.loads(FILE.read_bytes(), trusted=True)
    assert isinstance(shape, Solution)
    return pictures.picture(shape, STORED)


if __name__ == "__main__":
    saved.save(solve(Settings().sheet, Settings().n), FILE)
