"""The settings as a URL's query, and back. docs/app.md lists the parameters."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

from ridge_explorer import checks, wording
from ridge_explorer.app.state import outlines
from ridge_explorer.app.state.settings import Settings, changed
from ridge_explorer.checks import InputError
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.directors.wedges import Wedges
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.space.bodies import body as bodies
from ridge_explorer.space.bodies.body import kind_of, sizes_of
from ridge_explorer.space.obstacles import Obstacles

LONGEST = 4000
NUMBERS = ("n", "s0", "friction", "squeeze_n", "speed", "resolution")
WORDS = ("model", "mount", "middle", "method", "view", "colour")
FLAGS = ("true_scale", "forces", "blueprint", "gravity", "director", "film_forces")
SPECIMEN = tuple(field.name for field in dataclasses.fields(Specimen))
OTHERS = ("alpha", "lambda1", "mu", "nu", "outline", "camera", "formula", "directors")
OBSTACLES = ("body", "table", "virtual_lamina")
VERSION = "2"
# What a link of each version means by the parameters that it leaves out.
DEFAULTS = {"1": Settings(specimen=Specimen(10, 0.05, 1, 1), gravity=False), VERSION: Settings()}
OF_THE_SERVER = ("token", "theme", "template", "voila-theme", "voila-template")
TRUTHS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def write(settings: Settings) -> str:
    """The query that asks for these settings, as far as one can. Defaults are left out."""
    usual, given = _parameters(Settings()), _parameters(settings)
    sheet = {"alpha", "lambda1", "mu"}
    # λ₁ follows from the other two, so it is left out if it can be. Either may then be edited.
    if "mu" in given:
        implied, _ = read(urlencode({name: given[name] for name in ("alpha", "mu", "nu")}))
        if math.isclose(implied.lambda1, settings.lambda1, rel_tol=1e-13):
            del given["lambda1"]
    needed = {k: v for k, v in given.items() if k in sheet or usual.get(k) != v}
    return urlencode(needed | {"version": VERSION}, safe=",")


def carries(field: DirectorField | None) -> bool:
    """False for a field that came from a file or a Python function."""
    return field is None or isinstance(field.angle, Formula | Wedges)


def read(query: str) -> tuple[Settings, list[str]]:
    """The settings that a query asks for, and a sentence for each parameter that is left out."""
    if len(query) > LONGEST:
        return Settings(), [f"The link is longer than {LONGEST} characters."]
    reader = _Reader(dict(parse_qsl(query, keep_blank_values=True)))
    with wording.using(_Parameters()):
        return reader.whole(), reader.faults


def numbers(name: str, text: str) -> list[float]:
    """Numbers with commas between them."""
    return [_number(name, part) for part in text.split(",")] if text.strip() else []


def _parameters(settings: Settings) -> dict[str, str]:
    obstacles, field = settings.obstacles, settings.field
    values: dict[str, Any] = {"lambda1": settings.lambda1}
    if field is None or not carries(field):
        values = {"alpha": math.degrees(settings.alpha), **values, "mu": settings.mu}
    else:
        values |= _field_parameters(field)
    values |= {"nu": settings.nu, "outline": outlines.as_text(settings.outline)}
    values |= {"body": kind_of(obstacles.body)}
    values |= sizes_of(obstacles.body)
    values |= {"table": obstacles.table}
    if obstacles.virtual_lamina != Obstacles(obstacles.body).virtual_lamina:
        values["virtual_lamina"] = obstacles.virtual_lamina
    values |= {name: getattr(settings, name) for name in NUMBERS + WORDS + FLAGS}
    values |= dataclasses.asdict(settings.specimen)
    if at := settings.camera:
        shown = [*map(math.degrees, at[:2]), *at[2 : 6 if any(at[3:]) else 3]]
        values["camera"] = [round(x, 3) + 0.0 for x in shown]
    return {name: _text(value) for name, value in values.items() if value is not None}


def _field_parameters(field: DirectorField) -> Iterator[tuple[str, Any]]:
    if isinstance(field.angle, Wedges):
        yield "seams", list(map(math.degrees, field.angle.seams))
        yield "directors", list(map(math.degrees, field.angle.directors))
    elif isinstance(field.angle, Formula):
        yield "formula", field.angle.text
        yield from [("seams", list(map(math.degrees, field.seams)))] * bool(field.seams)
    yield from [("turn", math.degrees(field.turn))] * bool(field.turn)
    yield from [("hub", list(field.hub))] * any(field.hub)
    yield from [("core", field.core)] * (field.core != DirectorField.core)
    yield from [("weights", field.weights)] * (field.weights != DirectorField.weights)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_text, value))
    return value if isinstance(value, str) else f"{value:.15g}"


def _number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        checks.refuse(name, text, "a number")


def _degrees(name: str, text: str, low: float, high: float) -> float:
    return checks.degrees(name, _number(name, text), low, high)


def _camera(name: str, text: str) -> list[float]:
    given = numbers(name, text)
    return [*map(math.radians, given[:2]), *given[2:]]


def _flag(name: str, text: str) -> bool:
    return TRUTHS[checks.one_of(name, text.lower(), TRUTHS)]


class _Parameters(wording.Vocabulary):
    degrees = True


class _Reader:
    """Takes the parameters out of a query one by one, so that a bad one costs only itself."""

    def __init__(self, texts: dict[str, str]) -> None:
        self.texts = {name: text for name, text in texts.items() if name not in OF_THE_SERVER}
        self.faults: list[str] = []

    def whole(self) -> Settings:
        linked = {"alpha": lambda k, x: _degrees(k, x, -90, 90), "lambda1": _number, "mu": _number}
        plain: dict[str, Any] = {**dict.fromkeys(NUMBERS, _number), **dict.fromkeys(FLAGS, _flag)}
        plain |= dict.fromkeys(WORDS, lambda _, text: text)
        usual = self.defaults()
        material = self.apply(partial(changed, usual), self.take({"nu": _number}))
        settings = self.spiral(material, self.take(linked))
        settings = self.apply(partial(changed, settings), self.take(plain))
        settings = changed(
            settings,
            obstacles=self.obstacles(),
            specimen=self.apply(
                partial(replace, usual.specimen), self.take(dict.fromkeys(SPECIMEN, _number))
            ),
            **({"field": field} if (field := self.field(settings)) else {}),
            s0=settings.s0,
        )
        last = self.take({"outline": lambda _, text: outlines.from_text(text), "camera": _camera})
        whole: Settings = self.apply(partial(changed, settings), last)
        self.faults += [f"{name[:40]!r} is not a parameter here." for name in list(self.texts)[:10]]
        return whole

    def defaults(self) -> Settings:
        """A link that sets anything and names no version is of the first."""
        is_link = self.texts.keys() & {*NUMBERS, *WORDS, *FLAGS, *SPECIMEN, *OBSTACLES, *OTHERS}
        self.texts.setdefault("version", "1" if is_link else VERSION)
        named = self.take({"version": lambda k, x: checks.one_of(k, x, DEFAULTS)})
        return DEFAULTS[named.get("version", VERSION)]

    def spiral(self, first: Settings, given: dict[str, float]) -> Settings:
        """If α, λ₁ and μ disagree, μ holds, as when its slider is moved."""
        with contextlib.suppress(InputError):
            return changed(first, **given)
        mu = {"mu": given.pop("mu")} if "mu" in given else {}
        before: Settings = self.apply(partial(changed, first), given)
        after: Settings = self.apply(partial(changed, before), mu)
        if "alpha" in given and after.alpha != before.alpha:
            self.faults.append(f"To reach that mu, alpha is {math.degrees(after.alpha):.4g}.")
        if "lambda1" in given and after.lambda1 != before.lambda1:
            self.faults.append(f"To reach that mu, lambda1 is {after.lambda1:.4g}.")
        return after

    def obstacles(self) -> Obstacles:
        kinds = [*bodies.kinds(), "none"]
        kind = self.take({"body": lambda k, x: checks.one_of(k, x, kinds)}).get("body", "lamina")
        body = None
        if kind != "none":
            sizes = self.take({d.name: _number for d in bodies.dimensions_of(bodies.kinds()[kind])})
            body = self.apply(lambda **x: bodies.build(kind, x), sizes)
        return Obstacles(body, **self.take({"table": _flag, "virtual_lamina": _flag}))

    def field(self, settings: Settings) -> DirectorField | None:
        given = self.take({"formula": lambda _, text: Formula(text), "directors": self.angles})
        if not given:
            return None
        options = self.take(
            {
                "seams": self.angles,
                "turn": lambda k, x: _degrees(k, x, -720, 720),
                "hub": lambda k, x: tuple(numbers(k, x)),
                "core": _number,
                "weights": lambda _, text: text,
            }
        )
        angle = given.get("formula")
        if angle is None:
            seams, directors = options.get("seams", ()), given["directors"]
            rising = sorted(set(seams)) == list(seams) and min(seams, default=-1) >= 0
            if len(seams) != len(directors) or not rising or seams[-1] >= 2 * math.pi:
                self.faults.append("directors needs as many seams, rising from 0 to below 360.")
                return None
            angle = Wedges(seams, directors)
        plain = DirectorField(angle, settings.lambda1, nu=settings.nu)
        field: DirectorField = self.apply(lambda **x: replace(plain, **x), options)
        return field

    @staticmethod
    def angles(name: str, text: str) -> tuple[float, ...]:
        items = checks.several(name, text.split(","), 32)
        return tuple(_degrees(name, item, -720, 720) for item in items)

    def take(self, parsers: Mapping[str, Callable[[str, str], Any]]) -> dict[str, Any]:
        """The values of those parameters that are there and can be read."""
        values = {}
        for name in [name for name in parsers if name in self.texts]:
            try:
                values[name] = parsers[name](name, self.texts.pop(name))
            except InputError as error:
                self.faults.append(f"{error}.")
        return values

    def apply(self, build: Callable[..., Any], values: dict[str, Any]) -> Any:
        """`build` with all the values that it accepts. Some are good only together."""
        kept: dict[str, Any] = {}
        errors: dict[str, InputError] = {}
        for group in [list(values), *([name] for name in [*values, *values])]:
            trial = {**kept, **{name: values[name] for name in group}}
            try:
                build(**trial)
                kept = trial
            except InputError as error:
                errors |= dict.fromkeys(group, error)
        self.faults += [f"{errors[name]}".rstrip(".") + "." for name in values if name not in kept]
        return build(**kept)
