"""What `design_map` returns."""

from dataclasses import dataclass

from ridge_explorer.arrays import Flags, Reals


@dataclass(frozen=True, eq=False)
class DesignMap:
    """The grip of each hedgehog on a grid. The tables have a row for each α.

    For example, ``rx.design_map(rx.Lamina(), [0, 0.3], [0.7, 0.8], n=24).grabbed[0, 1]`` is for α =
    0 and λ₁ = 0.8.

    Attributes:
        alpha: in radians, (a,).
        lambda1: the stretches, (b,).
        mu: the activation, (a, b).
        grabbed: True where the sheet is known to grab the body, (a, b).
        squeeze_n: as in `grip`, (a, b). It is NaN if not known. Where μ ≤ 1 it is 0, unless the
            cell's own film was solved.
        weight_n: as in `grip`, and NaN in the same places, (a, b).
        message: why the map is not whole, or "" if it is.
        squeeze_error_n: as in `grip`, with that of interpolating between films, (a, b).
        of_films: True if the forces are those of films, and not of cones in the thin limit.
        thin_limit: for a map of rings or disks, the cone's map, if the cone can meet the body.
    """

    alpha: Reals
    lambda1: Reals
    mu: Reals
    grabbed: Flags
    squeeze_n: Reals
    weight_n: Reals
    message: str
    squeeze_error_n: Reals
    of_films: bool = False
    thin_limit: "DesignMap | None" = None
