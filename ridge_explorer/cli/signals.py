"""Signals as a request to stop, so that none falls between a result and its file.

They are Ctrl-C, SIGTERM, and the SIGHUP that comes when the terminal is closed.
"""

import os
import signal
import sys
import time
from typing import Any, Self

HANGUP = getattr(signal, "SIGHUP", None)  # Windows has none
INSISTENT = 3.0  # seconds; a second Ctrl-C that comes sooner is only impatience


class StopRequest:
    """While this is entered a signal only sets `made`. It is raised on leaving, or `at_once`."""

    def __init__(self, *, at_once: bool = False) -> None:
        self.made, self._first, self._at_once = False, 0.0, at_once
        self._handlers: dict[int, Any] = {}
        self._terminals = [stream for stream in (1, 2) if os.isatty(stream)]

    def __enter__(self) -> Self:
        numbers = [signal.SIGINT, signal.SIGTERM]
        if HANGUP and signal.getsignal(HANGUP) != signal.SIG_IGN:  # `nohup` asks to go on
            numbers.append(HANGUP)
        self._handlers = {number: signal.signal(number, self._receive) for number in numbers}
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        if kind is KeyboardInterrupt:
            print("Interrupted. Some files may not have been written.", file=sys.stderr)
        elif self.made and kind is None:
            print("Interrupted. What was finished is kept.", file=sys.stderr)
            raise KeyboardInterrupt

    def _receive(self, number: int, _: object) -> None:
        for stream in self._terminals if number == HANGUP else ():  # printing there would fail
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        if self._at_once:
            raise KeyboardInterrupt
        if not self.made:
            self.made, self._first = True, time.monotonic()
        elif number == signal.SIGINT and time.monotonic() > self._first + INSISTENT:
            raise KeyboardInterrupt
