"""How the studies grow with their size, and with their workers.

python benchmarks/studies.py             # all of them, in a few minutes
python benchmarks/studies.py workers
"""

import gc
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from distributed import Client, LocalCluster
from timing import race, report, run, timed

import ridge_explorer as rx


def search() -> None:
    """At ten times the ridges."""
    for name, obstacles in {
        "paper": rx.Obstacles(),
        "leaning": rx.Obstacles(virtual_lamina=False),
    }.items():
        searches = [partial(rx.search, 1.8, n, obstacles=obstacles) for n in (96, 960)]
        small, large = race(*searches, turns=3)
        figures = f"{large:.2f} s and {small:.2f} s"
        report(f"search, {name}, N = 960 against 96", figures, large / small, most=12)


def fold() -> None:
    """Ten times the shapes."""
    shapes = rx.sweep(np.linspace(1.1, 2, 1000))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sweep.fold")
        few, many = race(*(partial(rx.export, shapes[:count], path) for count in (100, 1000)))
    report("FOLD, 1,000 shapes against 100", f"{many:.2f} s and {few:.3f} s", many / few, most=12)


def events() -> None:
    """With the table alone, against the paper's problem."""
    rx.events(1.1)
    studies = [partial(rx.events, obstacles=x) for x in (rx.Obstacles(), rx.Obstacles(None))]
    body, table = race(*studies, turns=2)
    report("events, table alone", f"{table:.1f} s, the lamina {body:.1f} s", table / body, most=3)


def formulas() -> None:
    """The memory that each further one takes."""
    sizes = []
    for count in range(150):
        assert rx.DirectorField.from_formula(f"theta + {0.3 + count / 1000}", 0.7).mu > 1
        gc.collect()
        sizes.append(psutil.Process().memory_info().rss / 1e6)
    print(f"formulas: {(sizes[-1] - sizes[49]) / 100:.3f} MB each, from the 50th to the 150th")


def workers() -> None:
    """A tolerance study of 24 films, on a Dask cluster of one worker and of two."""
    film = rx.Film(1.2, rx.Specimen(thickness_mm=0.5, core_mm=2))
    study = partial(rx.tolerance_study, film, {"lambda1": 0.01, "thickness_mm": 0.02})
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    seconds: dict[int, list[float]] = {1: [], 2: []}
    for count in (1, 2, 1, 2):
        with LocalCluster(n_workers=count, **options) as cluster, Client(cluster) as client:
            study(2 * count, seed=1, executor=client.get_executor())  # each worker has started
            seconds[count].append(timed(partial(study, 24, executor=client.get_executor())))
    one, two = map(min, seconds.values())
    report("two workers against one", f"{two:.1f} s and {one:.1f} s", one / two, least=1.7)


PARTS: dict[str, Callable[[], None]] = {
    "search": search,
    "fold": fold,
    "events": events,
    "formulas": formulas,
    "workers": workers,
}

if __name__ == "__main__":
    run(PARTS, __doc__)
