"""The Hessian, shifted until it is positive definite, as in the Levenberg–Marquardt method.

The shift is a multiple of the mass matrix, so that short steps go the way that drag would let the
film go. A tiny element that is compressed would need so much of that as to freeze the whole film.
So a large shift also stiffens the film in bending, which holds small waves as well as large ones.
"""

from ridge_explorer import tolerances
from ridge_explorer.film.matrices import Symmetric
from ridge_explorer.film.newton.cholesky import Factor
from ridge_explorer.film.potential import Potential

# Each is a multiple of the least shift.
NEUTRAL = 50  # a mode that needs no more is neutral, not unstable
MILD = 500  # up to here the shift is the mass alone
DAMPED = 1e5  # with more, any decrement is small and says nothing of the balance
DOUBLING = 1e4  # so much more doubles the bending stiffness
RAISE = 6.0  # the factor on a shift that is too small
GREATEST = 1e24  # by here the Hessian is lost in the rounding of the shift


class IndefiniteError(ArithmeticError):
    """No shift makes the Hessian definite, as where an element has collapsed."""


class Shifted:
    """One Hessian after another of a `potential`, with its shift.

    Attributes:
        shift: in multiples of the `least`.
        least: the shift that a stable minimum has, as a multiple of the mass matrix.
        hessian: the last one.
        factor: its factor, with the shift.
    """

    def __init__(self, potential: Potential, shift: float = 1.0) -> None:
        self.shift, self._rigidity = shift, potential.rest.rigidity
        self.least = tolerances.FILM_NEUTRAL * self._rigidity / potential.elements.layout.radius**4
        self.factor = Factor(potential.unknowns)
        self._metrics = potential.unknowns.mass, Symmetric([potential.elements.quadrature.bending])

    @property
    def is_neutral(self) -> bool:
        """True if no mode is plainly unstable."""
        return self.shift < NEUTRAL

    def factorise(self, hessian: Symmetric) -> bool:
        """Take the next Hessian. True if the shift had to be raised."""
        self.hessian, first = hessian, self.shift
        self.factor.prepare(hessian, *self._metrics)
        while not self._is_definite(self.shift, stiffened=True):
            if self.shift > GREATEST:
                raise IndefiniteError("The film's stiffness cannot be factorised.")
            self.shift *= RAISE
        return self.shift > first

    def tighten(self) -> None:
        """Shift by the mass alone, just past the lowest eigenvalue, for inverse iteration."""
        shift = self.shift
        while shift > MILD and not self._is_definite(shift):
            if shift > GREATEST:  # the mass of a sliver is singular in rounding
                self._is_definite(self.shift, stiffened=True)
                return
            shift *= RAISE
        for factor in (RAISE**0.5, RAISE**0.25, RAISE**0.125):
            if current := self._is_definite(shift / factor):
                shift /= factor
        if not current:
            self._is_definite(shift)
        self.shift = min(self.shift, shift)

    def _is_definite(self, shift: float, stiffened: bool = False) -> bool:
        stiffening = stiffened * self._rigidity * max(0.0, shift - MILD) / DOUBLING
        return self.factor.factorise(1.0, shift * self.least, stiffening)
