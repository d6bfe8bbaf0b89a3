"""Functions of one variable, known at Chebyshev nodes on each of a row of panels.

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
    """The panels between rising `edges`. Both ends of a panel are nodes."""

    edges: Reals

    @property
    def nodes(self) -> Reals:
        """(panels, NODES)."""
        return np.asarray(self.edges[:-1, None] + self._halves * (_POINTS + 1))

    @property
    def _halves(self) -> Reals:
        return np.diff(self.edges)[:, None] / 2

    def integral(self, values: Any) -> Any:
        """From the first edge to each node."""
        within = _applied(_INTEGRAL, values) * self._halves
        wholes = within[..., -1:]
        return within + (np.cumsum(wholes, -2) - wholes)

    def derivative(self, values: Any) -> Any:
        """At each node, from its own panel."""
        return _applied(_DERIVATIVE, values) / self._halves

    def panel_of(self, x: Any) -> Indices:
        """The panel that holds each `x`, or the nearest one."""
        return np.asarray(np.searchsorted(self.edges[1:-1], x, "right"))

    def weights(self, x: Any, panel: Indices) -> Reals:
        """Of the panel's nodes in the value at `x`, (..., NODES)."""
        local = (x - self.edges[panel]) / self._halves[panel, 0] - 1
        return np.asarray(_applied(_TO_SERIES.T, chebyshev.chebvander(local, NODES - 1)))


def unresolved(values: Any) -> Any:
    """For each panel, the size of the last terms of its series: about the error within it."""
    return np.abs(_applied(_TO_SERIES[-2:], values)).sum(-1)


def _applied(matrix: Any, values: Any) -> Any:
    # Not `@`: BLAS would share this small product among threads, which on a busy machine
    # takes ten times as long.
    return np.einsum("...k,jk->...j", values, matrix)
