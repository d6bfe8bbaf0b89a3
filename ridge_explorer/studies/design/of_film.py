"""The α at which a real film squeezes as hard as is asked, in few solves.

The film's radial twin is taken up in μ on its first mesh, which brackets the answer cheaply. The
twin is then solved in full there, and last the spiral itself, from flat as a user would solve it.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.checks import InputError
from ridge_explorer.film.definition import Film
from ridge_explorer.film.request import plan_film
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog, alpha_for
from ridge_explorer.sheet.patterns.pattern import area_stretch
from ridge_explorer.solving.continuation import Continuation, shares_done
from ridge_explorer.solving.model import Scope
from ridge_explorer.solving.progress import Study
from ridge_explorer.solving.shapes import with_design_setting
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies import friction_cones, twin
from ridge_explorer.studies.design.result import Design
from ridge_explorer.studies.grip import grip

T = TypeVar("T")
Work = Generator[tuple[float, None], None, T]  # it yields its share done, as a study does
LEAST, MOST = 0.95, 1.3  # of the wanted squeeze: what a design may give
AIM, NEAR_AIM = 1.12, 0.07  # likewise; the spiral's mesh then has room to differ from the twin's
STRIDE, HALVINGS = 0.1, 2  # in μ, between stations; the one that passes the aim is then halved
FINEST = 0.004  # in μ; a squeeze that crosses the whole range within this has jumped
MOST_TRIES, SCALINGS = 5, 2  # solves, for one μ and for another specimen
THICKNESS_POWER = 2.5  # under the cone's 3, since a thicker film touches later


class Reading(NamedTuple):
    """One solve of a search."""

    mu: float
    squeeze_n: float
    grabbed: bool
    shape: FilmSolution

    @property
    def in_balance(self) -> bool:
        """True for an equilibrium, whether or not its error is known."""
        return iterate_of(self.shape).converged

    @property
    def holds_n(self) -> float:
        """The squeeze, or 0 if the body is not grabbed."""
        return self.squeeze_n * self.grabbed


class FilmSearch:
    """The search for a `film`'s α. Its pattern is the radial hedgehog of the material.

    A `wanted` squeeze of 0 asks for any grip. Bad arguments raise InputError at once.
    """

    def __init__(
        self, film: Film, obstacles: Obstacles, friction: float, wanted: float, most_elements: int
    ) -> None:
        if not twin.is_round(film):
            checks.refuse("film", film, "a whole ring or disk on pins, since only α is designed")
        assert isinstance(film.pattern, Hedgehog)
        self._film, self._material, self._obstacles = film, film.pattern, obstacles
        self._friction, self._wanted, self._most_elements = friction, wanted, most_elements
        self._reach = max(self._material.mu, 1 / self._material.mu)
        self._top = min(self._reach, twin.HIGHEST_FILM_MU)
        self._share, self._until = 0.0, 0.0
        plan_film(film, obstacles, most_elements=most_elements)

    def run(self) -> Study[Design]:
        """The search as a study, whose one result is the answer."""
        found = yield from self._search()
        yield 1.0, found

    def _search(self) -> Work[Design]:
        self._until = 0.3
        path = yield from self._climb([], self._top)
        tried = []
        if balanced := [x for x in path if x.in_balance]:
            mu, slope, top = self._first_guess(balanced)

            def of_twin(mu: float) -> Work[Reading]:
                start = max((x for x in balanced if x.mu <= mu), key=_mu, default=None)
                return self._solve(*self._twin(self._film, mu), start)

            self._until = 0.5
            window = AIM - NEAR_AIM, AIM + NEAR_AIM
            tried = yield from self._close_in(of_twin, mu, slope, top, *window)
            nearest = min(tried, key=self._miss)
            if self._gives(nearest, LEAST - NEAR_AIM, MOST + NEAR_AIM):
                self._until = 1.0
                tried = yield from self._close_in(self._spiral, nearest.mu, slope, top, 1.0, MOST)
                if good := [x for x in tried if self._gives(x, LEAST, MOST)]:
                    return self._success(good[-1].shape)
        self._until = 1.0
        why = yield from self._failure(path, tried)
        return Design(why)

    def _climb(self, before: list[Reading], top: float) -> Work[list[Reading]]:
        """The twin on its first mesh, by μ, until it passes the aim, fails or is at `top`."""
        path = list(before)

        def step(mu: float, start: Reading | None) -> Work[Reading]:
            return self._solve(*self._twin(self._film, mu), start, Scope.BRANCH, pace=0.15)

        low = path[-1] if path else None
        first = low.mu if low else 1.0
        for mu in np.linspace(first, top, math.ceil((top - first) / STRIDE) + 1)[1:].tolist():
            path.append(high := (yield from step(mu, low)))
            if not high.in_balance:
                break
            if self._is_past(high):
                for _ in range(HALVINGS):
                    middle = yield from step(((low.mu if low else 1) + high.mu) / 2, low)
                    if not middle.in_balance:
                        break
                    path.append(middle)
                    low, high = (low, middle) if self._is_past(middle) else (middle, high)
                break
            low = high
        return sorted(path, key=_mu)

    def _first_guess(self, path: list[Reading]) -> tuple[float, float, float]:
        """The μ to try, the squeeze's slope there in newtons, and the greatest μ worth trying."""
        past = [x for x in path if self._is_past(x)]
        high = past[0] if past else max(path, key=lambda x: (x.holds_n, x.squeeze_n, x.mu))
        low = path[path.index(high) - 1] if high is not path[0] else None
        mu, squeeze = (low.mu, low.squeeze_n) if low else (1.0, 0.0)
        slope = max((high.squeeze_n - squeeze) / (high.mu - mu), 0.1 * high.squeeze_n, 1e-300)
        if not past:
            return high.mu, slope, high.mu
        excess = (high.squeeze_n - AIM * self._wanted) / slope if low and low.grabbed else 0.0
        return max(high.mu - excess, mu), slope, self._top

    def _close_in(
        self,
        solve: Callable[[float], Work[Reading]],
        mu: float,
        slope: float,
        top: float,
        least: float,
        most: float,
    ) -> Work[list[Reading]]:
        """Solves, until one gives from `least` to `most` of what is wanted, or none can.

        It is the secant method from a first `slope`, and false position once there is a bracket.
        """
        tried: list[Reading] = []
        aim = AIM * self._wanted
        for count in range(MOST_TRIES):
            tried.append(last := (yield from solve(mu)))
            if self._gives(last, least, most) or not last.shape.converged:
                break
            high = min(filter(self._is_past, tried), key=_mu, default=None)
            low = max((x for x in tried if not self._is_past(x)), key=_mu, default=None)
            if low and high:
                if high.mu - low.mu < FINEST or low.squeeze_n > MOST * self._wanted:
                    break
                share = 0.5
                if low.grabbed:
                    share = (aim - low.squeeze_n) / (high.squeeze_n - low.squeeze_n)
                mu = low.mu + min(max(share, 0.2), 0.8) * (high.mu - low.mu)
            elif low and mu >= top:
                break
            else:
                if count and (before := tried[-2]).squeeze_n and before.mu != last.mu:
                    secant = (last.squeeze_n - before.squeeze_n) / (last.mu - before.mu)
                    slope = max(secant, slope / 3)
                step = (aim - last.squeeze_n) / slope
                step = step if last.grabbed else max(step, STRIDE / 2 ** (HALVINGS - count))
                mu = min(max(mu + min(max(step, -STRIDE), 2 * STRIDE), (1 + mu) / 2), top)
        return tried

    def _spiral(self, mu: float) -> Work[Reading]:
        """The real film from flat. Its α is rounded first, so the one that is told was solved."""
        alpha = alpha_for(mu, self._material.lambda1, self._material.nu)
        assert alpha is not None
        sheet = replace(self._material, alpha=math.radians(round(math.degrees(alpha), 2)))
        return self._solve(replace(self._film, pattern=sheet), self._obstacles, pace=0.8)

    def _twin(self, film: Film, mu: float) -> tuple[Film, Obstacles]:
        """A twin that would be too thick or thin keeps the film's sizes, and only guides worse."""
        area = area_stretch(film.pattern)  # type: ignore[arg-type]
        return twin.twin_of(
            film, self._obstacles, area if twin.fits(film.specimen, area) else 1, mu
        )

    def _solve(
        self,
        film: Film,
        obstacles: Obstacles,
        start: Reading | None = None,
        scope: Scope = Scope.ANY,
        pace: float = 0.4,
    ) -> Work[Reading]:
        """One solve, which takes the `pace` of the progress that this stage has left."""
        model = plan_film(film, obstacles, most_elements=self._most_elements).within(scope)
        continuation: Continuation[Any] = Continuation(start and start.shape)
        span = pace * (self._until - self._share)
        for done in shares_done(continuation.to(model), model.mu):
            yield self._share + span * done, None
        self._share += span
        shape: Any = continuation.shape
        held = grip(shape, friction=self._friction)
        # `grip` gives no verdict on a shape whose error is not known, as on the first mesh.
        on_body = -held.forces_n[np.array(held.touches, str) == "body"]
        grabbed = iterate_of(shape).converged and friction_cones.grabs(on_body, self._friction)
        return Reading(shape.sheet.mu, held.squeeze_n, bool(grabbed), shape)

    def _is_past(self, reading: Reading) -> bool:
        return reading.grabbed and reading.squeeze_n >= AIM * self._wanted

    def _gives(self, reading: Reading, least: float, most: float) -> bool:
        within = not self._wanted or least <= reading.squeeze_n / self._wanted <= most
        return reading.shape.converged and reading.grabbed and within

    def _miss(self, reading: Reading) -> tuple[bool, bool, float]:
        off = abs(reading.squeeze_n - AIM * self._wanted)
        return not reading.shape.converged, not reading.grabbed, off

    def _success(self, shape: FilmSolution) -> Design:
        shape = with_design_setting(shape, shape.film.specimen, self._friction)
        sheet, found = shape.sheet, grip(shape)
        assert isinstance(sheet, Hedgehog)
        told = [f"α = {math.degrees(sheet.alpha):.2f}° gives μ = {sheet.mu:.4g} in the film."]
        told.append(found.message)
        if not self._wanted:
            told.append("This is near the least μ that grabs. Ask for a squeeze to have a margin.")
        message = " ".join([*told, *found.warnings])
        return Design(message, sheet=sheet, shape=shape, grip=found, film=shape.film)

    def _failure(self, path: list[Reading], tried: list[Reading]) -> Work[str]:
        """What the film does, and what other films were found to do."""
        stretch, wanted = f"λ₁ = {self._material.lambda1:g}", self._wanted
        failed = [x for x in path if not x.in_balance] + [x for x in tried if not x.shape.converged]
        nearest = min((x for x in tried if x.shape.converged), key=self._miss, default=None)
        if failed:
            told = [f"No α was found at {stretch}. The search ended at μ = {failed[0].mu:.4g}."]
            told.append(failed[0].shape.status.message)
        elif self._top < self._reach and not any(map(self._is_past, path)):
            told = [f"No α will do at {stretch}, up to μ = {self._top:g}, where the search ends."]
        else:
            told = [f"No α will do at {stretch}."]
        if nearest and nearest.grabbed:
            gives = f"{_force(nearest.squeeze_n)}, at μ = {nearest.mu:.4g}"
            told.append(f"The film's nearest grip to {_force(wanted)} is {gives}.")
            if self._wanted and not failed:
                told += yield from self._other_specimens(nearest)
        elif nearest and nearest.squeeze_n:
            verdict = grip(nearest.shape, friction=self._friction).message
            told.append(f"At μ = {nearest.mu:.4g}: {verdict[0].lower()}{verdict[1:]}")
        elif not failed:
            told.append(f"Up to μ = {self._top:.4g} the film does not press on the body.")
        if not (failed or any(map(self._is_past, path))) and self._top < twin.HIGHEST_FILM_MU:
            told += yield from self._other_stretch(path)
        return " ".join(told)

    def _other_specimens(self, nearest: Reading) -> Work[list[str]]:
        """What the same μ gives with another modulus, and with another thickness."""
        told: list[str] = []
        for name, words, power in (
            ("youngs_modulus_mpa", "a modulus of {} MPa", 1.0),
            ("thickness_mm", "a thickness of {} mm", THICKNESS_POWER),
        ):
            value, found = yield from self._scaled(name, power, nearest)
            told += _outcome(words.format(wording.number(value)), found) * (found is not nearest)
        return told

    def _scaled(self, name: str, power: float, last: Reading) -> Work[tuple[float, Reading]]:
        """The last of a few values of one of the specimen's numbers, with its solve.

        The squeeze is taken to go like a `power` of that number, which each solve corrects.
        """
        value, mu = getattr(self._film.specimen, name), last.mu
        for _ in range(SCALINGS):
            ratio = (AIM * self._wanted / last.squeeze_n) ** (1 / power)
            if (other := float(wording.number(value * ratio, 3))) == value:
                break
            try:
                film = replace(self._film, specimen=replace(self._film.specimen, **{name: other}))
                found = yield from self._solve(*self._twin(film, mu))
            except InputError:  # no film has that value, or it would not fit under the body
                break
            if found.holds_n:
                power = math.log(found.squeeze_n / last.squeeze_n, other / value)
            value, last = other, found
            if not found.holds_n or power < 0.5 or self._gives(found, LEAST, MOST):
                break
        return value, last

    def _other_stretch(self, path: list[Reading]) -> Work[list[str]]:
        """The twin goes on past the material's reach, and the stretch for that μ is solved."""
        further = yield from self._climb(path, twin.HIGHEST_FILM_MU)
        if not (balanced := [x for x in further if x.in_balance]):
            return []
        if not any(map(self._is_past, balanced)):
            return [f"No more stretch is enough, as far as μ = {balanced[-1].mu:.4g}."]
        mu, power = self._first_guess(balanced)[0], 1 / (1 + self._material.nu)
        grows = self._material.lambda1 > 1
        stretch = wording.number(mu ** (power if grows else -power), 3, "up" if grows else "down")
        sheet = Hedgehog(grows * math.pi / 2, float(stretch), nu=self._material.nu)
        found = yield from self._solve(*self._twin(replace(self._film, pattern=sheet), sheet.mu))
        return _outcome(f"λ₁ = {stretch}", found)


def _mu(reading: Reading) -> float:
    return reading.mu


def _force(newtons: float) -> str:
    return wording.quantity(newtons, "N")


def _outcome(change: str, found: Reading) -> list[str]:
    does = f"gives {_force(found.squeeze_n)}" if found.grabbed else "does not grab"
    return [f"With {change} it {does}."] * found.shape.converged
