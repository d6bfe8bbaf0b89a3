"""The setting in which sheets are tried on a body, for a design or for a map of designs."""

import math
from dataclasses import dataclass

import numpy as np

from ridge_explorer import checks
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.definition import Film, has_layers, pattern_of
from ridge_explorer.sheet.materials.order import N_RANGE
from ridge_explorer.sheet.patterns.hedgehog import radial
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen
from ridge_explorer.space.bodies.body import Body, any_kind, solid_of, suits_cone
from ridge_explorer.space.obstacles import Obstacles, for_films
from ridge_explorer.studies import branches
from ridge_explorer.studies.grip import FRICTION, Grip, check_setting, grip
from ridge_explorer.studies.outcomes import specimen_of
from ridge_explorer.studies.solve import plan

HIGHEST_MU = 4.0
FLAT = radial(1.0)  # the pattern of a film that is yet to be designed
MODELS = ("cone", "film")
CONE_SHARE = 0.05  # of the progress of a study in which the film follows


def around(body: object) -> Obstacles:
    """The obstacles that a study's `body` stands for."""
    obstacles = Obstacles(body) if isinstance(body, Body) else body
    if not isinstance(obstacles, Obstacles) or obstacles.body is None:
        given = "none" if isinstance(obstacles, Obstacles) else body
        checks.refuse("body", given, f"something to grab: {any_kind()}")
    for name, value in for_films(obstacles).items():
        allowed = "left out of a design's obstacles. Its own `friction` judges the grip"
        checks.refuse(name, value, allowed)
    return obstacles


def film_asked_for(
    obstacles: Obstacles,
    model: str | None,
    specimen: Specimen | None,
    film: Film | None,
    *,
    is_real: bool = False,
) -> tuple[Film | None, Specimen, float]:
    """The film whose pattern a study varies, or None for the cone; the specimen; and the usual ν.

    With no `model` it is the film if there is a thickness, or if the question `is_real` anyway.
    """
    if model is None:
        is_real |= specimen is not None or film is not None or not suits_cone(obstacles.body)
        model = "film" if is_real else "cone"
    checks.one_of("model", model, MODELS)
    if film is not None and has_layers(checks.instance("film", film, Film)):
        checks.refuse("film", film.pattern, "a film of one pattern, since α and λ₁ are varied")
    specimen, nu = specimen_of(film or 1.0, specimen), pattern_of(film).nu if film else 1.0
    if model == "film":
        return film or Film(FLAT, specimen), specimen, nu
    if not suits_cone(obstacles.body):
        checks.refuse("model", model, "the film, since the cone cannot meet this body")
    return None, specimen, nu


@dataclass(frozen=True)
class Trial:
    """The checked setting in which sheets are tried on a body."""

    obstacles: Obstacles
    n: int
    specimen: Specimen
    friction: float

    @classmethod
    def checked(
        cls, body: object, n: int, specimen: Specimen = EXAMPLE, friction: float = FRICTION
    ) -> "Trial":
        """The trial that the arguments of `design` stand for. A bad one raises InputError."""
        obstacles = around(body)
        ridges = plan(branches.FIRST, checks.whole("n", n, 8, N_RANGE[1]), obstacles).fan.n
        return cls(obstacles, ridges, specimen, check_setting(specimen, friction))

    @property
    def highest_mu(self) -> float:
        """The top of any path: sectors must stay under a right angle."""
        return min(HIGHEST_MU, self.n / 4 - 0.01)

    @property
    def body_distance(self) -> float:
        """From the apex to the nearest point of the body, in disk radii."""
        solid = solid_of(self.obstacles.body)
        return 0.0 if solid is None else float(np.linalg.norm(solid.nearest()))

    @property
    def last_touch(self) -> float:
        """The μ past which a hedgehog's ridges, 1/√μ long, are too short to touch the body."""
        return self.body_distance**-2 if self.body_distance else math.inf

    def grip(self, shape: Solution) -> Grip:
        """The grip of a shape in this setting."""
        return grip(shape, specimen=self.specimen, friction=self.friction)
