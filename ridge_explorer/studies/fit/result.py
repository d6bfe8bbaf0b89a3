"""What `fit` returns: the stretches that explain some measurements, and how sure they are."""

from dataclasses import dataclass

from ridge_explorer import wording
from ridge_explorer.arrays import Reals
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.materials.material import Material

FIGURES = ("lambda1", "lambda1_error", "nu", "nu_error", "correlation", "residual_mm")
UNTOLD = 0.25  # an error in ν that leaves it as good as unknown


@dataclass(frozen=True)
class Fit:
    """The stretches that best explain some measurements, with their standard errors.

    Attributes:
        lambda1: the stretch along the director.
        nu: that across it is λ₁ to the power −ν.
        lambda1_error: it allows for ν being unknown too, and may be infinite.
        nu_error: likewise. It is 0 if ν was given.
        correlation: between the two errors.
        residual_mm: the root mean square of what is left unexplained.
        shapes: of the films, with these stretches.
        converged: False if the search was stopped, or ran out of steps.
        fits: False if the best shape misses the data by more than their errors and the mesh's can
            explain. The stretches then mean nothing.
        determined: False if the data would not fix λ₁ even with ν known.
        notes: what was assumed of the data, or left out.
    """

    lambda1: float
    nu: float
    lambda1_error: float
    nu_error: float
    correlation: float
    residual_mm: float
    shapes: tuple[FilmSolution, ...]
    converged: bool
    fits: bool = True
    determined: bool = True
    notes: tuple[str, ...] = ()

    @property
    def separable(self) -> bool:
        """True if the model fits, and the data fix λ₁ and ν each, not only a combination."""
        return self.fits and self.determined and self.nu_error < UNTOLD

    @property
    def message(self) -> str:
        """The result in words."""
        unfinished = ["The search did not converge."] * (not self.converged)
        return " ".join([self._verdict(), *unfinished, *self.notes])

    def _verdict(self) -> str:
        miss = f"by {wording.number(self.residual_mm, 2)} mm, root mean square"
        if not self.fits:
            return (
                f"The model does not fit these data: its best shape misses them {miss}, which is "
                "more than noise. Check the film's pattern, outline and thickness, the data's "
                "unit, and that they are of the film alone."
            )
        if not self.determined:
            return (
                "These data do not fix λ₁: its strain is unsure by more than a tenth. Measure "
                "more of the film, or one that buckles further."
            )
        if not self.separable:
            return (
                f"These data cannot tell λ₁ from ν. One pair that fits is λ₁ = {self.lambda1:.4f} "
                f"and ν = {self.nu:.3f}, which miss the data {miss}. Add a film with another "
                f"pattern, scan a whole one, or give {wording.name('known_nu')}."
            )
        nu = (
            f"and ν = {self.nu:.3f} ± {self.nu_error:.2g}"
            if self.nu_error
            else f"if ν = {self.nu:g}"
        )
        return (
            f"λ₁ = {self.lambda1:.4f} ± {self.lambda1_error:.2g} {nu}. They miss the data {miss}."
        )

    def __repr__(self) -> str:
        return f"<Fit: {self.message}>"


@dataclass(frozen=True, eq=False)
class MaterialFit:
    """The table of λ₁ that best explains some curvatures against a stimulus.

    For example, ``rx.fit(strip, [0.02, 0.1], at=[40, 80]).lambda1`` has two stretches.

    Attributes:
        material: over the range of `at`. Its moduli and its ν are those of the guess.
        at: the stimuli, in rising order.
        lambda1: at each.
        lambda1_error: its standard error. It takes the moduli and the sizes for exact.
        residual_per_mm: the root mean square of what is left unexplained.
        shapes: at each stimulus in rising order, of each film that was measured there.
        converged: False if the table ends before the last stimulus.
        fits: False if the films disagree by more than their errors. One film always fits.
        note: why it has not converged or is in doubt, or "".
    """

    material: Material
    at: Reals
    lambda1: Reals
    lambda1_error: Reals
    residual_per_mm: float
    shapes: tuple[FilmSolution, ...]
    converged: bool
    fits: bool
    note: str

    @property
    def message(self) -> str:
        """The result in words."""
        own = self.material
        ends = " to ".join(
            f"{own.lambda1[k]:.4f} ± {self.lambda1_error[k]:.2g} at {own.stimulus[k]:g} {own.unit}"
            for k in (0, -1)
        )
        told = (
            f"λ₁ goes from {ends}. It misses the curvatures by "
            f"{wording.number(self.residual_per_mm, 2)} /mm, root mean square."
        )
        doubt = "That is more than their errors: no one material explains all these films."
        return " ".join(filter(None, [told, doubt * (not self.fits), self.note]))

    def __repr__(self) -> str:
        return f"<MaterialFit: {self.message}>"
