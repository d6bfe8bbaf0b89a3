"""Ctrl-C and SIGTERM as a request to stop, so that neither falls between a result and its file."""

import signal
import sys
import time
from typing import Any, Self

SIGNALS = (signal.SIGINT, signal.SIGTERM)
INSISTENT = 3.0  # seconds; a second Ctrl-C that comes sooner is only impatience


class StopRequest:
    """While this is entered a signal only sets `made`. It is raised on leaving."""

    def __init__(self) -> None:
        self.made = False
        self._first = 0.0
        self._handlers: list[Any] = []

    def __enter__(self) -> Self:
        self._handlers = [signal.signal(number, self._receive) for number in SIGNALS]
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        for number, handler in zip(SIGNALS, self._handlers, strict=True):
            signal.signal(number, handler)
        if kind is KeyboardInterrupt:
            print("Interrupted again. Some files may not have been written.", file=sys.stderr)
        elif self.made and kind is None:
            print("Interrupted. What was finished is kept.", file=sys.stderr)
            raise KeyboardInterrupt

    def _receive(self, number: int, _: object) -> None:
        if not self.made:
            self.made, self._first = True, time.monotonic()
        elif number == signal.SIGINT and time.monotonic() > self._first + INSISTENT:
            raise KeyboardInterrupt
