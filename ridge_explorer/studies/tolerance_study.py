"""How the shape and the grip scatter when a sheet is not made quite as drawn."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Flags, Reals
from ridge_explorer.checks import InputError
from ridge_explorer.cone.methods import neighbours
from ridge_explorer.film.definition import Film, check_activated, has_layers, pattern_of
from ridge_explorer.film.parameters import parameters_of, with_parameters
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Pattern, Sheet, pattern
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving import devices, tasks
from ridge_explorer.solving.progress import Progress
from ridge_explorer.space.obstacles import Obstacles, check_friction
from ridge_explorer.storage import FilePath
from ridge_explorer.studies import outcomes
from ridge_explorer.studies.grip import FRICTION
from ridge_explorer.studies.outcomes import Films
from ridge_explorer.studies.solve import model_for, plan, surroundings

OF_PATTERN, OF_SPECIMEN = ("alpha_deg", "lambda1", "nu"), ("thickness_mm", "youngs_modulus_mpa")
CONE_SAMPLES, FILM_SAMPLES, MOST_SAMPLES = 1024, 32, 16384


@dataclass(frozen=True, eq=False, repr=False)
class ToleranceStudy:
    """A value for each sample, in the order in which they were drawn. Unknown numbers are NaN.

    For example, ``rx.tolerance_study(1.8, {"lambda1": 0.01}, 16).grabbed.mean()`` is the share that
    grab.

    Attributes:
        errors: for each parameter, what was added to it.
        status: "converged", or why the sample has no numbers.
        grabbed: as in `grip`.
        energy_j: as in `grip`.
        height_mm: from the lowest point of the middle surface to the highest.
        squeeze_n: as in `grip`.
        squeeze_error_n: as in `grip`: that of the mesh, not the scatter.
        weight_n: as in `grip`.
        device: where it was solved.
        curvature_per_mm: of a film, as in its solution.
        message: why the study is not whole, or "" if it is.
    """

    errors: Mapping[str, Reals]
    status: NDArray[np.str_]
    grabbed: Flags
    energy_j: Reals
    height_mm: Reals
    squeeze_n: Reals
    squeeze_error_n: Reals
    weight_n: Reals
    device: NDArray[np.str_]
    curvature_per_mm: Reals
    message: str

    def __repr__(self) -> str:
        known, told = self.status == outcomes.CONVERGED, []
        if known.sum() > 1:
            for name, values, unit in [
                ("energy", self.energy_j, "J"),
                ("squeeze", self.squeeze_n, "N"),
            ]:
                if values[known].any():
                    spread = values[known].std(ddof=1)
                    told.append(f"{name} {wording.with_error(values[known].mean(), spread, unit)}")
            if set(self.errors).isdisjoint(OF_PATTERN + OF_SPECIMEN):  # those of layers
                bends = self.curvature_per_mm[known]
                told.append(f"curvature {bends.mean():.4g} ± {bends.std(ddof=1):.2g} /mm")
        count = f"{self.grabbed.sum()} of {len(known)} samples grab"
        count = count if self.squeeze_n[known].any() else f"{len(known)} samples, with no squeeze"
        return f"<ToleranceStudy: {', '.join([count, *told])}. {self.message}".strip() + ">"


def tolerance_study(
    sheet: Sheet | Film,
    errors: Mapping[str, float],
    samples: int | None = None,
    *,
    n: int | None = None,
    obstacles: Obstacles | None = None,
    specimen: Specimen | None = None,
    friction: float = FRICTION,
    method: str = "exact",
    seed: int = 0,
    device: str | None = None,
    executor: Executor | None = None,
    checkpoint: FilePath | None = None,
    progress: Progress = False,
) -> ToleranceStudy:
    """Solve a sheet many times, with independent, normally distributed errors in its making.

    For example, ``rx.tolerance_study(1.8, {"thickness_mm": 0.002}, 16).squeeze_n.std()``.

    Args:
        sheet: as for `solve`, and so are `n`, `obstacles` and `device`.
        errors: the standard deviation of any of "alpha_deg" (for a hedgehog), "lambda1", "nu",
            "thickness_mm" and "youngs_modulus_mpa". For layers the names are those that
            `derivatives` gives, such as "layers[0].thickness_mm" and "stimulus".
        samples: the default is 1024 for the cone, and 32 for a film.
        specimen: the real sheet. A film has its own.
        friction: as for `grip`.
        method: for the cone, "exact" or "adam".
        seed: the same seed gives the same samples, and more samples begin with the same ones.
        executor: for a film, the workers that are to solve the samples.
        checkpoint: for a film, a file to which each sample is added as it ends. Those that it
            already holds are not solved again.
        progress: True to print a bar, or a function of the share done that returns False to stop.
    """
    specimen, friction = outcomes.specimen_of(sheet, specimen), check_friction(friction)
    nominal = model_for(sheet, n, obstacles, checks.one_of("method", method, ("exact", "adam")))
    usual = FILM_SAMPLES if isinstance(sheet, Film) else CONE_SAMPLES
    count = checks.whole("samples", usual if samples is None else samples, 1, MOST_SAMPLES)
    drawn = _drawn(errors, _names_for(sheet), count, checks.whole("seed", seed, 0, 2**32 - 1))
    made = [_sample(sheet, specimen, drawn, index) for index in range(count)]
    if isinstance(sheet, Film):
        among, workers = surroundings(sheet, obstacles), tasks.check_executor(executor)
        solves = Films(among, friction, workers, checkpoint).outcomes([film for film, _ in made])
    else:
        outcomes.check_no_workers(executor, checkpoint)
        solves = _cones(made, nominal, friction)
    with devices.using(device):
        return outcomes.gathered(
            solves,
            count,
            lambda found, why: ToleranceStudy(drawn, **outcomes.columns(found), message=why),
            progress,
        )


def with_errors(
    sheet: Any, specimen: Specimen, errors: Mapping[str, float]
) -> tuple[Any, Specimen]:
    """A sheet or a film, and its specimen, with each error added."""
    if isinstance(sheet, Film) and has_layers(sheet):
        nominal = parameters_of(sheet)
        film = with_parameters(sheet, {name: nominal[name] + x for name, x in errors.items()})
        return film, film.specimen
    own = _pattern_of(sheet)
    changes = {name: getattr(own, name) + errors[name] for name in OF_PATTERN[1:] if name in errors}
    if "alpha_deg" in errors:  # a director has no head, so α repeats every half turn
        assert isinstance(own, Hedgehog)
        changes["alpha"] = math.remainder(own.alpha + math.radians(errors["alpha_deg"]), math.pi)
    sizes = {x: getattr(specimen, x) + errors[x] for x in OF_SPECIMEN if x in errors}
    own, real = replace(own, **changes), replace(specimen, **sizes)
    return replace(sheet, pattern=own, specimen=real) if isinstance(sheet, Film) else own, real


def _pattern_of(sheet: Sheet | Film) -> Pattern:
    return pattern_of(sheet) if isinstance(sheet, Film) else pattern(sheet)


def _names_for(sheet: Sheet | Film) -> tuple[str, ...]:
    if isinstance(sheet, Film) and has_layers(sheet):
        check_activated(sheet)
        return tuple(parameters_of(sheet))
    return (*OF_PATTERN, *OF_SPECIMEN)


def _drawn(
    errors: Mapping[str, float], names: tuple[str, ...], count: int, seed: int
) -> dict[str, Reals]:
    if not isinstance(errors, Mapping) or not errors:
        checks.refuse(
            "errors", errors, f'standard deviations by name, such as {{"{names[1]}": 0.01}}'
        )
    normal = np.random.default_rng(seed).normal(size=(count, len(names)))
    return {
        name: normal[:, names.index(checks.one_of("a name in errors", name, names))]
        * checks.real(f"errors[{name!r}]", deviation, 0, 1e6)
        for name, deviation in errors.items()
    }


def _sample(
    sheet: Sheet | Film, specimen: Specimen, drawn: Mapping[str, Reals], index: int
) -> tuple[Any, Specimen]:
    if "alpha_deg" in drawn and not isinstance(_pattern_of(sheet), Hedgehog):
        raise InputError('errors can have "alpha_deg" only for a Hedgehog.')
    try:
        return with_errors(sheet, specimen, {name: float(x[index]) for name, x in drawn.items()})
    except InputError as error:
        raise InputError(
            f"For the allowed range, the errors are too large: in sample {index}, {error}"
        ) from None


def _cones(made: list[tuple[Any, Specimen]], nominal: Any, friction: float) -> outcomes.Solves:
    models = {}
    for index, (sheet, _) in enumerate(made):
        try:
            models[index] = plan(sheet, nominal.fan.n, nominal.obstacles, nominal.method)
            yield None
        except InputError as error:
            yield index, outcomes.refusal(error)
    indices = list(models)
    for solved in neighbours.solve_all(list(models.values())):
        if solved:
            index = indices[solved[0]]
            yield index, outcomes.outcome_of(solved[1], made[index][1], friction)
        else:
            yield None
