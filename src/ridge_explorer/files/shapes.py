"""What every writer is given: one shape or a sweep of them."""

from collections.abc import Iterable

from ridge_explorer import checks
from ridge_explorer.solver.solution import Solution

Shapes = Solution | Iterable[Solution]
MOST_SHAPES = 100_000


def listed(shapes: object) -> list[Solution]:
    """One shape or several, as a list that is not empty."""
    if isinstance(shapes, Solution):
        return [shapes]
    items = checks.several("shapes", shapes, MOST_SHAPES) if isinstance(shapes, Iterable) else []
    if not items or not all(isinstance(item, Solution) for item in items):
        checks.refuse("shapes", shapes, "a Solution or a sequence of them")
    return items


def warning(shape: Solution) -> str:
    """The words with which every file and figure marks a shape that is no answer, or ""."""
    return "" if shape.converged else f"NOT CONVERGED ({shape.status.value})"


def caption(shape: Solution) -> str:
    """One line of ASCII that says what a shape is, and first of all if it is no answer."""
    energy = f"F_r = {shape.energy:.10g}" if shape.converged else warning(shape)
    return f"{energy}, mu = {shape.mu:.10g}, N = {shape.n}"
