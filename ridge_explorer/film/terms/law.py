"""The elastic law, and its derivatives by JAX. Lengths are in units of R, and energies in G t³.

Each fibre of the stack is incompressible and neo-Hookean, in plane stress. Per flat volume,

    w = (G/2) (tr C + 1/det C − 3) + (k/2) (m·Cm − 1)², with C = ā⁻¹g,

where ā is its target metric and m its director. If the middle has the metric a and the second form
b, a fibre at the distance ζ from it has g = a − 2ζ b + ζ² b a⁻¹ b. The volume between them is kept,
so that of the flat height z has ζ − Hζ² + Kζ³/3 = z/√det a, which is inverted to third order.

For one uniform layer the integral through the thickness tends to

    W = (G tₐ/2) (tr C + 1/det C − 3) + (G tₐ³/12) (tr S² + (tr S)²), per activated area.

The law takes a point's `forms`: a and then b, each in the order 11, 22, 12. For W they are along
the director and across it, per activated length. Then ā is the identity, C = a and S = b.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer.arrays import Reals
from ridge_explorer.film.terms.pointwise import Pointwise, gradient_and_hessian, value_and_gradient


def _dot(u: Any, v: Any) -> Any:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


def _normal(u: Any, v: Any) -> list[Array]:
    n = [u[i - 2] * v[i - 1] - u[i - 1] * v[i - 2] for i in range(3)]
    scale = jax.lax.rsqrt(_dot(n, n))
    return [scale * x for x in n]


def _membrane(a: Any, b: Any, c: Any) -> Any:
    """tr C + 1/det C − 3, written in E₁₁, E₂₂ and E₁₂ so that nothing cancels when E is small."""
    trace, determinant = a + b, a * b - c * c
    swelling = trace + determinant
    return (trace * swelling - determinant) / (1 + swelling)


def _membrane_stiffness(h: float = 1e-6) -> Reals:
    """The Hessian of `_membrane` at E = 0, (3, 3), by central differences, which err by h²."""
    u, v = h * np.eye(3)[:, :, None], h * np.eye(3)[:, None]
    corners = sum(i * j * _membrane(*(i * u + j * v)) for i in (1, -1) for j in (1, -1))
    return np.asarray(corners / (4 * h * h))


MEMBRANE_STIFFNESS = _membrane_stiffness()
MEMBRANE_COMPLIANCE = np.linalg.inv(MEMBRANE_STIFFNESS)


def _plate_energy(forms: Any, moduli: Any) -> Array:
    """W, with the factors of its two terms."""
    a11, a22, a12, b11, b22, b12 = forms
    bending = 2 * (b11 * b11 + b22 * b22 + b11 * b22 + b12 * b12)
    return jnp.asarray(moduli[0] * _membrane(a11 - 1, a22 - 1, a12) + moduli[1] * bending)


def _kink(tangents: Any, _: Any) -> Array:
    """Half the squared difference between the normals on the two sides of a seam."""
    one, other = _normal(tangents[0:3], tangents[3:6]), _normal(tangents[6:9], tangents[9:12])
    gap = [a - b for a, b in zip(one, other, strict=True)]
    return jnp.asarray(_dot(gap, gap) / 2)


def _fibre_strain(forms: Any, fibre: Any) -> list[Any]:
    """E = C − 1 of a fibre, along its director's shadow and across it: E₁₁, E₂₂ and E₁₂."""
    (a11, a22, a12, b11, b22, b12), (z, c, s, along, across) = forms, fibre[:5]
    scale = jax.lax.rsqrt(a11 * a22 - a12 * a12)
    mean = (a22 * b11 + a11 * b22 - 2 * a12 * b12) * scale**2 / 2
    gaussian = (b11 * b22 - b12 * b12) * scale**2
    level = z * scale
    level *= 1 + level * (mean + level * (2 * mean**2 - gaussian / 3))
    # b a⁻¹ b = 2H b − K a, by Cayley and Hamilton.
    of_a, of_b = 1 - level**2 * gaussian, 2 * level * (level * mean - 1)
    g11, g22, g12 = of_a * a11 + of_b * b11, of_a * a22 + of_b * b22, of_a * a12 + of_b * b12
    return [
        (c * c * g11 + s * s * g22 + 2 * c * s * g12) * along**2 - 1,
        (s * s * g11 + c * c * g22 - 2 * c * s * g12) * across**2 - 1,
        (c * s * (g22 - g11) + (c * c - s * s) * g12) * along * across,
    ]


def _fibre_density(strain: Any, fibre: Any) -> Array:
    (a, b, c), (shear, stiffening, upright) = strain, fibre[5:]
    swelling = a + b + a * b - c * c
    along_director = (1 - upright) * a - upright * swelling / (1 + swelling)
    return jnp.asarray(shear * _membrane(a, b, c) + stiffening * along_director**2) / 2


def _fibre_energy(forms: Any, fibre: Any) -> Array:
    return _fibre_density(_fibre_strain(forms, fibre), fibre)


def _fibre_state(forms: Any, fibre: Any) -> list[Array]:
    strain = _fibre_strain(forms, fibre)
    return [*strain, *value_and_gradient(_fibre_density)(strain, fibre)]


# Each takes the forms of k points, and their moduli.
plate_energy_and_gradient = Pointwise("plate", value_and_gradient(_plate_energy), (6, 2, 7))
plate_gradient_and_hessian = Pointwise("plate_2", gradient_and_hessian(_plate_energy), (6, 2, 42))
# Each takes the forms and the fibres. A fibre is its flat height; the cosine and the sine of its
# angle; 1/λ∥ and 1/λ⊥; G and k; and the squared sine of its tilt.
fibre_energy_and_gradient = Pointwise("fibre", value_and_gradient(_fibre_energy), (6, 8, 7))
fibre_gradient_and_hessian = Pointwise("fibre_2", gradient_and_hessian(_fibre_energy), (6, 8, 42))
# The strain E, the energy, and its derivatives by E.
fibre_state = Pointwise("fibre_state", _fibre_state, (6, 8, 7))
# Each takes two tangents on either side of a seam.
kink_and_gradient = Pointwise("kink", value_and_gradient(_kink), (12, 0, 13))
kink_gradient_and_hessian = Pointwise("kink_2", gradient_and_hessian(_kink), (12, 0, 156))
