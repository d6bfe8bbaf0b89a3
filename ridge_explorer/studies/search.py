"""Looking for other local minima, from many random starts at once."""

from ridge_explorer import checks
from ridge_explorer.cone.model import ConeModel
from ridge_explorer.cone.multistart import other_minima
from ridge_explorer.cone.solution import Solution
from ridge_explorer.sheet.patterns import Sheet
from ridge_explorer.solving.continuation import Continuation, reporting
from ridge_explorer.solving.progress import Interrupted, Progress, Study, collect
from ridge_explorer.solving.status import Stability
from ridge_explorer.space.obstacles import PAPER, Obstacles
from ridge_explorer.studies.solve import plan


def search(
    sheet: Sheet,
    n: int = 96,
    *,
    obstacles: Obstacles = PAPER,
    starts: int = 256,
    seed: int = 0,
    progress: Progress = False,
) -> list[Solution]:
    """The distinct local minima that `starts` random starts lead to, lowest first.

    Mirror images and rotations count as one. The shape that `solve` gives is among them if it
    is known to be a minimum. No search can prove that there is none lower.
    """
    study = searching(plan(sheet, n, obstacles), starts, seed)
    try:
        return lowest_first(collect(study, progress))
    except Interrupted as stop:
        raise Interrupted(lowest_first(stop.done)) from None


def lowest_first(shapes: list[Solution]) -> list[Solution]:
    """The shapes in order of energy."""
    return sorted(shapes, key=lambda shape: shape.energy)


def searching(model: ConeModel, starts: int, seed: int) -> Study[Solution]:
    """`search` as a study. Each minimum comes as it is found."""
    count, key = checks.whole("starts", starts, 1, 65536), checks.whole("seed", seed, 0, 2**32 - 1)
    return _searching(model, count, key)


def _searching(model: ConeModel, starts: int, seed: int) -> Study[Solution]:
    first = yield from reporting(Continuation[Solution]().to(model), (0.0, None))
    yield 0.0, first if first.stability is Stability.MINIMUM else None
    if model.mu != 1:
        yield from other_minima(model, first, starts, seed)
