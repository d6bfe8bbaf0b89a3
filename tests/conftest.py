import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import ridge_explorer as rx

ROOT = Path(__file__).parents[1]

# Kernels and commands that the tests start inherit these, so each program compiles once.
os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(ROOT / ".pytest_cache" / "jax"))
os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.2")

# Two processes share two cores, and the idle threads of each would spin on the other's.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

NAMES = "mu ball formula wedges grid function touching pyramid adam unconverged"
# The tests of each of these folders share solves, compiled programs or a browser.
TOGETHER = ("film", "app", "browser", "cone")
FIRST = (*TOGETHER, "test_notebooks.py", "test_gripper.py", "test_docs.py", "test_hold.py")


def pytest_sessionstart():
    """Mark the cache as complete, or the first app would spend minutes on programs for no test."""
    from ridge_explorer.app.solving import ahead
    from ridge_explorer.solving import devices, programs

    (folder := programs.folder(devices.CPU)).mkdir(parents=True, exist_ok=True)
    (folder / ahead.DONE).touch()


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(items):
    """One process takes a whole group. The longest go first, so that both end together."""

    def group(item):
        folder = item.path.parent
        together = folder.parent == ROOT / "tests" and folder.name in TOGETHER
        return folder.name if together else item.path.name

    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)))
    items.sort(key=lambda item: FIRST.index(name) if (name := group(item)) in FIRST else len(FIRST))


@pytest.fixture(scope="session")
def sample_path():
    """Written by version 0.1.0. Never write it again: it stands for the files that users keep."""
    return ROOT / "tests" / "data" / "version-1.json"


@pytest.fixture(scope="session")
def shapes(sample_path):
    """One of each kind of sheet, body and verdict, with no solver to compile."""
    return dict(zip(NAMES.split(), rx.load(sample_path), strict=True))


@pytest.fixture(params=NAMES.split())
def shape(request, shapes):
    return shapes[request.param]
