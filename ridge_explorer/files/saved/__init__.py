"""`save` and `load`: our own JSON format. docs/formats.md describes it key by key."""

import dataclasses
import hashlib
import json
from collections.abc import Sequence
from importlib import metadata
from typing import Any, Literal, NamedTuple, cast, overload

from ridge_explorer import __version__, checks, storage
from ridge_explorer.checks import InputError
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.files.saved import film, shape, sheet
from ridge_explorer.files.saved.entry import Entry
from ridge_explorer.files.saved.sheet import DirectorReader, DirectorWriter, check_directors
from ridge_explorer.film.definition import Film
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import MOST_SHAPES, Shape, Shapes, design_setting, listed
from ridge_explorer.storage import FilePath
from ridge_explorer.studies.grip import check_friction

FORMAT = "ridge-explorer"
VERSION = 2
# The limit is a count, so that it is known before the first solve. The two after it are what so
# many ridges and samples can come to, with every kind of contact and every digit.
MOST_RIDGES = 450_000  # over all shapes
SHAPE_OVERHEAD = 12  # the ridges that a shape's other entries count as
ELEMENT = 2  # and those that an element of a film does
LARGEST = 400_000_000  # bytes
MOST_VALUES = 32_000_000  # parsed, a value takes up to forty times its bytes

_MODULES = {Solution: shape, FilmSolution: film}  # each has `write`, `read` and `fault`
AnySolution = Solution | FilmSolution
Saved = AnySolution | list[AnySolution]


class Contents(NamedTuple):
    """All that a saved file holds.

    For example, ``shapes, specimen, friction = rx.load("shape.json", with_specimen=True)``.

    Attributes:
        shapes: a shape, or a list of them for a sweep.
        specimen: the real sheet that was saved with them, if any.
        friction: the coefficient between sheet and body, likewise.
    """

    shapes: Saved
    specimen: Specimen | None
    friction: float | None


def save(
    shapes: Shapes,
    path: FilePath,
    *,
    specimen: Specimen | None = None,
    friction: float | None = None,
) -> None:
    """Write a shape or a sweep to a JSON file that `load` reads back exactly.

    For example, ``rx.save(rx.solve(1.8), "shape.json")``.

    Args:
        shapes: a solution, or several.
        path: the file, which is replaced in one step.
        specimen: the real sheet, to travel with the shapes. The default is a design's own, or none.
        friction: the coefficient between sheet and body, with a default likewise.
    """
    storage.check_writable(path)
    storage.write(path, dumps(shapes, specimen=specimen, friction=friction))


@overload
def load(path: FilePath, *, with_specimen: Literal[False] = False) -> Saved: ...
@overload
def load(path: FilePath, *, with_specimen: Literal[True]) -> Contents: ...
def load(path: FilePath, *, with_specimen: bool = False) -> Saved | Contents:
    """The shape, or the list of shapes, that `save` wrote. Each is measured again first.

    For example, ``rx.load("shape.json").energy``.

    Args:
        path: the file, of this version or of any earlier one.
        with_specimen: True gives `Contents`: the shapes, the specimen and the friction.

    Raises:
        InputError: if the file is damaged, too large or of a newer version.
    """
    whole = checks.flag("with_specimen", with_specimen)
    found = contents(storage.read(path, LARGEST))
    return found if whole else found.shapes


def size_of(item: AnySolution) -> int:
    """The ridges that a shape counts as, toward `MOST_RIDGES`."""
    return item.n if isinstance(item, Solution) else ELEMENT * item.elements


def check_counts(sheets: Sequence[Sheet | Film], ridges: int) -> None:
    """Refuse shapes of these sheets, with so many `ridges` in all, if no file can hold them."""
    if (size := ridges + SHAPE_OVERHEAD * len(sheets)) > MOST_RIDGES:
        raise InputError(
            f"A saved file holds at most {MOST_RIDGES * len(sheets) // size:,} shapes of "
            f"{ridges / len(sheets):.0f} ridges, and this sweep has {len(sheets):,}. Take longer "
            "steps, save it in parts, or export it as a table (.csv)."
        )
    check_directors([x.pattern if isinstance(x, Film) else x for x in sheets])


