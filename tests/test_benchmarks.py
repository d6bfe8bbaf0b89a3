"""No test runs the benchmarks, so this one notices when the package has moved from under them."""

import runpy
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "benchmarks"
# The solvers that we time ourselves against. Only the extra `benchmark` installs them.
PEERS = {"ipopt_peer.py": "casadi", "ngsolve_peer.py": "ngsolve"}


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.py")))
def test_a_benchmark_can_be_imported(name, monkeypatch):
    if name in PEERS:
        pytest.importorskip(PEERS[name])
    monkeypatch.syspath_prepend(FOLDER)  # as Python does for a script
    runpy.run_path(str(FOLDER / name))
