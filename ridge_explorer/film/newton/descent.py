"""Minimising a film's potential by Newton's method, along paths that pass through nothing.

Stretching is (R/t)² times stiffer than bending, and a step that bends also stretches at second
order. Two devices keep that from shortening the steps. Each trial is corrected, with the same
factor, until its strain is what the linear model predicted. And the Hessian takes its stress from
that prediction, not from the shape (mixed integration points: Magisano, Leonetti and Garcea, 2017).

The Hessian is shifted by a multiple of the mass matrix until it is positive definite, as in the
Levenberg–Marquardt method. A shape that needs no more than the least shift is a stable minimum.
"""

from dataclasses import replace

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.arrays import Reals
from ridge_explorer.film.contact import proximity
from ridge_explorer.film.contact.gaps import TABLE, VIRTUAL_LAMINA
from ridge_explorer.film.newton import modes
from ridge_explorer.film.newton.lagging import Lagging
from ridge_explorer.film.newton.cholesky import Factor
from ridge_explorer.film.newton.modes import steepest_slope
from ridge_explorer.film.newton.subproblem import Subproblem
from ridge_explorer.film.potential import Potential, State
from ridge_explorer.film.unknowns import TURNS
from ridge_explorer.solving.model import log

STEEPEST_STEP = 0.5  # the most by which one step may change a slope
CORRECTIONS = 3  # of a trial, for its second-order strain
HALVINGS = 10  # of a step, in the line search
CONTACT_ROUNDS = 4  # of a trial, for the gaps that it closes
NEUTRAL_SHIFTS = 50  # times the least shift; a mode that needs no more is neutral, not unstable
DAMPED_SHIFTS = 1e5  # likewise; with more, any decrement is small and says nothing of the balance
STALLS = 3  # steps in a row that gain next to nothing
SLIP = 0.01  # radii; the work of friction over this counts in the scale of the energy
# Of the skin: how far a step must close a gap to foresee it. Friction and a light object need less.
FIRMLY, LIGHTLY = 0.1, 1e-3
BRAKE = 100.0  # the factor on the shift, for a short step
RAISE = 6.0  # the factor on a shift that is too small


