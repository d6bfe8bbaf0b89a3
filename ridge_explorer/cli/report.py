"""What a command prints and writes. Results go to stdout, and all else to stderr."""

import contextlib
import json
import math
import re
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar, cast

from ridge_explorer import wording
from ridge_explorer.checks import InputError
from ridge_explorer.cli import flags, inputs, reactions
from ridge_explorer.cli.resuming import FinishedShapes
from ridge_explorer.cli.signals import StopRequest
from ridge_explorer.cone.results.solution import CONE
from ridge_explorer.drawing import rig_settings
from ridge_explorer.files import export, saved, tables
from ridge_explorer.files.saved import AnySolution, Saved
from ridge_explorer.files.saved.film_file.keys import is_film_file
from ridge_explorer.files.saved.film_file.writing import check_history
from ridge_explorer.film.definition import Film, has_layers, stimulus_range
from ridge_explorer.film.description import stimulus_in_words
from ridge_explorer.film.rig_columns import settings_of
from ridge_explorer.film.solution import FILM, FilmSolution
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.progress import Study, collect
from ridge_explorer.solving.shapes import listed, own_specimen, traits_of
from ridge_explorer.space.bodies.body import is_grabbed
from ridge_explorer.studies.grip import Grip, GripChecker, grip, thin_limit

T = TypeVar("T")
TOML = "toml"  # among the keys of formats
WRITING_SHARE = 0.1  # the most of its time that a study spends on writing early results
# Of each model's rows: a key of the table of results, its heading, its width and its format.
COLUMNS = {
    CONE: [
        ("mu", "mu", 12, ".8g"),
        ("energy_rad2", "F_r", 15, ".10g"),
        ("bending", "E", 15, ".10g"),
        ("fingertip_gap_ridge_lengths", "gap", 7, ".4f"),
        ("squeeze", "squeeze, thin limit", 21, ""),
    ],
    FILM: [
        ("lambda1", "lambda1", 10, ".6g"),
        ("mu", "mu", 10, ".6g"),
        ("energy_Gt3", "energy/Gt^3", 12, ".5g"),
        ("energy_error", "error", 7, ".2%"),
        ("height_mm", "height_mm", 10, ".4g"),
        ("squeeze", "squeeze", 17, ""),
    ],
}
LAYER_COLUMNS = [
    ("stimulus", "stimulus", 16, ""),
    ("curvature_per_mm", "curvature_per_mm", 16, ".5g"),
    ("curvature_error", "error", 7, ".2%"),
    ("energy_J", "energy_J", 11, ".5g"),
    *COLUMNS[FILM][-3:],
]


def add_arguments(parser: ArgumentParser) -> None:
    """The flags that a `Report` reads."""
    flags.add_specimen(parser)
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object in place of text")
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="save (.json), describe the film (.toml) or export, by its suffix; may be repeated",
    )


