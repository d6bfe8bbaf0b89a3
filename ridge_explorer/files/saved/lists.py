"""A list at the top of a saved file, which holds once what many of its shapes refer to."""

import functools
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from ridge_explorer.files.saved.entry import Entry

T = TypeVar("T")
LONGEST = 1_000_000


class ListWriter(Generic[T]):
    """Collects distinct `items`. The function `write` gives the entry for one."""

    def __init__(self, write: Callable[[T], dict[str, Any]]) -> None:
        self._write = write
        self.items: dict[T, int] = {}

    def index(self, item: T) -> int:
        """Where an item stands among the `entries`."""
        return self.items.setdefault(item, len(self.items))

    @property
    def entries(self) -> list[dict[str, Any]]:
        """One for each item."""
        return list(map(self._write, self.items))


class ListReader(Generic[T]):
    """The `entries` under a key, which an earlier version may lack. Each is `read` only once."""

    def __init__(self, document: Entry, key: str, read: Callable[[Entry], T]) -> None:
        self.entries = entries = document[key].items(LONGEST) if key in document.value else []
        self._read = functools.cache(lambda index: read(entries[index]))

    def at(self, index: Entry) -> T:
        """The item with the number that stands at `index`."""
        return self._read(index.whole(0, len(self.entries) - 1))
