"""Keeping each shape of a long command as it is finished, so that the same command can go on."""

import contextlib
import hashlib
import json
import secrets
import sys
import time
from argparse import Namespace
from collections.abc import Generator
from pathlib import Path
from typing import Any, NamedTuple

from ridge_explorer import __version__, storage
from ridge_explorer.checks import InputError
from ridge_explorer.cli import inputs
from ridge_explorer.files import saved
from ridge_explorer.studies.checkpoint import LARGEST, Checkpoint

QUICK = 0.02  # seconds; such a shape is solved again as soon as it would be read
UNHASHED = ("output", "json", "device", "description")  # they change no shape, or come of a file


class Line(NamedTuple):
    """One shape in a checkpoint, as the text of a saved file."""

    saved: str = ""


class FinishedShapes:
    """The checkpoint of one command, beside its first output or else in the working folder.

    Its name holds a hash of the flags and of the files that they name, so no other command takes
    these shapes for its own, or removes them.
    """

    def __init__(self, options: Namespace) -> None:
        asked = {name: x for name, x in vars(options).items() if name not in UNHASHED}
        files = [_digest(path) for _, path in inputs.files(options)]
        question = json.dumps([__version__, asked, files], sort_keys=True).encode()
        folder = storage.as_path(options.output[0]).parent if options.output else Path()
        self.path = folder / f"unfinished-{hashlib.sha256(question).hexdigest()[:16]}.jsonl"
        self._file = Checkpoint(self.path, Line) if self.path.exists() else None
        self._keeping = True
        if self._file:
            print(f"Going on from the shapes in {self.path}.", file=sys.stderr)

    def recall(self, index: int, steps: Generator[Any, None, Any]) -> Generator[Any, None, Any]:
        """The shape of this number if it was kept. Else it is solved by the `steps`, and kept."""
        if self._file and (line := self._file.done.pop(str(index), None)):
            with contextlib.suppress(InputError):  # one that is damaged is solved again
                return saved.loads(line.saved.encode(), trusted=True)
        began = time.monotonic()
        shape = yield from steps
        if self._keeping and time.monotonic() > began + QUICK:
            try:
                self._file = self._file or Checkpoint(self.path, Line)
                text = saved.dumps(shape).decode()
                storage.check_size(self.path.stat().st_size + 2 * len(text), LARGEST)
                self._file.add(str(index), Line(text))
            except (InputError, OSError) as error:
                self._keeping = False
                print(f"No more shapes are kept in {self.path}. {error}", file=sys.stderr)
        return shape

    def close(self, *, needed: bool) -> None:
        """Remove the file, or say what it is still needed for."""
        if self._file and needed:
            print(f"The same command goes on from the shapes in {self.path}.", file=sys.stderr)
        elif self._file:
            self.path.unlink(missing_ok=True)


def _digest(path: Path) -> str:
    if not path.is_file():  # a pipe can be read only once, and may give something else next time
        return secrets.token_hex()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
