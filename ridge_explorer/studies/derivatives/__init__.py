"""How a shape's energy, height and squeeze change with what it is made of and what it meets."""

from typing import Any, cast

import jax
import jax.numpy as jnp
import numpy as np
import pandas

from ridge_explorer import checks
from ridge_explorer.checks import InputError
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shape, specimen_for
from ridge_explorer.studies.derivatives.of_cone import OfCone
from ridge_explorer.studies.derivatives.of_film import OfFilm
from ridge_explorer.studies.outcomes import specimen_of

NAMES = ("energy_J", "height_mm", "squeeze_N", "curvature_per_mm")  # the last is for layers


def derivatives(shape: Shape, *, specimen: Specimen | None = None) -> pandas.DataFrame:
    """A shape's energy, height and squeeze, and their derivatives, by implicit differentiation.

    The first row has the values. Each other is the derivative by a parameter: `lambda1`, `nu` and
    a hedgehog's `alpha`, or a bare `mu`; `thickness_mm`; each argument of the body; and for a film
    `turn_rad` of the whole director, with the pins left in place. They are exact for the shape's
    mesh or number of ridges. The table's `attrs["note"]` says when they hold on one side only.
    For layers there is a column for the curvature, and rows such as `layers[0].thickness_mm`.
    A cone with ν = 1 has no row for `nu`: its order parameter acts at that value alone.

    For example, ``rx.derivatives(rx.solve(1.8)).loc["d/d mu", "squeeze_N"]`` is in newtons per unit
    of μ. Angles are in radians.

    Args:
        shape: a converged cone or film.
        specimen: the real sheet of a cone. The default is a design's own, or else an example.
    """
    model = _model(shape, specimen)
    found = model.slopes([*model.defaults, *["turn_rad"] * bool(len(model.points_mm))])
    rows = {"value": found.values} | {f"d/d {name}": x for name, x in found.by_scalar.items()}
    table = pandas.DataFrame(
        list(rows.values()), index=list(rows), columns=NAMES[: len(found.values)]
    )
    table.attrs["note"] = found.note
    return table


class Response:
    """A shape's (energy_J, height_mm, squeeze_N) as a function that `jax.grad` can differentiate.

    `shape` and `specimen` are as for `derivatives`. Each call solves again from the last, on the
    same mesh. It runs outside XLA, so it cannot be under `jax.jit` or `vmap`. A film of layers has
    its curvature_per_mm as a fourth quantity.

    For example, ``jax.grad(lambda mu: rx.Response(rx.solve(1.8))(mu=mu)[0])(1.8)`` is the slope of
    the energy in joules.

    Attributes:
        points_mm: where on a flat film the director can be turned, (k, 2). A cone has none.
        note: why the last derivatives hold on one side only, or "".
    """

    def __init__(self, shape: Shape, *, specimen: Specimen | None = None) -> None:
        self._model = _model(shape, specimen)
        self.points_mm, self.note = self._model.points_mm, ""

    def __call__(self, turn_rad: Any = None, **parameters: Any) -> jax.Array:
        """The quantities.

        Args:
            turn_rad: is added to a film's director: one angle, or one for each of `points_mm`,
                or a row of those for each layer.
            parameters: new values for those that `derivatives` lists.
        """
        model, names, count = self._model, list(parameters), len(self.points_mm)
        for name in names:
            checks.one_of("parameter", name, model.defaults)
        if turn_rad is not None and not count:
            checks.refuse("turn_rad", turn_rad, "left out for a cone, which must stay one")
        turn_rad = 0.0 if turn_rad is None else turn_rad
        whole = (model.layers, count)
        if jnp.shape(turn_rad) not in ((), (count,), whole):
            allowed = f"of the shape () or ({count},)" + f" or {whole}" * (model.layers > 1)
            checks.refuse("turn_rad", jnp.shape(turn_rad), allowed)

        def move(turn: Any, scalars: Any) -> None:
            turn = np.asarray(checks.concrete("turn_rad", turn), float)
            if not np.isfinite(turn).all():
                checks.refuse("turn_rad", turn, "finite")
            given = model.defaults | dict(zip(names, scalars, strict=True))
            model.move(turn, {name: float(checks.concrete(name, x)) for name, x in given.items()})

        @jax.custom_jvp
        def function(turn: Any, scalars: Any) -> Any:
            move(turn, scalars)
            return jnp.asarray(model.values())

        @function.defjvp
        def linear(primals: Any, tangents: Any) -> Any:
            move(*primals)
            values, by_scalar, by_turn, self.note = model.slopes(names)
            change = by_turn @ tangents[0]
            for name, tangent in zip(names, tangents[1], strict=True):
                change += by_scalar[name] * tangent
            return jnp.asarray(values, change.dtype), change

        turn = jnp.broadcast_to(1.0 * jnp.asarray(turn_rad), whole).ravel()
        return jnp.asarray(function(turn, [1.0 * x for x in parameters.values()]))


def _model(shape: Shape, specimen: Specimen | None) -> OfCone | OfFilm:
    if not checks.instance("shape", shape, Shape, "a Solution or a FilmSolution").converged:
        raise InputError(f"Only a converged shape has derivatives. {shape.status.message}")
    if isinstance(shape, FilmSolution):
        specimen_of(shape.film, specimen)  # it refuses another
        return OfFilm(shape)
    return OfCone(cast(Solution, shape), specimen_for(shape, specimen))