class Report:
    """The output of one command. It is checked when made, so that no solve is done in vain.

    Attributes:
        start: the last shape of --start.
        whole: whether the command's study has run to its end.
        asked: the film or films for a TOML output, if they are not those of the shapes.
    """

    def __init__(self, options: Namespace, *, sweep: bool = False) -> None:
        self.options, self.whole = options, False
        traits = FILM if options.film else CONE
        self.formats = {
            x: TOML if is_film_file(x) else export.format_for(x, sweep, traits)
            for x in options.output
        }
        for path, key in self.formats.items():
            if key != TOML:
                export.check_format(key, sweep)
            elif not options.film:
                raise InputError(f"{path} would describe a film, and this is a cone. Give --film.")
            export.check_destination(path, key)
        self.asked: Any = None
        self.start: AnySolution | None = None
        self._earlier: dict[str, list[AnySolution]] = {}  # of each output that is --start too
        setting: Sequence[Any] = ()
        if start := vars(options).get("start"):
            shapes, *of_the_file = saved.load(start, with_specimen=True)
            self.start = listed(shapes)[-1]
            for path in (x for x in self.formats if inputs.is_same(x, start)):
                self.formats[path], self._earlier[path] = "json", listed(shapes)
                setting = of_the_file
        self.specimen, self.friction = flags.specimen(options, *setting)
        self._checker = GripChecker()
        self._doubted: dict[str, tuple[str, list[Any]]] = {}  # by gist: the first, and each row
        self._pressed = False
        description = vars(options).get("description")
        self._has_layers = bool(description and has_layers(description.films[0]))
        self._cells = LAYER_COLUMNS if self._has_layers else COLUMNS[traits]
        films = description.films if description else []
        self._changes = list(rig_settings.varied(films))
        if of_the_rig := films and reactions.columns(films):
            squeezes = is_grabbed(flags.obstacles(options).body)
            self._cells = [x for x in self._cells if squeezes or x[0] != "squeeze"] + of_the_rig
        self.columns = " ".join(name.rjust(width) for _, name, width, _ in self._cells) + "  status"

    def check_limits(self, sheets: Sequence[Sheet | Film], n: int) -> None:
        """Refuse a sweep of `n` ridges to a shape that one of the files could not hold."""
        for path, key in self.formats.items():
            earlier = self._earlier.get(path, [])
            ridges = n * len(sheets) + sum(map(saved.size_of, earlier))
            try:
                if key == TOML:
                    check_history(cast(list[Film], sheets), len(sheets) > 1)
                else:
                    export.check_limits(key, [*(x.sheet for x in earlier), *sheets], ridges)
            except InputError as error:
                raise InputError(f"{path}: {error}") from None

    def record(self, shape: AnySolution) -> dict[str, Any]:
        """A shape's row of the table of results, under the names that it has in Python."""
        held = self._grip(shape)
        row = tables.summary_row(shape, held).items()
        record = {python_name(key): _finite(x) for key, x in row}
        if isinstance(shape, FilmSolution) and has_layers(shape.film):
            least, most = stimulus_range(shape.film) or (None, None)
            record |= {"stimulus": most, "least_stimulus": least}
            record |= {"stimulus_unit": shape.film.stimulus_unit, "alpha_deg": None}
        verdict = held.message if shape.converged else shape.status.message
        return record | {"message": verdict, "warnings": list(self._checker.warnings(held))}

    def line(self, shape: AnySolution) -> str:
        """A shape as a row under the `columns`. Its warnings are kept for `conclude`."""
        held = self._grip(shape)
        level = stimulus_in_words(shape.film) if isinstance(shape, FilmSolution) else ""
        settings = settings_of(shape.film) if isinstance(shape, FilmSolution) else {}
        cause = [level if self._has_layers else f"μ = {shape.mu:.6g}"]
        place = ", ".join(cause + [x.told(settings[x]) for x in self._changes])
        for warning in self._checker.warnings(held) if shape.converged else ():
            rows = self._doubted.setdefault(_gist(warning), (warning, []))[1]
            rows.append(place if self._has_layers or self._changes else shape.mu)
        squeeze = wording.with_error(held.squeeze_n, held.squeeze_error_n, "N")
        stability = shape.stability.value.replace("unknown", "stability unknown")
        verdict = shape.status.value + f", {stability}" * shape.converged
        verdict += ", snapped" * (isinstance(shape, FilmSolution) and shape.snapped)
        self._pressed |= held.squeeze_n > 0 and traits_of(shape).has_apex
        row = tables.summary_row(shape, held) | {"squeeze": squeeze, "stimulus": level}
        row |= reactions.rounded(shape)
        cells = (
            ("-" if _finite(row[key]) is None else format(row[key], digits)).rjust(width)
            for key, _, width, digits in self._cells
        )
        return f"{' '.join(cells)}  {verdict}"

    def conclude(self, shapes: list[AnySolution]) -> None:
        """Print what follows the rows, or in place of them the JSON."""
        if self.options.json:
            converged = bool(shapes) and all(shape.converged for shape in shapes)
            records = [self.record(shape) for shape in shapes]
            print_json({"converged": converged, "interrupted": not self.whole, "shapes": records})
            return
        if self._pressed:
            print(f"The ± is the error of the number of ridges. {thin_limit()}", file=sys.stderr)
        for first, rows in self._doubted.values():
            span, place = "", rows[0]
            if not isinstance(place, str):
                span, place = f" with μ from {min(rows):.6g} to {max(rows):.6g}", f"μ = {place:.6g}"
            where = f"In {len(rows)} rows{span}, the first at" if rows[1:] else "At"
            print(f"{where} {place}: {first}", file=sys.stderr)

    @contextlib.contextmanager
    def running(
        self,
        study: Study[T],
        keep: Callable[[T], object],
        shapes: Callable[[], Saved],
        finished: FinishedShapes | None = None,
    ) -> Iterator[None]:
        """Run a study and then the block. Write the `shapes` there are, however those end."""
        with StopRequest() as stop:
            try:
                self.whole = follow(study, keep, stop)
                yield
            finally:
                errors = self._write(last := shapes())
                for path in (x for x, key in self.formats.items() if key == "mask" and last):
                    print(f"By its name, {path} is Vector Slicer's mask.", file=sys.stderr)
                if finished:
                    finished.close(needed=bool(errors) or not self.whole)
                if errors and all(shape.converged for shape in listed(last)):
                    raise InputError("\n".join(errors))
                for message in errors:  # the exit status must still say that the solve failed
                    print(message, file=sys.stderr)

    def answer(self, study: Study[T], first: T, figures: Callable[[T], dict[str, Any]]) -> T:
        """Run a study whose results each have a `shape`, and print the `figures` of the last.

        The files follow the results as they come, so a process that is killed leaves a late one.
        """
        found: Any = first
        due = 0.0

        def keep(result: T) -> None:
            nonlocal found, due
            found = result
            if found.shape and (began := time.monotonic()) > due:
                self._write(found.shape)
                due = began + (time.monotonic() - began) / WRITING_SHARE

        with self.running(study, keep, lambda: (found and found.shape) or []):
            tell(self.options, {"interrupted": not self.whole} | figures(found))
        return cast(T, found)

    def _write(self, shapes: Saved) -> list[str]:
        """Write each file, and give the errors. One that fails does not keep the others back."""
        errors = []
        for path, key in self.formats.items() if shapes else ():
            content = self._earlier[path] + listed(shapes) if path in self._earlier else shapes
            if path in self._earlier and not self.whole:  # the same command needs the same start
                print(f"{path} is left as it was until the sweep is whole.", file=sys.stderr)
                continue
            try:
                if key == TOML:
                    among = flags.obstacles(self.options) if self.asked else None
                    saved.save(self.asked or content, path, obstacles=among)
                    continue
                specimen = self.specimen_of(listed(content)[0])
                export.export(content, path, format=key, specimen=specimen, friction=self.friction)
            except (InputError, OSError) as error:
                errors.append(f"{path}: {error}")
        return errors

    def _grip(self, shape: AnySolution) -> Grip:
        return grip(shape, specimen=self.specimen_of(shape), friction=self.friction)

    def specimen_of(self, shape: AnySolution) -> Specimen:
        """A film has its own, whose modulus may be a material's."""
        return own_specimen(shape) or self.specimen


