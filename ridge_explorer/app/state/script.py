"""The Python lines that reproduce what an explorer shows."""

import dataclasses

from ridge_explorer.app.state.settings import OF_THE_VIEW, Settings
from ridge_explorer.cone.solution import Solution
from ridge_explorer.sheet.field import DirectorField
from ridge_explorer.sheet.formula import Formula
from ridge_explorer.sheet.hedgehog import Hedgehog
from ridge_explorer.space.obstacles import Obstacles

OPENING = ("import ridge_explorer as rx", "")
SAVED = "shape.json"
OF_THE_EXPLORER = ("friction", "squeeze_n", *OF_THE_VIEW)


def needs_file(settings: Settings, by_history: bool) -> bool:
    """True if no few lines can make the shape again, so that they open the saved file."""
    return by_history or not (settings.field is None or isinstance(settings.field.angle, Formula))


def write(settings: Settings, shape: Solution | None, by_history: bool) -> str:
    """A script that leaves the solution in `shape` and ends with the explorer."""
    lines, options = list(OPENING), _options(settings)
    solved = shape or settings
    if needs_file(settings, by_history):
        lines.append(f'shape = rx.load("{SAVED}")  # from the Save tab')
    else:
        method = solved.method
        lines += [
            f"sheet = {_sheet(settings)}",
            f"obstacles = {_obstacles(solved.obstacles)}",
            f"shape = rx.solve(sheet, n={settings.n}, obstacles=obstacles, method={method!r})",
        ]
    if solved.obstacles != settings.obstacles:  # a cone leaves the body out
        options.append(f"obstacles={_obstacles(settings.obstacles)}")
    if solved.method != settings.method:
        options.append(f"method={settings.method!r}")
    return "\n".join([*lines, f"rx.explore({', '.join(['shape', *options])})"])


def of_settings(settings: Settings) -> str:
    """A script that opens an explorer with these settings, but for a field that needs a file."""
    given = [f"{name}={getattr(settings, name)!r}" for name in ("lambda1", "s0", "n", "method")]
    if isinstance(settings.sheet, Hedgehog) or needs_file(settings, False):
        given.insert(0, f"alpha={settings.alpha!r}")
    else:
        given.insert(0, f"field={_sheet(settings)}")
    given += [f"obstacles={_obstacles(settings.obstacles)}", *_options(settings)]
    reminder = "  # and load your pattern again" * needs_file(settings, False)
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
