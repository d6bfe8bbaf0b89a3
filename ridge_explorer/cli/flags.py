"""The groups of flags that commands share, and the objects that they stand for."""

import dataclasses
import itertools
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal
from typing import Any, cast

from ridge_explorer import checks, wording
from ridge_explorer.checks import InputError
from ridge_explorer.cli import described, inputs
from ridge_explorer.cli.vocabulary import flag
from ridge_explorer.files import saved
from ridge_explorer.files.saved.film_file.history import stepped
from ridge_explorer.film.definition import MOUNTS, SIDES, Film
from ridge_explorer.reading import drawings, notes
from ridge_explorer.sheet import regions
from ridge_explorer.sheet.materials.published import MATERIALS
from ridge_explorer.sheet.patterns.field import WEIGHTS, DirectorField
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen
from ridge_explorer.space.bodies import body
from ridge_explorer.space.bodies.body import dimensions_of
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.grip import FRICTION, check_setting
from ridge_explorer.studies.solve import METHODS
from ridge_explorer.studies.sweep import LONGEST, Models

_FIELD = ("s0", "nu", "core", "hub", "seams", "turn", "weights")
_GOES_WITH = {
    "mu": (),
    "alpha": ("lambda1", "s0", "nu", "core"),
    "formula": ("lambda1", *_FIELD),
    "grid": ("lambda1", *_FIELD, "mask"),
}
_OF_A_FILM = ("outline", "mount", "resolution", "gravity", "middle")
_SPECIMEN = {
    "radius_mm": "the flat disk's radius",
    "thickness_mm": "its whole thickness",
    "core_mm": "the radius of its core",
    "youngs_modulus_mpa": "Young's modulus",
    "density_kg_m3": "its density, which gives its weight",
}


@described.settled_by_a_file
def add_sheet(parser: ArgumentParser, *, ranges: bool = False) -> None:
    """The sheet. With `ranges`, μ, α or λ₁ takes several values."""
    group = parser.add_argument_group("the sheet: a file, --mu, or --lambda1 with a director")
    number: dict[str, Any] = {"type": span, "nargs": "+"} if ranges else {"type": float}
    choose, add = group.add_mutually_exclusive_group(required=True).add_argument, group.add_argument
    described.add_argument(choose)
    choose("--mu", **number, help="the angle round the apex over 360 degrees")
    choose("--alpha", **number, metavar="DEG", help="a hedgehog's angle to the radius, -90 to 90")
    choose("--formula", help="the director's angle in radians, such as 'theta + 0.3'")
    choose(
        "--grid", metavar="FILE", help="the director's angles, as text, TIFF, .mat, .npy or .npz"
    )
    add("--lambda1", **number, help="the stretch along the director")
    add("--nu", type=float, help="the stretch across it is lambda1 to the power -nu (default: 1)")
    add("--s0", type=float, help="the order parameter before activation")
    add("--core", type=float, help="the hole round the hub, in disk radii (default: 0.01)")
    add("--hub", type=float, nargs=2, metavar=("X", "Y"), help="a field's apex (default: 0 0)")
    add("--seams", type=float, nargs="+", metavar="DEG", help="radii along which a field jumps")
    add("--turn", type=float, metavar="DEG", help="turn a field under the body")
    add("--weights", choices=WEIGHTS, help="of a field's ridges (default: smooth)")
    add("--mask", metavar="FILE", help="a grid that is positive on the sheet")

    add = parser.add_argument_group(
        "the film: a sheet that has thickness and can stretch"
    ).add_argument
    add("--film", action="store_true", help="solve the specimen as a film, in place of the cone")
    add("--outline", help="ring (default), disk, mask, WIDTHxHEIGHT in mm, or an SVG or DXF file")
    add("--mount", choices=MOUNTS, help="what holds it (default: pins under a body, else none)")
    add("--resolution", type=float, metavar="X", help="a mesh this many times finer than for 1%%")
    add("--middle", choices=SIDES, help="where its middle buckles, if it can choose (default: up)")
    add(
        "--gravity",
        action=BooleanOptionalAction,
        help="its own weight (default: on with a table or a mount); --gravity also brings a table",
    )
    names = " or ".join(MATERIALS)
    add("--material", metavar="FILE", help=f"a measured table, or {names}, in place of --lambda1")
    add("--at", **number, help="the temperature or the light, for that table or a film's file")
    add("--modulus-file", metavar="FILE", help="a second table, with the modulus")
    for reader in (inputs.GRID, inputs.OUTLINE, inputs.MATERIAL):
        reader.add_to(parser)


def span(text: str) -> list[float]:
    """One number, or FIRST:LAST:STEP with both ends."""
    try:
        numbers = [Decimal(part) for part in text.split(":")]
        if len(numbers) == 1:
            return [float(numbers[0])]
        first, last, step = numbers
        if (count := abs((last - first) / step)) > LONGEST - 1:
            many = wording.number(float(count.to_integral_value(ROUND_CEILING)) + 1, 12)
            raise ArgumentTypeError(f"a sweep has at most {LONGEST} values; {text!r} has {many}")
        return stepped(first, last, step)
    except (ArithmeticError, ValueError):
        raise ArgumentTypeError(f"expected a number or FIRST:LAST:STEP; got {text!r}") from None


