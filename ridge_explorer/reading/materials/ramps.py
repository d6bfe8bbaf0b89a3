"""One curve from rows that may go up and down: heating and cooling differ, so they never mix."""

import itertools

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import previews
from ridge_explorer.reading.materials.series import Series
from ridge_explorer.reading.questions import question

RAMPS = ("heating", "cooling", "mean")
NOISE = 0.03  # of the stimulus's range; it has not turned back until it has gone so far
SCATTER = 0.05  # of the values' range; rows at one stimulus that agree so well are one hold


def one_curve(series: Series, ramp: str | None, what: str) -> Series:
    """The series with a rising stimulus, and the mean of any rows at the same one.

    Raises:
        Question: if it holds several ramps, or rows that disagree, and `ramp` is None.
    """
    stimulus, values, notes = series.stimulus, series.values, list(series.notes)
    runs = [slice(a, b + 1) for a, b in itertools.pairwise(_turns(stimulus))]
    rises = [bool(stimulus[run][-1] > stimulus[run][0]) for run in runs]
    steps = [len(np.unique(stimulus[run])) - 1 for run in runs]
    ways = [x for x, up in (("heating", True), ("cooling", False)) if up in rises]
    offers = [("ramp", x) for x in [*ways * (len(runs) > 1), "mean"]]

    def asking(cause: str) -> InputError:
        picture = previews.curves(stimulus, series.stimulus_unit, {what: values})
        return question(cause, offers, picture)

    # Rows in no order turn at nearly every step, and one that was added late turns once.
    if ramp is None and sum(x > 1 for x in steps) > 1 and sum(steps) >= 2 * len(runs):
        turn = f"{stimulus[runs[0].stop - 1]:g} {series.stimulus_unit}"
        raise asking(f"The {what} is on {len(runs)} ramps: the stimulus turns back at {turn}.")
    if ramp in ("heating", "cooling") and len(runs) > 1:
        # A short run before a long one is a sample settling at its start.
        own = [run for run, up in zip(runs, rises, strict=True) if up == (ramp == "heating")]
        spans = np.array([np.ptp(stimulus[run]) for run in own])
        run = own[int(np.argmax(spans > 0.8 * spans.max()))]
        stimulus, values = stimulus[run], values[run]
        first = f", the first whole one of {len(own)}," * (len(own) > 1)
        notes.append(f"Of the {what}, the {ramp} ramp{first} is used.")
    elif ramp in ("heating", "cooling") and ramp not in ways and what == "stretch":
        notes.append(f"The {what} has one ramp only, and its rows are in the order of {ways[0]}.")
    places, index, counts = np.unique(stimulus, return_inverse=True, return_counts=True)
    means = np.bincount(index, values) / counts
    misses = np.abs(values - means[index])
    if ramp is None and misses.max() > SCATTER / 2 * np.ptp(values) + 1e-12 * values.max():
        at = f"{stimulus[misses.argmax()]:g} {series.stimulus_unit}"
        raise asking(f"It has more than one row at {at}, and they differ in the {what}.")
    if len(places) < len(stimulus):
        notes.append(f"Rows of the {what} at the same stimulus are replaced by their mean.")
    return series._replace(stimulus=places, values=means, notes=tuple(notes))


def _turns(stimulus: Reals) -> list[int]:
    """The first row, each at which the stimulus turns back, and the last."""
    if not (least := NOISE * np.ptp(stimulus)):
        raise InputError(f"All its rows are at the one stimulus {stimulus[0]:g}.")
    turns, extreme, way = [0], 0, 0.0
    for k, value in enumerate(stimulus):
        change = value - stimulus[extreme]
        if way and way * change >= 0:
            extreme = k
        elif abs(change) > least:
            turns += [extreme] * bool(way)
            extreme, way = k, np.sign(change)
    return [*turns, len(stimulus) - 1]