class Newton:
    """One minimisation, from these `unknowns`. Its first step has the stress of `strain`, if given.

    Attributes:
        state: the present iterate.
        strain: the membrane strain that was predicted for that iterate.
        shift: the multiple of the mass matrix that is added to the Hessian.
        converged: True once there is no way down.
        stable: True if the Hessian then has no eigenvalue that is plainly negative.
    """

    def __init__(self, potential: Potential, unknowns: Reals, strain: Reals | None = None) -> None:
        self.potential, self.state = potential, potential.state(unknowns)
        own = potential.elasticity.strain(self.state.jets)
        self.strain = own if strain is None else np.broadcast_to(strain, own.shape)
        unit_eigenvalue = potential.rest.rigidity / potential.elements.layout.radius**4
        self.least_shift = tolerances.FILM_NEUTRAL * unit_eigenvalue
        # A borrowed stress tips the neutral modes, which would cost a factor that fails.
        self.shift = self.least_shift * (1 if strain is None else 8)
        self.converged = self.stable = False
        self.factor, self._stalls, self._lagging = Factor(potential.unknowns), 0, Lagging()
        if potential.friction and potential.friction.rubbing.spots is None:
            self._take(replace(potential, friction=potential.friction.renewed(self.state)))

    @property
    def deepest_overlap(self) -> float:
        """The deepest overlap of any contact, as a share of the skin."""
        overlaps = self.state.active_gaps.overlaps(self.state.positions)
        return float(overlaps.max(initial=0) / self.potential.contact.skin)

    def step(self, tolerance: float, *, reuse: bool = True) -> None:
        """One step. It is the last if its decrement is under `tolerance` times the energy.

        With `reuse`, a short step's factor may serve for the last too. Stability is then judged
        with a stress that can be off by a percent or two.
        """
        indefinite, friction = self.factorise(), self.potential.friction
        subproblem, before = self.subproblem(), self.state
        step = subproblem.step(-before.gradient)
        decrement = -float(np.vdot(before.gradient, step))
        scale = before.elastic + tolerances.FILM_UNSTRAINED * self.potential.rest.rigidity
        scale += SLIP * friction.limits.sum() if friction else 0
        settled = decrement < tolerance * scale and not self._releases(step)
        share = self.advance(subproblem, step, decrement, tolerances.FILM_ROUNDING * scale)
        settled = settled and not self._has_closed(before, tolerance)
        log.debug(
            "Newton: potential %.9g, decrement %.1e, shift %.1e, share %.2g, %d contacts",
            *(before.potential, decrement, self.shift, share, len(before.active_gaps.levels)),
        )
        if friction:
            self._lagging.follow(self.potential, before, self.state, tolerance)
        is_current = not friction or self._lagging.is_current
        # Along a neutral mode, as where folds travel round a ring, only the mesh gives a slope.
        neutral = self.shift < NEUTRAL_SHIFTS * self.least_shift
        no_gain = before.potential - self.state.potential < tolerances.FILM_STALL * scale
        self._stalls = (self._stalls + (neutral and (share < 1 or indefinite))) * no_gain
        nearly_stationary = is_current and decrement < tolerances.FILM_NEAR_SADDLE * scale
        stalled = nearly_stationary and self._stalls >= STALLS
        unshifted = self.shift == self.least_shift
        if reuse and unshifted and nearly_stationary and share == 1 and not (settled or friction):
            settled = self._try_last_step(before, tolerance, scale)
        if settled and unshifted and is_current:
            self.converged = self.stable = True
        elif nearly_stationary and (indefinite or stalled):
            if indefinite and not neutral:
                self._tighten()
            if self._leave_saddle(before, tolerances.FILM_STALL * scale):
                self._stalls, self._lagging = 0, Lagging()
                return
            damped = self.shift >= DAMPED_SHIFTS * self.least_shift
            self.converged, self.stable = not damped and (settled or stalled), neutral
        if settled:  # even if the step failed, since so small a gain can be lost in rounding
            self.shift = self.least_shift
        elif share < 0.3:
            self.shift *= 8
        elif share > 0.7:
            self.shift = max(self.least_shift, self.shift / (3 if indefinite else 10))
        if friction and not self.converged:
            self._take(self._lagging.renewed(self.potential, self.state, decrement / scale))
            self.shift *= BRAKE if self._lagging.is_overdue else 1

    def _take(self, potential: Potential) -> None:
        """Go on with a potential whose friction may be another."""
        if potential is not self.potential:
            self.potential = potential
            self.state = potential.state(self.state.unknowns, self.state.pairs)

    def disturb(self, random: np.random.Generator) -> None:
        """Push the film out of its plane by a smooth random pressure."""
        self.factorise()
        subproblem, elements = self.subproblem(), self.potential.elements
        waves = random.normal(0, 3 / elements.layout.radius, (2, 6))
        values = np.sin(elements.quadrature.points @ waves + random.uniform(0, 2 * np.pi, 6)).sum(
            -1
        )
        forces = modes.pressure(self.potential, self.state, values)
        forces *= self._buckled_slope(self.state) / steepest_slope(
            self.potential, subproblem.step(forces)
        )
        if trial := self.trial(self.state, subproblem, forces - self.state.gradient):
            self.state, self.strain = trial

    def factorise(self) -> bool:
        """Factorise the shifted Hessian. True if the shift had to be raised."""
        carried = replace(self.state, strain=self.strain, tractions=self._lagging.tractions)
        self.hessian = self.potential.hessian(carried)
        self.factor.prepare(self.hessian, self.potential.unknowns.mass)
        first = self.shift
        while not self.factor.factorise(self.shift):
            self.shift *= RAISE
        return self.shift > first

    def _tighten(self) -> None:
        """Lower a raised shift to near the negative eigenvalue, for inverse iteration to find."""
        for factor in RAISE ** (0.5 ** np.arange(1, 4)):
            if current := self.factor.factorise(self.shift / factor):
                self.shift /= factor
        if not current:
            self.factor.factorise(self.shift)

    def subproblem(self, state: State | None = None) -> Subproblem:
        """The linear model, with the gaps that the Hessian does not have."""
        contact, positions = self.potential.contact, (state or self.state).positions
        is_delicate = self.potential.friction or contact.unknowns.moves == TURNS
        depth = LIGHTLY if is_delicate else FIRMLY
        return Subproblem(self.factor, contact, positions, contact.open_gaps(positions), depth)

    def advance(self, subproblem: Subproblem, step: Reals, decrement: float, noise: float) -> float:
        """Take the longest share of Newton's step that lowers the potential enough, or none."""
        here, own = self.state, self.potential.elasticity.strain(self.state.jets)
        share = min(1.0, STEEPEST_STEP / steepest_slope(self.potential, step))
        for _ in range(HALVINGS):
            trial = self.trial(here, subproblem, -share * here.gradient)
            if trial and trial[0].potential <= here.potential - 1e-3 * share * decrement + noise:
                # The stress relaxes in step with the share, or a short step would be all stress.
                leftover = (1 - share) * (self.strain - own)
                self.state, self.strain = trial[0], trial[1] + leftover
                return share
            share /= 2.5
            if subproblem.widened:  # by tangent planes far along the step, which may cut the start
                subproblem = self.subproblem()
        self.strain = own
        return 0.0

    def trial(
        self, here: State, subproblem: Subproblem, forces: Reals
    ) -> tuple[State, Reals] | None:
        """Where `forces` take a state, with its predicted strain, or None if through something."""
        potential, unknowns = self.potential, self.potential.unknowns
        elasticity, contact = potential.elasticity, potential.contact
        step, correction = subproblem.step(forces), np.zeros_like(forces)
        for attempt in range(CONTACT_ROUNDS):
            for _ in range(CORRECTIONS):
                earlier, second = correction, elasticity.remainder(here.jets, step)
                correction = unknowns.padded(elasticity.force_of(here.jets, second))
                step, last = subproblem.step(forces - correction), step
                if abs(np.vdot(correction - earlier, step - last)) < 1e-4 * np.vdot(forces, step):
                    break
            if not steepest_slope(potential, step) < 2 * STEEPEST_STEP:  # the corrections diverge
                return None
            positions = unknowns.positions(values := unknowns.stepped(here.unknowns, step))
            near = contact.near(here.positions, positions)
            if not len(near.points):
                break
            start, end = here.positions[near.points], positions[near.points]
            times = proximity.first_approach(start, end, near.edges, near.clearance)
            gaps = contact.gaps(near, start + times[:, None, None] * (end - start))
            expected = here.active_gaps.rows(here.active_gaps.kinds > max(TABLE, VIRTUAL_LAMINA))
            allowed = max(0.3 * contact.skin, 1.5 * expected.overlaps(positions).max(initial=0))
            offending = (times < 1) | (gaps.overlaps(positions) > allowed)
            if not offending.any() or attempt == CONTACT_ROUNDS - 1:
                if (times < 1).any():
                    return None
                break
            subproblem.include(gaps.rows(offending))
            step = subproblem.step(forces - correction)
        state = potential.state(values, near)
        unforeseen = elasticity.remainder(here.jets, values - here.unknowns) - second
        return state, elasticity.strain(state.jets) - elasticity.strain_of(here.jets, unforeseen)

    def _try_last_step(self, before: State, tolerance: float, scale: float) -> bool:
        """Take one more step with the factor of the state `before`. True if that converges."""
        here = self.state
        if not np.array_equal(before.active_gaps.points, here.active_gaps.points):
            return False
        subproblem = self.subproblem()
        step = subproblem.step(-here.gradient)
        decrement = -float(np.vdot(here.gradient, step))
        if decrement >= tolerance * scale or self._releases(step):
            return False
        self.advance(subproblem, step, decrement, tolerances.FILM_ROUNDING * scale)
        return not self._has_closed(here, tolerance)

    def _leave_saddle(self, saddle: State, least_gain: float) -> bool:
        """Move along the softest mode, either way, as far as that lowers the potential."""
        subproblem = self.subproblem(saddle)
        slope = self._buckled_slope(saddle)
        free = modes.free_translations(self.potential, self.hessian, self.least_shift)
        for sign in (1, -1):
            forces = modes.softest_mode(self.potential, saddle, subproblem, sign * slope, free)
            best, lowest = None, self.state.potential
            for size in 2.0 ** np.arange(-3, 4):
                trial = self.trial(saddle, subproblem, size * forces - saddle.gradient)
                if trial and trial[0].potential < lowest:
                    best, lowest = trial, trial[0].potential
                elif best or not trial or trial[0].potential > lowest + 100 * least_gain:
                    break
            if best and lowest < self.state.potential - least_gain:
                log.debug("Left a saddle, down to the energy %.9g", lowest)
                self.state, self.strain = best
                self.shift = max(self.least_shift, self.shift / 3)
                return True
        return False

    def _buckled_slope(self, state: State) -> float:
        """A film buckles until its slopes have taken up the strain."""
        strain = self.potential.elasticity.strain(state.jets)
        return float(min(np.sqrt(np.abs(strain).max()), STEEPEST_STEP) / 2)

    def _releases(self, step: Reals) -> bool:
        """True if a step opens a contact, which the Hessian then should not have had."""
        pressed, contact = self.state.active_gaps, self.potential.contact
        if not len(pressed.levels):
            return False
        overlaps = pressed.overlaps(contact.unknowns.positions(self.state.unknowns + step))
        return bool(overlaps.min() < -tolerances.FILM_PULL * contact.skin)

    def _has_closed(self, before: State, tolerance: float) -> bool:
        """True if a new contact bears a force. It upsets the balance, whatever its energy."""
        now = self.state.active_gaps
        known = set(map(bytes, np.c_[before.active_gaps.points, before.active_gaps.kinds]))
        new = np.array([bytes(row) not in known for row in np.c_[now.points, now.kinds]], bool)
        deepest = now.rows(new).overlaps(self.state.positions).max(initial=0)
        return bool(deepest > tolerances.FILM_PRESS * tolerance * self.potential.contact.skin)
