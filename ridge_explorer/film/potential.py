"""The potential energy of a film on one mesh: the sum of its terms."""

from __future__ import annotations

import functools
import operator
from dataclasses import dataclass

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.contact.pairs import Pairs
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.film.rest_state import RestState
from ridge_explorer.film.terms.contact import Contact
from ridge_explorer.film.terms.elasticity import Elasticity
from ridge_explorer.film.terms.term import Configuration, Term
from ridge_explorer.film.unknowns import Unknowns
from ridge_explorer.space.surface import Contacts

NEGLIGIBLE = 1e-6  # in G t³/R; a contact with less force is not reported


@dataclass(frozen=True, eq=False)
class State(Configuration):
    """A configuration with its `potential`, the `gradient` of that, and its `elastic` part."""

    potential: float
    gradient: Reals
    elastic: float


@dataclass(frozen=True, eq=False)
class Potential:
    """A sum of terms. Newton's method knows two of them by name, since they shape its steps.

    Attributes:
        unknowns: on which it depends.
        rest: the rest state at the points of the quadrature.
        elasticity: its strain corrects each step.
        contact: it limits each step, so that nothing is passed through.
        internal: further terms that count as the film's elastic energy.
        external: supports and loads.
    """

    unknowns: Unknowns
    rest: RestState
    elasticity: Elasticity
    contact: Contact
    internal: tuple[Term, ...] = ()
    external: tuple[Term, ...] = ()

    @property
    def elements(self) -> Elements:
        """The mesh, with its basis."""
        return self.unknowns.elements

    @property
    def terms(self) -> tuple[Term, ...]:
        """All the terms, with the elastic ones first."""
        return self.elasticity, *self.internal, *self.external, self.contact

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
        return State(**vars(at), potential=sum(energies), gradient=gradient, elastic=elastic)

    def hessian(self, at: Configuration) -> scipy.sparse.csc_array:
        """The lower triangle of the second derivative."""
        size = 3 * self.unknowns.count
        lower, *others = (
            _enlarged(x, size) for term in self.terms if (x := term.hessian(at)) is not None
        )
        if not others:
            return lower
        return lower + scipy.sparse.tril(functools.reduce(operator.add, others), format="csc")

    def forces(self, at: Configuration) -> tuple[Contacts, Reals]:
        """Every force on the film, and the couple, (3,), that is not the moment of one of them."""
        parts = [part for term in self.terms for part in term.forces(at)]
        found = Contacts(*map(np.concatenate, zip(*parts, strict=True)))
        couple = np.sum([term.couple(at) for term in self.terms], 0)
        return found.rows(np.abs(found.forces).max(1, initial=0) > NEGLIGIBLE), couple


def _enlarged(matrix: scipy.sparse.sparray, size: int) -> scipy.sparse.sparray:
    if matrix.shape[0] < size:
        matrix = matrix.copy()
        matrix.resize((size, size))
    return matrix
