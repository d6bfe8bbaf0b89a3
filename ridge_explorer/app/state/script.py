"""The Python lines that reproduce what an explorer shows."""

import dataclasses

import shapely

from ridge_explorer.app.state import outlines
from ridge_explorer.app.state.settings import OF_THE_VIEW, Settings
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.solving.shapes import Shape
from ridge_explorer.space.bodies.mesh_body import MeshBody
from ridge_explorer.space.obstacles import Obstacles

OPENING = ("import ridge_explorer as rx", "")
SAVED = "shape.json"
OF_THE_FILM = ("outline", "mount", "resolution", "gravity", "middle")
OF_THE_EXPLORER = ("friction", "squeeze_n", *OF_THE_VIEW)


def needs_file(settings: Settings, by_history: bool) -> bool:
    """True if no few lines can make the shape again, so that they open the saved file."""
    drawn = settings.model == "film" and isinstance(_outline(settings), shapely.Polygon)
    drawn |= isinstance(settings.obstacles.body, MeshBody)
    return by_history or drawn or not _is_typed(settings)


def _is_typed(settings: Settings) -> bool:
    return settings.field is None or isinstance(settings.field.angle, Formula)


def _outline(settings: Settings) -> outlines.Choice:
    return outlines.for_film(settings.outline, settings.specimen.radius_mm)


def write(settings: Settings, shape: Shape | None, by_history: bool) -> str:
    """A script that leaves the solution in `shape` and ends with the explorer."""
    lines, options = list(OPENING), _options(settings)
    solved = shape or settings
    method = getattr(shape, "method", settings.method)  # a film has only one
    if needs_file(settings, by_history):
        lines.append(f'shape = rx.load("{SAVED}")  # from the Save tab')
    elif settings.model == "film":
        parts = {name: getattr(settings, name) for name in OF_THE_FILM} | {
            "outline": _outline(settings)
        }
        given = "".join(f", {k}={x!r}" for k, x in parts.items() if x != getattr(Settings, k))
        lines += [
            f"film = rx.Film({_sheet(settings)}, rx.{settings.specimen!r}{given})",
            f"shape = rx.solve(film, obstacles={_obstacles(solved.obstacles)})",
        ]
    else:
        lines += [
            f"sheet = {_sheet(settings)}",
            f"obstacles = {_obstacles(solved.obstacles)}",
            f"shape = rx.solve(sheet, n={settings.n}, obstacles=obstacles, method={method!r})",
        ]
    if solved.obstacles != settings.obstacles:  # a cone leaves the body out
        options.append(f"obstacles={_obstacles(settings.obstacles)}")
    if method != settings.method:
        options.append(f"method={settings.method!r}")
    return "\n".join([*lines, f"rx.explore({', '.join(['shape', *options])})"])


def of_settings(settings: Settings) -> str:
    """A script that opens an explorer with these settings, but for a field that needs a file."""
    given = [f"{name}={getattr(settings, name)!r}" for name in ("lambda1", "s0", "n", "method")]
    if isinstance(settings.sheet, Hedgehog) or not _is_typed(settings):
        given.insert(0, f"alpha={settings.alpha!r}")
    else:
        given.insert(0, f"field={_sheet(settings)}")
    for name in ("model", "nu", *OF_THE_FILM):
        value = getattr(settings, name)
        if value != getattr(Settings, name) and not isinstance(value, shapely.Polygon):
            given.append(f"{name}={value!r}")
    uploaded = isinstance(settings.obstacles.body, MeshBody)
    given += [
        *[f"obstacles={_obstacles(settings.obstacles)}"] * (not uploaded),
        *_options(settings),
    ]
    lost = uploaded or not _is_typed(settings) or isinstance(settings.outline, shapely.Polygon)
    reminder = "  # and load your pattern again" * lost
    return "\n".join([*OPENING, f"rx.explore({', '.join(given)}){reminder}"])


def _options(settings: Settings) -> list[str]:
    usual = Settings()
    values = {name: getattr(settings, name) for name in OF_THE_EXPLORER}
    options = [f"{name}={x!r}" for name, x in values.items() if x != getattr(usual, name)]
    if settings.specimen != usual.specimen:
        options.append(f"specimen=rx.{settings.specimen!r}")
    return options


def _sheet(settings: Settings) -> str:
    sheet = settings.sheet
    given = [
        f"{field.name}={value!r}"
        for field in dataclasses.fields(sheet)
        if field.name != "angle" and (value := getattr(sheet, field.name)) != field.default
    ]
    if isinstance(sheet, DirectorField) and isinstance(sheet.angle, Formula):
        return f"rx.DirectorField.from_formula({sheet.angle.text!r}, {', '.join(given)})"
    return f"rx.Hedgehog({', '.join(given)})"


def _obstacles(obstacles: Obstacles) -> str:
    body = f"rx.{obstacles.body!r}" if obstacles.body else "None"
    return (
        f"rx.Obstacles({body}, table={obstacles.table}, virtual_lamina={obstacles.virtual_lamina})"
    )
