"""The energy densities of a nematic polymer network, after Pedrini and Virga.

Each is divided by the modulus k, a sixth of Young's. The sheet's thickness is 2h, its director m
is a unit vector, and its order goes from s₀ to s. The functions take NumPy or JAX arrays with any
leading axes, so JAX can differentiate them.
"""

from typing import Any

from ridge_explorer.sheet.materials import order

__all__ = ["bending", "ridge", "stretching"]


def stretching(metric: Any, director: Any, *, s: float, s0: float, h: float) -> Any:
    """The stretching energy per area, f_s = 2h/(s + 1) · (tr C + s₀ a² + s/a²), with a² = m·Cm.

    C is the `metric`, (..., 2, 2), and m the `director`, (..., 2). The order goes from `s0` to
    `s`, and `h` is half the thickness, in any unit of length. Among metrics with det C = 1, f_s is
    least at C₀ = λ₁² m⊗m + λ₂² m⊥⊗m⊥.

    >>> import numpy as np
    >>> float(stretching(np.eye(2), np.array([1.0, 0.0]), s=1, s0=1, h=0.5))
    2.0
    """
    trace, a2 = _invariants(metric, director)
    return 2 * h / (s + 1) * (trace + s0 * a2 + s / a2)


def bending(
    metric: Any,
    director: Any,
    mean_curvature: Any,
    gaussian_curvature: Any,
    normal_curvature: Any,
    *,
    s: float,
    s0: float,
    h: float,
) -> Any:
    """The bending energy per area, f_b, with `metric`, `director`, `s`, `s0` as in `stretching`.

    f_b = (2h³/3) {2(8H² − K) + [(3s/a² − a²s₀ − tr C) K − (4s/a²)(2H − κₙ) κₙ]/(s + 1)}, with the
    `mean_curvature` H, the `gaussian_curvature` K, and the `normal_curvature` κₙ along the deformed
    director. They share their unit of length with `h`, half the thickness.

    >>> import numpy as np
    >>> float(bending(np.eye(2), np.array([1.0, 0.0]), 0.5, 0, 1, s=0, s0=0, h=1.5))  # a cylinder
    9.0
    """
    trace, a2 = _invariants(metric, director)
    nematic = (3 * s / a2 - a2 * s0 - trace) * gaussian_curvature
    nematic -= 4 * s / a2 * (2 * mean_curvature - normal_curvature) * normal_curvature
    return 2 * h**3 / 3 * (2 * (8 * mean_curvature**2 - gaussian_curvature) + nematic / (s + 1))


def ridge(fold: Any, along: Any, across: Any, *, stretch: Any, s: float, h: float) -> Any:
    """The energy per length of a ridge, f_r = (8/3) h² θ² A, for a `fold` of θ radians.

    A = 1 − s/(s + 1) · (n·t)²(n·t⊥)²/a². The deformed director n has the parts `along` the ridge
    and `across` it, and a is its `stretch`. `s` is the order, and `h` half the thickness.

    >>> ridge(0.5, along=1, across=0, stretch=0.8, s=2, h=3)
    6.0
    """
    return 8 / 3 * h**2 * fold**2 * order.anisotropy(along, across, stretch**2, s)


def _invariants(metric: Any, director: Any) -> tuple[Any, Any]:
    along = (director[..., :, None] * metric * director[..., None, :]).sum((-2, -1))
    return metric[..., 0, 0] + metric[..., 1, 1], along
