"""A user's file, whether it came from a path or an upload, and the errors that name it."""

import contextlib
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from ridge_explorer import storage
from ridge_explorer.checks import InputError


class File(NamedTuple):
    """The bytes of a file, and its name without the folder."""

    data: bytes
    name: str

    @classmethod
    def at(cls, path: "storage.FilePath | File", largest: int) -> "File":
        """The file at a path, refused unread if over `largest` bytes. A `File` passes through."""
        if isinstance(path, File):
            return path
        name = storage.as_path(path).name
        with naming(name):
            return cls(storage.read(path, largest), name)

    @property
    def suffix(self) -> str:
        """In lower case, with its dot."""
        return PurePath(self.name).suffix.lower()


def plain_lines(data: bytes) -> bytes:
    """Text with one kind of line end and no spaces before it, for a library that needs that."""
    return b"\n".join(map(bytes.rstrip, data.splitlines())) + b"\n"


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a file's name before the message of any InputError."""
    try:
        yield
    except InputError as error:
        if name and not str(error).startswith(f"{name}: "):
            error.args = (f"{name}: {error}",)
        raise


@contextlib.contextmanager
def parsing(kind: str, cause: str = "It cannot be read as {}") -> Iterator[None]:
    """Turn whatever a library raises on a damaged file, such as "an SVG", into an InputError."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        why = str(error).strip().rstrip(".")[:200] or type(error).__name__
        raise InputError(f"{cause.format(kind)}: {why}.") from None
