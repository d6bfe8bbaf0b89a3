"""The command line's words for the arguments that messages name."""

import shlex
from argparse import ArgumentParser

from ridge_explorer.wording import Vocabulary


def flag(argument: str) -> str:
    """The flag that sets an argument."""
    return "--" + argument.replace("_", "-")


class Flags(Vocabulary):
    """An argument is called by its flag, if the command has one for it."""

    degrees = True
    film = "solve --film"

    def __init__(self, parser: ArgumentParser) -> None:
        self._known = {name for action in parser._actions for name in action.option_strings}

    def name(self, argument: str) -> str:
        return flag(argument) if flag(argument) in self._known else argument

    def choice(self, argument: str, value: object) -> str:
        if isinstance(value, bool):
            return flag(argument if value else f"no_{argument}")
        words = value if isinstance(value, tuple) else ["none" if value is None else value]
        text = " ".join(shlex.quote(str(word)) for word in words)
        return flag(argument) + ("=" if text.startswith("-") else " ") + text
