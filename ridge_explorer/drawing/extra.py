"""The `figures` extra, which the package does without until a figure is asked for."""

import importlib.util

MISSING = (
    "Figures need Matplotlib, which is the `figures` extra. Install it with "
    "`python -m pip install matplotlib`, or from a checkout of Ridge Explorer with "
    "`python -m pip install '.[figures]'`."
)


def installed() -> bool:
    """Whether Matplotlib is there. It is not loaded to find out."""
    return importlib.util.find_spec("matplotlib") is not None
