"""`Gripper`: the answer of `design_gripper`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ridge_explorer.film.definition import Film
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.space.bodies.body import bounds_of
from ridge_explorer.studies.grip import Grip

_WORDS = {"alpha_deg": ("α", "°"), "lambda1": ("λ₁", ""), "thickness_mm": ("thickness", " mm")}


@dataclass(frozen=True, eq=False)
class Gripper:
    """A disk that holds an object, pinned along a diameter to a flat backing.

    Attributes:
        weight_g: the object's.
        shape: the film, closed from flat on the object held still. None if no film was found.
        grip: that shape's grip.
        holds_g: the weight that can hang in it: the least of `trials_g`.
        tolerances: for "alpha_deg", "lambda1" and "thickness_mm", the errors below and above with
            which a film from flat still holds the object. Each was tried alone.
        fault: why there is no film, or why the tolerances are not all there.
        trials_g: what could hang there, on the default mesh and on one over twice as fine.
    """

    weight_g: float
    shape: FilmSolution | None = None
    grip: Grip | None = None
    holds_g: float = 0.0
    tolerances: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    fault: str = ""
    trials_g: tuple[float, ...] = ()

    @property
    def film(self) -> Film | None:
        """What to make."""
        return self.shape.film if self.shape else None

    @property
    def gap_mm(self) -> float:
        """From the backing to the object."""
        if not (self.shape and (body := self.shape.obstacles.body)):
            return math.nan
        return float(bounds_of(body)[0, 2] * self.shape.film.specimen.radius_mm)

    @property
    def message(self) -> str:
        """The answer in words, with its warnings."""
        if not (self.film and self.grip):
            return self.fault
        pattern, own = self.film.pattern, self.film.specimen
        assert isinstance(pattern, Hedgehog)
        errors = ", ".join(
            f"{_WORDS[name][0]} from {less:.2g} to +{more:.2g}{_WORDS[name][1]}".replace("-", "−")
            for name, (less, more) in self.tolerances.items()
        )
        tried = " and ".join(f"{x:.2g}" for x in self.trials_g)
        sentences = [
            f"Print α = {math.degrees(pattern.alpha):.3g}° on a disk of the radius "
            f"{own.radius_mm:g} mm and the thickness {own.thickness_mm:g} mm, with a hole of the "
            f"radius {own.core_mm:g} mm. Hold it on a flat backing along one diameter, where it "
            "must be free to slide lengthwise, and bring the backing to "
            f"{self.gap_mm:.3g} mm from the object. At a friction of {self.grip.friction:g} it "
            f"holds {self.holds_g:.2g} g, which is {self.holds_g / self.weight_g:.1f} times the "
            "weight.",
            f"Two meshes gave {tried} g." * (len(self.trials_g) > 1),
            f"It still holds with any one of these errors: {errors}." * bool(errors),
            self.fault,
            *self.grip.warnings,
        ]
        return " ".join(filter(None, sentences))

    def __repr__(self) -> str:
        return f"<Gripper: {self.message}>"
