"""Reading a file within a size limit, and writing one whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
import stat
from pathlib import Path
from typing import BinaryIO

from ridge_explorer import checks, wording
from ridge_explorer.checks import InputError

FilePath = str | os.PathLike[str]


def as_path(path: object) -> Path:
    """`path` as a Path, with `~` expanded."""
    if not isinstance(path, str | os.PathLike) or not Path(path).name:
        checks.refuse("path", path, "the name of a file")
    return Path(path).expanduser()


def check_size(size: int, largest: int) -> None:
    """Refuse a file of more than `largest` bytes."""
    if size > largest:
        raise InputError(
            f"The file is too large: it has {wording.number(size / 1e6, 4, 'up')} MB, and the "
            f"limit is {largest / 1e6:g} MB."
        )


def read(path: FilePath, largest: int) -> bytes:
    """The bytes of a file. No more than one byte past `largest` is ever read."""
    with as_path(path).open("rb") as file:
        check_size(os.fstat(file.fileno()).st_size, largest)
        data = file.read(largest + 1)  # a pipe has no size
    check_size(len(data), largest)
    return data


def check_writable(path: FilePath) -> None:
    """Raise the error that `write` would, as far as it can be foreseen."""
    named = as_path(path)
    target = named.resolve()

    def refuse(code: int, why: str) -> OSError:
        return OSError(code, f"It cannot be written: {why}", str(named))

    if named.is_dir():
        raise refuse(errno.EISDIR, "it is a folder")
    if named.exists():
        # A rename would replace such a file all the same, and root passes any check of access.
        marked = not named.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)
        if marked or not os.access(named, os.W_OK):
            raise refuse(errno.EACCES, "it is write-protected")
        if not named.is_file():
            return
    if not target.parent.is_dir():
        raise refuse(errno.ENOENT, "there is no such folder")
    if not os.access(target.parent, os.W_OK):
        raise refuse(errno.EACCES, "its folder is write-protected")


def write(path: FilePath, data: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one as it was."""
    check_writable(named := as_path(path))
    if named.exists() and not named.is_file():  # a pipe or a device must not be replaced
        named.write_bytes(data)
        return
    target = named.resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        if not _write_unnamed(draft, data):
            with draft.open("xb") as file:
                write_through(file, data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(named)) from None
    finally:
        draft.unlink(missing_ok=True)


def write_through(file: BinaryIO, data: bytes) -> None:
    """Write to an open file, and return only when the disk has the bytes."""
    file.write(data)
    file.flush()
    os.fsync(file.fileno())


def _write_unnamed(path: Path, data: bytes) -> bool:
    """Write a file that gets its name only when it is whole, so a killed process leaves no part.

    False if that fails, as it does outside Linux and on some network drives.
    """
    with contextlib.suppress(AttributeError, OSError):
        with open(os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb") as file:
            write_through(file, data)
            # An absolute path ignores `src_dir_fd`, but with one Python follows the link in /proc.
            os.link(f"/proc/self/fd/{file.fileno()}", path, src_dir_fd=file.fileno())
        return True
    return False
