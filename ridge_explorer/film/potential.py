"""The potential energy of a film on one mesh: the sum of its terms."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film import rigidity
from ridge_explorer.film.contact.pairs import Pairs
from ridge_explorer.film.matrices import Symmetric
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.film.rest_state import RestState
from ridge_explorer.film.terms.contact import Contact
from ridge_explorer.film.terms.elasticity import Elasticity
from ridge_explorer.film.terms.friction import Friction
from ridge_explorer.film.terms.term import Configuration, Term
from ridge_explorer.film.unknowns import TURNS, Unknowns
from ridge_explorer.space.surface import Contacts

NEGLIGIBLE = 1e-6  # in G t³/R; a contact with less force is not reported


@dataclass(frozen=True, eq=False)
class State(Configuration):
    """A configuration with its `potential`, the `gradient` of that, and its `elastic` part.

    What would strain a free object is not in the gradient, but is its `body_stress`.
    """

    potential: float
    gradient: Reals
    elastic: float
    body_stress: Reals | None = None


@dataclass(frozen=True, eq=False)
class Potential:
    """A sum of terms. Newton's method knows three of them by name, since they shape its steps.

    Attributes:
        unknowns: on which it depends.
        rest: the rest state at the points of the quadrature.
        elasticity: its strain corrects each step.
        contact: it limits each step, so that nothing is passed through.
        internal: further terms that count as the film's elastic energy.
        external: supports and loads.
        friction: it is renewed between the steps.
    """

    unknowns: Unknowns
    rest: RestState
    elasticity: Elasticity
    contact: Contact
    internal: tuple[Term, ...] = ()
    external: tuple[Term, ...] = ()
    friction: Friction | None = None

    @property
    def elements(self) -> Elements:
        """The mesh, with its basis."""
        return self.unknowns.elements

    @property
    def terms(self) -> tuple[Term, ...]:
        """All the terms, with the elastic ones first."""
        rough = [self.friction] if self.friction else []
        return self.elasticity, *self.internal, *self.external, self.contact, *rough

    def state(self, values: Reals, near: Pairs | None = None) -> State:
        """Evaluate it at these values of the unknowns. Only pairs `near`, if given, can touch."""
        positions, shape = self.unknowns.positions(values), values[: self.elements.basis.size]
        touching = self.contact.touching(positions, near)
        at = Configuration(values, shape, self.elasticity.jets(values), None, positions, *touching)
        energies, gradient = [], np.zeros(values.shape)
        for term in self.terms:
            energy, part = term.evaluate(at)
            energies.append(energy)
            gradient[: len(part)] += part
        elastic = sum(energies[: 1 + len(self.internal)])
        found = State(**vars(at), potential=sum(energies), gradient=gradient, elastic=elastic)
        if self.unknowns.moves != TURNS:
            return found
        stress = rigidity.stress_of(turn := values[-3:] + np.eye(3), gradient[-3:])
        gradient[-3:] -= stress @ turn
        return replace(found, body_stress=stress)

    def hessian(self, at: State) -> Symmetric:
        """The second derivative."""
        parts = [x for term in self.terms if (x := term.hessian(at)) is not None]
        if at.body_stress is not None:
            least, size = self.contact.stiffness * self.unknowns.body_radius**2, at.unknowns.size
            most = max([least, *(x.diagonal()[-9:].max() for x in parts if x.shape[0] == size)])
            parts.append(rigidity.hessian(at.unknowns[-3:] + np.eye(3), at.body_stress, most, size))
        return Symmetric(parts)

    def forces(self, at: Configuration) -> tuple[Contacts, Reals]:
        """Every force on the film, and the couple, (3,), that is not the moment of one of them."""
        parts = [part for term in self.terms for part in term.forces(at)]
        found = Contacts(*map(np.concatenate, zip(*parts, strict=True)))
        couple = np.sum([term.couple(at) for term in self.terms], 0)
        return found.rows(np.abs(found.forces).max(1, initial=0) > NEGLIGIBLE), couple