def dumps(
    shapes: Shapes,
    *,
    specimen: Specimen | None = None,
    friction: float | None = None,
    link: str | None = None,
) -> bytes:
    """The bytes that `save` writes. The app adds its settings, as the query of a `link`."""
    checks.instance("specimen", specimen, Specimen | None, "a Specimen or None")
    items, directors = cast(list[AnySolution], listed(shapes)), DirectorWriter()
    check_counts([item.sheet for item in items], sum(map(size_of, items)))
    own_specimen, own_friction = design_setting(items[0]) or (None, None)
    specimen, friction = specimen or own_specimen, own_friction if friction is None else friction
    results = {
        "shapes": [_MODULES[type(x)].write(x, directors) for x in items],
        "directors": directors.entries,
        "meshes": directors.meshes.entries,
    }
    document = {
        "format": FORMAT,
        "version": VERSION,
        "made_by": {FORMAT: __version__, "jax": metadata.version("jax")},
        "sweep": not isinstance(shapes, Shape),
        "specimen": specimen and dataclasses.asdict(specimen),
        "friction": _friction(friction),
        **({} if link is None else {"link": link}),
        "sha256": digest(results),
        **results,
    }
    lines = [f'"{key}":{_compact(value)}' for key, value in document.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def loads(data: bytes, *, trusted: bool = False) -> Saved:
    """`load`, from bytes. A `trusted` file is not measured again, so nothing is compiled for it."""
    return contents(data, trusted=trusted).shapes


def contents(data: bytes, *, trusted: bool = False) -> Contents:
    """`loads`, with the specimen and the friction."""
    return _contents(_parse(data, MOST_VALUES), trusted)


def contents_and_link(data: bytes, most_values: int) -> tuple[Contents, str]:
    """`contents` within a smaller limit, and the app's settings, or "" if it holds none."""
    document = _parse(data, most_values)
    link = document.value.get("link")
    return _contents(document, False), link if isinstance(link, str) else ""


def field_as_bytes(field: DirectorField) -> bytes:
    """A field alone, as it stands in a saved file."""
    directors = DirectorWriter()
    parts = {"sheet": sheet.write(field, directors), "directors": directors.entries}
    return _compact({"format": FORMAT, "version": VERSION, **parts}).encode()


def field_from(data: bytes) -> DirectorField:
    """The field that `field_as_bytes` wrote."""
    document = _parse(data, sheet.MOST_SAMPLES)
    found = sheet.read(document["sheet"], DirectorReader(document))
    if not isinstance(found, DirectorField):
        document["sheet"].refuse("a director field")
    return found


def _contents(document: Entry, trusted: bool) -> Contents:
    try:
        entries = document["shapes"].items(MOST_SHAPES)
        sweep = document["sweep"].flag()
        if not entries or (len(entries) > 1 and not sweep):
            document["shapes"].refuse("one shape, or in a sweep at least one")
        keys = ["shapes", "directors", *["meshes"] * (document["version"].value > 1)]
        results = {key: document[key].value for key in keys}
        if document["sha256"].value != digest(results):
            raise InputError("its shapes are not those that were saved (the checksum differs)")
        specimen = document["specimen"].optional(lambda entry: entry.build(Specimen))
        friction = _friction(document["friction"].value)
        directors = DirectorReader(document)
        shapes = [_read(entry, directors) for entry in entries]
        for index, item in enumerate([] if trusted else shapes):
            if fault := _MODULES[type(item)].fault(item):
                raise InputError(f"in shapes[{index}], {fault}")
    except (InputError, RecursionError) as error:
        raise InputError(f"The file is damaged: {str(error).rstrip('.')}.") from None
    return Contents(shapes if sweep else shapes[0], specimen, friction)


def _read(entry: Entry, directors: DirectorReader) -> AnySolution:
    if isinstance(entry.value, dict) and "model" in entry.value:
        entry["model"].one_of(["film"])
        return film.read(entry, directors)
    return shape.read(entry, directors)


def digest(results: dict[str, Any]) -> str:
    """A checksum of the values, which layout, order of keys and 1 for 1.0 do not change."""

    def number(text: str) -> float:
        return float(text) + 0.0  # some tools write −0 as 0

    values = json.loads(_compact(results), parse_int=number, parse_float=number)
    return hashlib.sha256(_compact(values, sort_keys=True).encode()).hexdigest()


def _compact(value: object, sort_keys: bool = False) -> str:
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False, sort_keys=sort_keys)
    except ValueError:
        raise InputError("A saved shape cannot hold numbers that are not finite.") from None


def _friction(value: object) -> float | None:
    return None if value is None else check_friction(value)


def _parse(data: bytes, most_values: int) -> Entry:
    """The document, once it is known to be ours and of a version that we read."""
    data = bytes(data)
    storage.check_size(len(data), LARGEST)
    if (count := data.count(b",") + 2 * sum(map(data.count, (b"[", b"{", b":")))) > most_values:
        raise InputError(
            f"The file is too large: it has {count:,} values, and the limit is {most_values:,}."
        )
    try:
        value = json.loads(data)
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"The file is damaged, or is no saved shape: it is not valid JSON{where}."
        ) from None
    if not isinstance(value, dict) or value.get("format") != FORMAT:
        raise InputError(f'The file is not a saved shape: it lacks "format": "{FORMAT}".')
    version = checks.whole("The file's version", value.get("version"), 1, 10**9)
    if version > VERSION:
        raise InputError(
            f"The file is of version {version}, which is newer than the version {VERSION} that "
            "this Ridge Explorer reads. Update Ridge Explorer to open it."
        )
    return Entry(value, "")
