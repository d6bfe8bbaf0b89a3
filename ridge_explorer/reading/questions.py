"""What a reader asks when a file does not settle something, and the arguments that answer it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ridge_explorer import wording
from ridge_explorer.checks import InputError

MOST_ANSWERS = 12


class Option(NamedTuple):
    """An argument of a reader, from which its flag and its field in the app are made."""

    name: str  # in Python
    label: str  # in the app
    meaning: str  # its help text
    kind: Any = str  # str, float, int or bool; or the strings to choose from
    values: int = 1  # how many it takes


class Question(InputError):
    """The error for a file that can be read in several ways."""

    answers: Sequence[tuple[str, Any]] = ()  # pairs of an argument and a value that settles it
    preview = ""  # an SVG picture of what the question is about

    @property
    def cause(self) -> str:
        """The message without its last sentence, which lists the answers."""
        return str(self).rpartition(" Give ")[0] if self.answers else str(self)


def question(cause: str, answers: Sequence[tuple[str, Any]], preview: str = "") -> Question:
    """The error that gives a `cause`, and then the `answers` as the reader would type them."""
    offered = list(answers)[:MOST_ANSWERS]
    choices = [wording.choice(*answer) for answer in offered]
    asked = Question(f"{cause} Give {listed(choices, 'or', MOST_ANSWERS)}." if offered else cause)
    asked.answers, asked.preview = offered, preview
    return asked


def example(cause: str, argument: str, value: object, preview: str = "") -> Question:
    """A `question` whose answer only the user knows. The `value` is shown as an example."""
    advice = f"Give {wording.name(argument)}, as in {wording.choice(argument, value)}."
    return question(f"{cause} {advice}", [], preview)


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
