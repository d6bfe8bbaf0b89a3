"""Piecewise Chebyshev interpolation, integration and differentiation in one variable.

Values have the panels and their nodes as the last two axes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ridge_explorer.arrays import Indices, Reals

NODES = 12
_POINTS = chebyshev.chebpts2(NODES)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, NODES - 1))
_INTEGRAL = chebyshev.chebvander(_POINTS, NODES) @ chebyshev.chebint(_TO_SERIES, lbnd=-1)
_DERIVATIVE = chebyshev.chebvander(_POINTS, NODES - 2) @ chebyshev.chebder(_TO_SERIES)


class Panels(NamedTuple):
    """Intervals between rising `edges`, each with `NODES` Chebyshev nodes, ends included."""

    edges: Reals

    @property
    def nodes(self) -> Reals:
        """The coordinate of each node, (panels, NODES)."""
        return np.asarray(self.edges[:-1, None] + self._halves * (_POINTS + 1))

    @property
    def _halves(self) -> Reals:
        return np.diff(self.edges)[:, None] / 2

    def integral(self, values: Any) -> Any:
        """The integral of `values` from the first edge to each node."""
        within = _apply_matrix(_INTEGRAL, values) * self._halves
        wholes = within[..., -1:]
        return within + (np.cumsum(wholes, -2) - wholes)

    def derivative(self, values: Any) -> Any:
        """The derivative of `values` at each node, from the polynomial of its own panel."""
        return _apply_matrix(_DERIVATIVE, values) / self._halves

    def panel_of(self, x: Any) -> Indices:
        """The panel that holds each `x`, or the nearest one."""
        return np.asarray(np.searchsorted(self.edges[1:-1], x, "right"))

    def weights(self, x: Any, panel: Indices) -> Reals:
        """The interpolation weights of the `panel`'s nodes at each `x`, (..., NODES)."""
        local = (x - self.edges[panel]) / self._halves[panel, 0] - 1
        return np.asarray(_apply_matrix(_TO_SERIES.T, chebyshev.chebvander(local, NODES - 1)))


def truncation_error(values: Any) -> Any:
    """For each panel, the size of the last terms of its series: about the error within it."""
    return np.abs(_apply_matrix(_TO_SERIES[-2:], values)).sum(-1)


def _apply_matrix(matrix: Any, values: Any) -> Any:
    # Not `@`: BLAS would share this small product among threads, which on a busy machine
    # takes ten times as long.
    return np.einsum("...k,jk->...j", values, matrix)