def print_json(result: dict[str, Any]) -> None:
    """The one object that --json prints."""
    print(json.dumps(result, indent=2, allow_nan=False))


def attributes(result: object, *names: str) -> dict[str, Any]:
    """Some attributes of a study's result, by name."""
    return {name: getattr(result, name) for name in names}


def tell(options: Namespace, result: dict[str, Any]) -> None:
    """Print a study's result as JSON, or else its message."""
    if options.json:
        print_json({name: _finite(value) for name, value in result.items()})
    else:
        print(result["message"])


def follow(study: Study[T], keep: Callable[[T], object], stop: StopRequest) -> bool:
    """Run a study, with a bar on a terminal. False if a request to `stop` cut it short."""
    terminal, whole = sys.stderr.isatty(), False

    def kept() -> Study[T]:
        nonlocal whole
        yield 0.0, None
        for share, result in study:
            if result is not None:
                if terminal:  # a row takes the bar's place
                    print("\r\033[K", end="", file=sys.stderr, flush=True)
                keep(result)
            if stop.made:
                return
            yield share, None
        whole = True

    collect(kept(), terminal)
    return whole


def python_name(column: str) -> str:
    """That of a column of the table of results. The unit of a stimulus has a key of its own."""
    return re.sub("_(rad2|Gt3|ridge_lengths)$|(?<=stimulus)_.*", "", column, flags=re.S).lower()


def _gist(warning: str) -> str:
    """What the warnings of one kind have in common."""
    return re.sub(r"[\d.]+( [µmnk]?N)?", "", warning)


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
