"""What a reader asks when a file does not settle something, and the arguments that answer it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ridge_explorer import wording
from ridge_explorer.checks import InputError

MOST_ANSWERS = 12


class Option(NamedTuple):
    """An argument of a reader.

    Attributes:
        name: in Python.
        label: in the app.
        meaning: its help text.
        kind: str, float, int or bool; or the strings to choose from.
        values: how many it takes.
    """

    name: str
    label: str
    meaning: str
    kind: Any = str
    values: int = 1


class Question(InputError):
    """A file that can be read in several ways.

    Attributes:
        answers: pairs of an argument and a value that would settle it.
        preview: an SVG picture of what the question is about, or "".
    """

    answers: Sequence[tuple[str, Any]] = ()
    preview = ""

    @property
    def cause(self) -> str:
        """The message without its last sentence, which lists the answers."""
        return str(self).rpartition(" Give ")[0] if self.answers else str(self)


def question(cause: str, answers: Sequence[tuple[str, Any]], preview: str = "") -> Question:
    """The error that gives a `cause`, and then the `answers` as the reader would type them."""
    offered = list(answers)[:MOST_ANSWERS]
    choices = [wording.choice(*answer) for answer in offered]
    asked = Question(f"{cause} Give {listed(choices, 'or', MOST_ANSWERS)}.")
    asked.answers, asked.preview = offered, preview
    return asked


def example(cause: str, argument: str, value: object, preview: str = "") -> Question:
    """The same, where only the user knows the value. The one that is shown is an example."""
    asked = Question(
        f"{cause} Give {wording.name(argument)}, as in {wording.choice(argument, value)}."
    )
    asked.preview = preview
    return asked


def listed(items: Sequence[str], last: str = "and", most: int = 8) -> str:
    """Items in prose.

    >>> listed(["a", "b", "c"]), listed(["a", "b", "c", "d"], most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    shown = [*items[:most], f"{len(items) - most} more"] if len(items) > most else list(items)
    return f" {last} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "hole"), counted(1200, "row")
    ('1 hole', '1,200 rows')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
