"""What every model's solution is, and the functions through which the layers above read one."""

import copy
from abc import abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

from ridge_explorer import checks
from ridge_explorer.sheet.patterns import Sheet
from ridge_explorer.sheet.specimen import Elastic, Specimen
from ridge_explorer.solving.status import Stability, Status
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.space.surface import Contacts, Surface

S = TypeVar("S", bound="Shape")
MOST_SHAPES = 100_000


class Stage(NamedTuple):
    """A stretch of the way by which a solve reached its shape.

    Attributes:
        action: what the solver did, in a few words.
        mu: where it ended.
        iterations: the steps that it took.
    """

    action: str
    mu: float
    iterations: int


class Shape(Elastic):
    """A folded sheet of any model. A subclass is a frozen dataclass."""

    sheet: Sheet
    obstacles: Obstacles
    energy: float
    status: Status
    stability: Stability
    _designed_for: tuple[Specimen, float] | None

    @property
    def converged(self) -> bool:
        """True if the optimality conditions hold and the sheet does not cross itself."""
        return self.status is Status.CONVERGED

    @property
    @abstractmethod
    def mu(self) -> float:
        """The activation."""

    @abstractmethod
    def _surface(self) -> Surface: ...

    @abstractmethod
    def _surface_with_hole(self, specimen: Specimen) -> Surface: ...

    @abstractmethod
    def _surface_with_fields(self) -> Surface: ...

    @abstractmethod
    def _contacts(self) -> Contacts: ...

    @abstractmethod
    def _unit_energy_j(self, specimen: Specimen) -> float: ...

    @abstractmethod
    def _resolution(self) -> tuple[int, float]: ...

    @abstractmethod
    def _least_curvature(self) -> float: ...

    @abstractmethod
    def _summary(self) -> dict[str, str]: ...


def surface_of(shape: Shape) -> Surface:
    """The middle surface, on the model's own mesh."""
    return shape._surface()


def surface_with_hole(shape: Shape, specimen: Specimen) -> Surface:
    """The part of the surface that can be given the specimen's thickness."""
    return shape._surface_with_hole(specimen)


def surface_with_fields(shape: Shape) -> Surface:
    """The surface, fine enough to carry the deformed "director" as a field of its cells."""
    return shape._surface_with_fields()


def contacts_of(shape: Shape) -> Contacts:
    """Where a shape is touched. A force of 1 is `unit_energy_j` per disk radius."""
    return shape._contacts()


def unit_energy_j(shape: Shape, specimen: Specimen) -> float:
    """The joules in one unit of the model's energy."""
    return shape._unit_energy_j(specimen)


def resolution_of(shape: Shape) -> tuple[int, float]:
    """The number of elements round the sheet, and the angle that each spans."""
    return shape._resolution()


def least_curvature(shape: Shape) -> float:
    """The second derivative of the energy along the softest mode."""
    return shape._least_curvature()


def summary_of(shape: Shape) -> dict[str, str]:
    """The main numbers and verdicts, as text."""
    return shape._summary()


def design_setting(shape: Shape) -> tuple[Specimen, float] | None:
    """The specimen and the friction that a design's shape is for."""
    return shape._designed_for


def with_design_setting(shape: S, specimen: Specimen, friction: float) -> S:
    """The shape, marked as that of a design."""
    marked = copy.copy(shape)
    object.__setattr__(marked, "_designed_for", (specimen, friction))
    return marked


def listed(shapes: S | Iterable[S]) -> list[S]:
    """One shape or several, as a list that is not empty."""
    given: Any = [shapes] if isinstance(shapes, Shape) else shapes
    items = checks.several("shapes", given, MOST_SHAPES) if isinstance(given, Iterable) else []
    if not items or not all(isinstance(item, Shape) for item in items):
        checks.refuse("shapes", shapes, "a Solution or a sequence of them")
    return items


def warning(shape: Shape) -> str:
    """The words with which every file and figure marks a shape that is no answer, or ""."""
    return "" if shape.converged else f"NOT CONVERGED ({shape.status.value})"


def caption(shape: Shape) -> str:
    """One line of ASCII that says what a shape is, and first of all if it is no answer."""
    energy = f"F_r = {shape.energy:.10g}" if shape.converged else warning(shape)
    return f"{energy}, mu = {shape.mu:.10g}, N = {resolution_of(shape)[0]}"
