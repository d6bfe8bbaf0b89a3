"""`save` and `load`: our own JSON format. docs/formats.md describes it key by key."""

import dataclasses
import hashlib
import json
from importlib import metadata
from typing import Any, Literal, NamedTuple, overload

from ridge_explorer import checks
from ridge_explorer.files import storage
from ridge_explorer.files.saved import audit, shape
from ridge_explorer.files.saved.entry import Entry
from ridge_explorer.files.saved.sheet import DirectorReader, DirectorWriter
from ridge_explorer.files.shapes import MOST_SHAPES, Shapes, listed
from ridge_explorer.files.storage import FilePath
from ridge_explorer.solver.solution import Solution
from ridge_explorer.studies.grip import check_friction
from ridge_explorer.studies.specimen import Specimen

FORMAT = "ridge-explorer"
VERSION = 1
LARGEST = 64_000_000  # bytes
MOST_VALUES = 6_000_000  # parsed, a value takes up to forty times its bytes


class Contents(NamedTuple):
    """All that a saved file holds."""

    shapes: Solution | list[Solution]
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

    A `specimen` and a coefficient of `friction` can travel with it.
    """
    storage.write(path, dumps(shapes, specimen=specimen, friction=friction))


@overload
def load(path: FilePath, *, with_specimen: Literal[False] = False) -> Solution | list[Solution]: ...
@overload
def load(path: FilePath, *, with_specimen: Literal[True]) -> Contents: ...
def load(path: FilePath, *, with_specimen: bool = False) -> Solution | list[Solution] | Contents:
    """The shape, or the list of shapes, that `save` wrote. Each is measured again first.

    With `with_specimen=True` the result is `(shapes, specimen, friction)`.

    Raises:
        ValueError: if the file is damaged, too large or of a newer version.
    """
    whole = checks.flag("with_specimen", with_specimen)
    found = contents(storage.read(path, LARGEST))
    return found if whole else found.shapes


def dumps(
    shapes: Shapes, *, specimen: Specimen | None = None, friction: float | None = None
) -> bytes:
    """The bytes that `save` writes."""
    checks.instance("specimen", specimen, Specimen | None, "a Specimen or None")
    directors = DirectorWriter()
    results = {
        "shapes": [shape.write(item, directors) for item in listed(shapes)],
        "directors": directors.entries,
    }
    try:
        checksum = digest(results)
    except ValueError:
        raise ValueError("A shape whose numbers are not finite cannot be saved.") from None
    document = {
        "format": FORMAT,
        "version": VERSION,
        "made_by": {name: metadata.version(name) for name in (FORMAT, "jax")},
        "sweep": not isinstance(shapes, Solution),
        "specimen": specimen and dataclasses.asdict(specimen),
        "friction": _friction(friction),
        "sha256": checksum,
        **results,
    }
    lines = [f'"{key}":{_compact(value)}' for key, value in document.items()]
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    try:
        _check_size(data)
    except ValueError as error:
        raise ValueError(f"{error} Save the sweep in parts.") from None
    return data


def loads(data: bytes, *, trusted: bool = False) -> Solution | list[Solution]:
    """`load`, from bytes. A `trusted` file is not measured again, so nothing is compiled for it."""
    return contents(data, trusted=trusted).shapes


def contents(data: bytes, *, trusted: bool = False) -> Contents:
    """`loads`, with the specimen and the friction."""
    document = _parse(data)
    try:
        entries = document["shapes"].items(MOST_SHAPES)
        sweep = document["sweep"].flag()
        if not entries or (len(entries) > 1 and not sweep):
            document["shapes"].refuse("one shape, or in a sweep at least one")
        results = {key: document[key].value for key in ("shapes", "directors")}
        if document["sha256"].value != digest(results):
            raise ValueError("its shapes are not those that were saved (the checksum differs)")
        specimen = document["specimen"].optional(lambda entry: entry.build(Specimen))
        friction = _friction(document["friction"].value)
        directors = DirectorReader(document["directors"])
        shapes = [shape.read(entry, directors) for entry in entries]
        for index, item in enumerate([] if trusted else shapes):
            if fault := audit.fault(item):
                raise ValueError(f"in shapes[{index}], {fault}")
    except (ValueError, RecursionError) as error:
        raise ValueError(f"The file is damaged: {str(error).rstrip('.')}.") from None
    return Contents(shapes if sweep else shapes[0], specimen, friction)


def digest(results: dict[str, Any]) -> str:
    """A checksum of the values, which layout, order of keys and 1 for 1.0 do not change."""

    def number(text: str) -> float:
        return float(text) + 0.0  # some tools write −0 as 0

    values = json.loads(_compact(results), parse_int=number, parse_float=number)
    return hashlib.sha256(_compact(values, sort_keys=True).encode()).hexdigest()


def _compact(value: object, sort_keys: bool = False) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False, sort_keys=sort_keys)


def _friction(value: object) -> float | None:
    return None if value is None else check_friction(value)


def _check_size(data: bytes) -> None:
    storage.check_size(data, LARGEST)
    if data.count(b",") + 2 * sum(map(data.count, (b"[", b"{", b":"))) > MOST_VALUES:
        raise ValueError(f"The file is too large: the limit is {MOST_VALUES:,} values.")


def _parse(data: bytes) -> Entry:
    """The document, once it is known to be ours and of a version that we read."""
    data = bytes(data)
    _check_size(data)
    try:
        value = json.loads(data)
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise ValueError(
            f"The file is damaged, or is no saved shape: it is not valid JSON{where}."
        ) from None
    if not isinstance(value, dict) or value.get("format") != FORMAT:
        raise ValueError(f'The file is not a saved shape: it lacks "format": "{FORMAT}".')
    version = checks.whole("The file's version", value.get("version"), 1, 10**9)
    if version > VERSION:
        raise ValueError(
            f"The file is of version {version}, which is newer than the version {VERSION} that "
            "this Ridge Explorer reads. Update Ridge Explorer to open it."
        )
    return Entry(value, "")