def sheets(options: Namespace) -> Sequence[Sheet | Film]:
    """The sheet or the film, or each of a sweep."""
    if options.description:
        at, stretches = (x if x is None else _values(x) for x in (options.at, options.lambda1))
        return described.films(options, at, stretches)
    given = {name: x for name in _OF_A_FILM if (x := getattr(options, name)) is not None}
    if given and not options.film:
        raise InputError(f"{flag(next(iter(given)))} needs --film")
    if options.material or options.at is not None:
        return _of_a_material(options, given)
    inputs.MATERIAL.check_unused(options)
    if options.modulus_file:
        raise InputError("--modulus-file needs --material")
    return _of_patterns(options, given)


def _of_patterns(options: Namespace, given: dict[str, Any]) -> Sequence[Sheet | Film]:
    is_drawn = drawings.is_drawing(options.outline)
    if not is_drawn:
        inputs.OUTLINE.check_unused(options, "an --outline that is an SVG or DXF file")
    patterns = _patterns(options)
    if not options.film:
        return patterns
    given["outline"] = inputs.outline(options) if is_drawn else regions.from_text(options.outline)
    with wording.renaming(inputs.OUTLINE.renamed), notes.unwarned():
        first = Film(patterns[0], specimen(options)[0], **given)  # type: ignore[arg-type]
        if is_drawn or options.grid:
            inputs.say(first.notes, options)
        return [dataclasses.replace(first, pattern=x) for x in patterns]  # type: ignore[arg-type]


def sheet(options: Namespace) -> Sheet | Film:
    """The sheet or the film of a command that takes one."""
    described.check_single(options, found := sheets(options))
    return found[0]


def film(options: Namespace) -> Film:
    """The one film of a command that takes no cone, and sets its own obstacles."""
    described.check_single(options, found := films(options))
    return found[0]


def films(options: Namespace) -> Sequence[Film]:
    """Or each of several."""
    options.film = True
    described.check_no_body(options)
    return sheets(options)  # type: ignore[return-value]


def _of_a_material(options: Namespace, given: dict[str, Any]) -> list[Film]:
    if not (options.material and options.at is not None and options.film):
        raise InputError("--material, --at and --film go together")
    if options.lambda1 is not None or options.mu is not None:
        raise InputError("--lambda1 and --mu do not go with --material")
    material, places = inputs.material(options), _values(options.at)
    plain = Namespace(**vars(options) | {"lambda1": material.stretch(places[0])})
    first: Any = _of_patterns(plain, given)[0]
    return [material.activate(first, at) for at in places]


def _patterns(options: Namespace) -> list[Sheet]:
    given = {name: value for name, value in vars(options).items() if value is not None}
    kind = next(name for name in _GOES_WITH if name in given)
    for name in set(_GOES_WITH["grid"]) - set(_GOES_WITH[kind]):
        if name in given:
            raise InputError(f"--{name} does not go with --{kind}")
    if kind != "grid":
        inputs.GRID.check_unused(options)
    if kind == "mu":
        return list(_values(given["mu"]))
    if "lambda1" not in given:
        raise InputError(f"--{kind} needs --lambda1, the stretch along the director")
    stretches = _values(given["lambda1"])
    settings = {name: given[name] for name in _GOES_WITH[kind][1:] if name in given}
    if kind == "alpha":
        alphas = [checks.degrees("--alpha", angle, -90, 90) for angle in _values(given["alpha"])]
        if min(len(alphas), len(stretches)) > 1:
            raise InputError("only one of --alpha and --lambda1 can have several values")
        return [Hedgehog(a, stretch, **settings) for a in alphas for stretch in stretches]
    if "turn" in settings:
        settings["turn"] = checks.degrees("--turn", settings["turn"], -360, 360)
    if "seams" in settings:
        settings["seams"] = [
            checks.degrees("--seams", seam, -360, 360) for seam in settings["seams"]
        ]
    if kind == "grid":
        field = inputs.field(
            options, stretches[0], **{k: x for k, x in settings.items() if k != "mask"}
        )
    else:
        field = DirectorField.from_formula(given[kind], stretches[0], **settings)
    return [dataclasses.replace(field, lambda1=stretch) for stretch in stretches]


def _values(given: float | list[list[float]]) -> list[float]:
    if isinstance(given, float):
        return [given]
    return checks.several("a sweep", list(itertools.chain(*given)), LONGEST)


