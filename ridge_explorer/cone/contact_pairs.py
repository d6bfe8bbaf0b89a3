"""Choosing which ridge may press on which sector, between the solver's compiled calls.

With these *pairs* fixed the problem is smooth, so they are chosen in NumPy. A pair that bears a
force takes one of a fixed number of *slots*. A sheet that is clear of itself has no pairs.
"""

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.arrays import Reals
from ridge_explorer.cone.contact.self_contact import Pairs, pair
from ridge_explorer.cone.problem import SelfContact, State, padded

SLOTS = (10, 24, 56, 104, 200)  # each size compiles once
CLEAR = 0.02  # with every pair this far apart and unloaded, the sheet has let go of itself


def paired(state: State, ridges: Reals, *, grow: bool = True, repair: bool = False) -> State:
    """The state with the pairs that its `ridges` now call for. Each force stays with its ridge.

    With `grow`, slots are added if they are nearly full. `repair` is for a sheet that came to rest
    with the usual pairs and yet crosses itself: it keeps the loaded ones and adds the crossings.
    """
    problem, pose, multipliers = state
    n, rows = int(problem.n), problem.capacity
    loaded = None
    if repair and problem.self_contact is not None:
        sectors, sides = problem.self_contact.pairs
        loaded = Pairs(sectors, sides * (multipliers.contact[:, -2:] > 0))
    found = pair(ridges[:n], pose.folds[:n], problem.walls.compartments[:n], loaded)
    pairs = Pairs(padded(found.sectors, rows), padded(found.sides, rows))
    forces = np.zeros((rows, 2))
    if problem.self_contact is not None:
        old, before = multipliers.contact[:, -2:], problem.self_contact.pairs.sectors
        same = (pairs.sectors[:, :, None] == before[:, None]) & (pairs.sides != 0)[..., None]
        forces = (same * old[:, None]).sum(2)
        forces[:, 0] += (~same.any(1) * old).sum(1)
        forces *= pairs.sides != 0
    slots = slots_for(forces)[: None if grow else max(problem.slots, SLOTS[1])]
    contact = np.concatenate([multipliers.contact[:, : problem.fixed_columns], forces], 1)
    return _with_contacts(state, SelfContact(pairs, slots), contact)


def slots_for(forces: Reals) -> Reals:
    """An array whose length, one of `SLOTS`, has room for the nonzero `forces` and some more."""
    needed = 1.1 * np.count_nonzero(forces) + 1
    return np.zeros(next((size for size in SLOTS if size >= needed), SLOTS[-1]))


def keep_strongest(state: State) -> State:
    """The state with only its strongest self-contacts.

    Two layers that lie on each other touch at many ridges, but a few of those hold them nearly
    as well, and the steps are then far cheaper. The rest come back as the shape settles.
    """
    problem, _, multipliers = state
    if problem.self_contact is None or problem.slots <= SLOTS[1]:
        return state
    contact = np.array(multipliers.contact)
    forces = contact[:, -2:]
    forces[forces <= np.sort(forces, axis=None)[-SLOTS[1] // 2]] = 0
    return _with_contacts(state, problem.self_contact._replace(slots=np.zeros(SLOTS[1])), contact)


def unpaired(state: State) -> State:
    """The state with no self-contact."""
    return _with_contacts(state, None, state.multipliers.contact[:, : state.problem.fixed_columns])


def _with_contacts(state: State, self_contact: SelfContact | None, forces: Reals) -> State:
    problem = state.problem._replace(self_contact=self_contact)
    return State(problem, state.pose, state.multipliers._replace(contact=forces))


def is_clear(state: State, ridges: Reals) -> bool:
    """True if the sheet is well clear of itself."""
    return not state.multipliers.contact[:, -2:].any() and _gaps(state, ridges).min() > CLEAR


def solves_both(old: State, new: State, ridges: Reals) -> bool:
    """True if an answer with the `old` pairs is an answer with the `new` ones too."""
    return _loaded_pairs(old) == _loaded_pairs(new) and bool(
        _gaps(new, ridges).min() > -tolerances.NEWTON
    )


def _gaps(state: State, ridges: Reals) -> Reals:
    assert state.problem.self_contact is not None
    return state.problem.self_contact.pairs.gaps(ridges[: state.problem.n])


def _loaded_pairs(state: State) -> set[tuple[int, int]]:
    assert state.problem.self_contact is not None
    ridge, column = np.nonzero(state.multipliers.contact[:, -2:] > 0)
    return set(zip(ridge, state.problem.self_contact.pairs.sectors[ridge, column], strict=True))
