"""The film's jobs against the release 0.2.0, which is unpacked from this checkout's history.

python benchmarks/release.py               # all of them
python benchmarks/release.py suite

Each version runs each list of jobs in a new process, so that no job finds its mesh ready.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import zipfile
from functools import partial
from pathlib import Path

import jobs
from timing import report, run

RELEASE = "6ec9357"
CHECKOUT = Path(__file__).parents[1]


def timed_in(folder: Path, shift: float, names: list[str]) -> list[tuple[str, float, float]]:
    """The name, the seconds and the result of each job, with the package that is in a `folder`."""
    command = [sys.executable, jobs.__file__, str(shift), *names]
    settings = {**os.environ, "PYTHONPATH": str(folder)}
    lines = subprocess.run(command, env=settings, stdout=subprocess.PIPE, check=True).stdout
    return list(map(json.loads, lines.splitlines()))


def compare(names: list[str], shift: float = 0.0) -> list[float]:
    """Report each job, and give how many times faster it has become."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder) / "release.zip"
        command = ["git", "archive", f"--output={archive}", RELEASE, "ridge_explorer"]
        subprocess.run(command, cwd=CHECKOUT, check=True)
        with zipfile.ZipFile(archive) as files:
            files.extractall(folder)
        theirs, ours = (timed_in(Path(x), shift, names) for x in (folder, CHECKOUT))
    for (name, before, old), (_, now, new) in zip(theirs, ours, strict=True):
        least = 10 if name in jobs.SLOWEST else 5 if name in jobs.designs() else 2
        figures = f"{now:.2f} s against {before:.2f} s, result {new:.4g} against {old:.4g}"
        report(name, f"{figures} ({new / old - 1:+.2%})", before / now, least=least)
    return [old[1] / new[1] for old, new in zip(theirs, ours, strict=True)]


def suite(shift: float) -> None:
    """The twelve solves, with `shift` added to each stretch."""
    ratios = compare(list(jobs.suite()), shift)
    report("all twelve", "geometric mean", statistics.geometric_mean(ratios), least=5)


def design() -> None:
    """A pattern, a stroke and a gripper."""
    compare(list(jobs.designs()))


if __name__ == "__main__":
    run({"suite": partial(suite, 0), "shifted": partial(suite, 0.004), "design": design}, __doc__)