@described.settled_by_a_file
def add_obstacles(parser: ArgumentParser) -> None:
    """The surroundings. Each kind of body brings its own flags."""
    parser.set_defaults(film=False)  # for a command that takes no sheet
    add = parser.add_argument_group("obstacles (lengths in disk radii)").add_argument
    add("--body", choices=[*body.kinds(), "none"], help="default: lamina; for a film, none")
    add("--mesh", metavar="FILE", help="for a film, a closed mesh in mm in place of --body")
    inputs.MESH.add_to(parser)
    for name, uses in _dimensions().items():
        text = "; ".join(
            f"{kind}: {_lower(d.meaning)} (default: {d.default:g})" for kind, d in uses
        )
        unit = "DEG" if uses[0][1].angle else uses[0][1].unit or "L"
        add(flag(name), type=float, metavar=unit, help=text)
    add(
        "--table",
        action=BooleanOptionalAction,
        help="the plane z = 0 (default: on, but for a film with no body)",
    )
    add(
        "--virtual-lamina",
        action=BooleanOptionalAction,
        help="the plane that parts the halves of each finger (default: on with a body)",
    )


def obstacles(options: Namespace) -> Obstacles:
    """What `add_obstacles` describes, or a film's file."""
    if description := vars(options).get("description"):
        return cast(Obstacles, description.obstacles)
    settings, kind = {}, options.body or ("none" if options.film else "lamina")
    for name, uses in _dimensions().items():
        if (value := getattr(options, name)) is not None:
            settings[name], owners = value, [owner for owner, _ in uses]
            if kind not in owners:
                raise InputError(f"{flag(name)} needs --body {' or --body '.join(owners)}")
    held = None if kind == "none" else body.build(kind, settings)
    if not options.mesh:
        inputs.MESH.check_unused(options)
    if options.mesh and options.body:
        raise InputError("--mesh does not go with --body")
    held = inputs.mesh(options) if options.mesh else held
    table = (
        bool(held or not options.film or options.gravity)
        if options.table is None
        else options.table
    )
    return Obstacles(held, table, options.virtual_lamina)


def add_object(parser: ArgumentParser) -> None:
    """An object with a weight, whose place is chosen for it."""
    group = parser.add_argument_group("the object")
    choose, add = group.add_mutually_exclusive_group(required=True).add_argument, group.add_argument
    choose("--body", choices=["ball", "rod"], help="a round one")
    choose("--mesh", metavar="FILE", help="a closed mesh in mm")
    add("--radius", type=float, metavar="L", help="of a ball or a rod, in disk radii (0.2)")
    add("--weight-g", type=float, required=True, metavar="W", help="its mass in grams")
    inputs.MESH.add_to(parser, without=["at_mm", "shift_mm"])


def held_object(options: Namespace) -> body.Body:
    """What `add_object` describes."""
    if options.mesh:
        if options.radius is not None:
            raise InputError("--radius needs --body")
        return inputs.mesh(options)
    inputs.MESH.check_unused(options)
    radius = 0.2 if options.radius is None else options.radius
    return body.build(options.body, {"radius": radius, "height": 2 * radius})


def _dimensions() -> dict[str, list[tuple[str, body.Dimension]]]:
    uses: dict[str, list[tuple[str, body.Dimension]]] = {}
    for kind, made in body.kinds().items():
        for dimension in dimensions_of(made):
            uses.setdefault(dimension.name, []).append((kind, dimension))
    return uses


def _lower(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def add_solver(parser: ArgumentParser) -> None:
    """How to solve."""
    add = parser.add_argument_group("the solver").add_argument
    add("--n", type=int, help="the number of ridges (default: 96, or that of --start)")
    add("--method", choices=list(METHODS), default="exact", help="default: exact")
    add("--max-steps", type=int, metavar="K", help="a bound on the steps of each solve")
    add("--start", metavar="FILE", help="go on from a saved shape, or from a sweep's last")


def models(options: Namespace, start: saved.AnySolution | None, *, sweep: bool) -> Models:
    """The checked solves that the flags ask for. Only a `sweep` may have several."""
    among, asked = obstacles(options), sheets(options) if sweep else [sheet(options)]
    with described.naming_keys(options):
        return Models(asked, options.n, among, options.method, options.max_steps, start)


@described.settled_by_a_file
def add_specimen(parser: ArgumentParser, default: str = "the defaults are an example") -> None:
    """The real sheet."""
    add = parser.add_argument_group(f"the specimen, for mm and N ({default})").add_argument
    for name, meaning in _SPECIMEN.items():
        add(flag(name), type=float, metavar="X", help=f"{meaning} ({getattr(EXAMPLE, name):g})")
    add("--friction", type=float, metavar="X", help=f"between sheet and body ({FRICTION:g})")


def specimen(
    options: Namespace, base: Specimen | None = None, friction: float | None = None
) -> tuple[Specimen, float]:
    """The specimen and the friction: from the flags, or else from a file, or else the example."""
    given = {name: x for name in _SPECIMEN if (x := getattr(options, name)) is not None}
    made = dataclasses.replace(base or EXAMPLE, **given)
    chosen = next(x for x in (options.friction, friction, FRICTION) if x is not None)
    return made, check_setting(made, chosen)
