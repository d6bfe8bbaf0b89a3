"""A free ring with a radial director in NGSolve, for benchmarks/film.py to compare with.

It is the shell of Neunteufel and Schöberl (2019): Hellan–Herrmann–Johnson moments, hybridised and
condensed, with the strain interpolated into Regge's space. The energy is the film's, in G t³.
"""

from collections.abc import Callable
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

from ridge_explorer.arrays import Reals

CORE = 0.1
# Of Newton's decrement. It is looser than ours: the folds can travel round the ring at almost no
# cost, and plain Newton diverges along that mode if it goes on.
TOLERANCE = 2e-4
SHIFT = 1.0  # of the mass matrix; it takes out the rigid motions


def ring(size: float, order: int) -> Any:
    """A curved mesh whose sides are about `size` times their distance from the centre."""
    geometry = SplineGeometry()
    geometry.AddCircle((0, 0), 1, maxh=size)
    geometry.AddCircle((0, 0), CORE, leftdomain=0, rightdomain=1, maxh=size * CORE)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=size, grading=size, curvaturesafety=0.5))
    mesh.Curve(order)
    return mesh


class Peer:
    """The ring of a `thickness`, on one mesh. If `native`, the forms are compiled as C++."""

    def __init__(self, thickness: float, size: float, order: int, native: bool = False) -> None:
        self.mesh, self._order = ring(size, order), order
        self._places = ng.H1(self.mesh, order=order) ** 3
        moments = ng.HDivDiv(self.mesh, order=order - 1, discontinuous=True)
        space = self._places * moments * ng.NormalFacetFESpace(self.mesh, order=order - 1)
        self.state, self._mu = ng.GridFunction(space), ng.Parameter(1.0)
        self._mean_normal = ng.GridFunction(ng.FacetFESpace(self.mesh, order=order - 1) ** 3)
        self._before = ng.GridFunction(self._places)
        self._form = ng.BilinearForm(space, symmetric=True, condense=True)
        for term in self._terms(space.TrialFunction(), thickness):
            self._form += ng.Variation(term).Compile(native, wait=True)

    def _terms(self, unknowns: Any, thickness: float) -> list[Any]:
        place, moment, turn = unknowns
        radial = ng.Normalize(ng.CF((ng.x, ng.y)))
        along = ng.OuterProduct(radial, radial)
        metric = along / self._mu + (ng.Id(2) - along) * self._mu
        inverse = along * self._mu + (ng.Id(2) - along) / self._mu
        tangents = ng.Grad(place)
        regge = ng.HCurlCurl(self.mesh, order=self._order - 1, discontinuous=True)
        strain = inverse * ng.Interpolate(tangents.trans * tangents - metric, regge)
        swelling = ng.Trace(strain) + ng.Det(strain)
        stretching = (ng.Trace(strain) * swelling - ng.Det(strain)) / (1 + swelling)

        normal, mixed = _normal(tangents), moment * metric
        second = sum(
            (normal[i] * place.Operator("hesse")[i, :].Reshape((2, 2)) for i in (1, 2)),
            normal[0] * place.Operator("hesse")[0, :].Reshape((2, 2)),
        )
        complementary = 3 * (ng.Trace(mixed * mixed) - ng.Trace(mixed) ** 2 / 3)
        inside = stretching / (2 * thickness**2) + ng.InnerProduct(moment, second) - complementary
        moved = place - self._before

        outward = ng.specialcf.normal(2)
        side = ng.CF((-outward[1], outward[0]))
        edge = ng.Normalize(tangents * side)
        mean = ng.Normalize(self._mean_normal - (self._mean_normal * edge) * edge)
        angle = ng.asin(ng.Cross(edge, normal) * mean) / ng.sqrt(side * (metric * side))
        on_sides = (turn * outward - angle) * (outward * (moment * outward))
        return [
            (inside + SHIFT / 2 * moved * moved) * ng.dx,
            on_sides * ng.dx(element_boundary=True),
        ]

    def start(self, mu: float, places: Callable[[Reals], Reals]) -> None:
        """Solve at μ, from a shape that gives places, (k, 3), for flat points."""
        samples = ng.comp.IntegrationRuleSpace(self.mesh, order=self._order + 1)
        rule = ng.dx(intrules=samples.GetIntegrationRules())
        coordinates = [ng.GridFunction(samples) for _ in range(3)]
        for function, value in zip(coordinates, (ng.x, ng.y), strict=False):
            function.Interpolate(value)
        flat = np.stack([x.vec.FV().NumPy() for x in coordinates[:2]], 1)
        for function, values in zip(coordinates, places(flat).T, strict=True):
            function.vec.FV().NumPy()[:] = values
        trial, test = self._places.TnT()
        mass = ng.BilinearForm(trial * test * rule).Assemble()
        load = ng.LinearForm(ng.CF(tuple(coordinates)) * test * rule).Assemble()
        self.state.vec[:] = 0
        self.state.components[0].vec.data = mass.mat.Inverse() * load.vec
        self._mu.Set(mu)
        moments = ng.BitArray(self.state.space.FreeDofs(True))
        moments[: self._places.ndof] = False
        self._step(moments)
        self.solve(mu)

    def solve(self, mu: float, most_steps: int = 15) -> tuple[float, int]:
        """The energy at μ by Newton's method from the present state, and the steps taken."""
        self._mu.Set(mu)
        for count in range(1, most_steps + 1):
            if abs(self._step(self.state.space.FreeDofs(True))) < TOLERANCE:
                return self._form.Energy(self.state.vec), count
        raise RuntimeError(f"NGSolve's Newton method did not converge at μ = {mu}.")

    def _step(self, free: Any) -> float:
        """One Newton step in the `free` unknowns, and its decrement."""
        form, state, place = self._form, self.state.vec, self.state.components[0]
        residual, step = state.CreateVector(), state.CreateVector()
        self._before.vec.data = place.vec
        self._mean_normal.Set(_normal(ng.Grad(place)), dual=True)
        form.Apply(state, residual)
        form.AssembleLinearization(state)
        whole = residual.CreateVector(copy=True)
        residual += form.harmonic_extension_trans * residual
        step.data = form.mat.Inverse(free, inverse="sparsecholesky") * residual
        step += form.harmonic_extension * step
        step += form.inner_solve * residual
        state -= step
        return float(ng.InnerProduct(whole, step))


def _normal(tangents: Any) -> Any:
    return ng.Normalize(ng.Cross(tangents[:, 0], tangents[:, 1]))
