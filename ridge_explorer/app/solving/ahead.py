"""Compiling what the app may need before it does, in a process that takes only idle time."""

import contextlib
import contextvars
import functools
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator

import filelock
import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.app.state.work import CAPACITY
from ridge_explorer.cone import contact_pairs
from ridge_explorer.cone.iterate import evaluated
from ridge_explorer.cone.linear import modes
from ridge_explorer.cone.methods import adam, equilibrium
from ridge_explorer.cone.problem import LEAST_CAPACITY, SelfContact
from ridge_explorer.cone.results.solution import state_of
from ridge_explorer.film.definition import Film
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving import devices, programs
from ridge_explorer.solving.progress import Study
from ridge_explorer.solving.shapes import contacts_of
from ridge_explorer.space.bodies.round import Ball, Rod
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.solve import solve

DONE, LOCK = "compiled-ahead", "compiling-ahead.lock"
SCENES = (Obstacles(), Obstacles(Ball(0.2, 0.55)), Obstacles(Rod(0.2, 0.55)))


def cone(obstacles: Obstacles, slots: int = 0) -> None:
    """Call each program of a cone among such obstacles, with so many slots for self-contact."""
    shape = solve(1.7, 24, obstacles=obstacles)
    state = state_of(shape)
    if slots:
        state = contact_pairs.paired(state, shape.ridges)
        assert state.problem.self_contact
        room = SelfContact(state.problem.self_contact.pairs, np.zeros(slots))
        state = state._replace(problem=state.problem._replace(self_contact=room))
    contacts_of(shape)
    evaluated(state)
    equilibrium.newton_call(state, 0)
    limits = 1.7, 0.0, 0, 0.0, tolerances.ADAM_STATIONARITY
    adam.kernel(state, adam.initial_state(state), adam.Schedule(*map(np.asarray, limits)))
    modes.softest(state, roughness=1.0)


def film_programs() -> None:
    """Call those of a film of one layer, with a seam and a body."""
    pattern = DirectorField.wedges(4, 0.7)
    shape = solve(Film(pattern, Specimen(10, 0.8), resolution=0.3), obstacles=SCENES[0])
    contacts_of(shape)


def _in_the_app(work: Callable[..., object], *arguments: object) -> None:
    context = contextvars.copy_context()
    context.run(LEAST_CAPACITY.set, CAPACITY)
    context.run(work, *arguments)


def compiling() -> Study[None]:
    """Put all of the app's programs on the disk, the likeliest first, and those of a script."""
    folder = programs.folder(devices.current())
    folder.mkdir(parents=True, exist_ok=True)
    if (folder / DONE).exists():
        return

    def of_cones(obstacles: Obstacles, slots: int = 0) -> Callable[[], None]:
        return lambda: _in_the_app(cone, obstacles, slots)

    steps: list[Callable[[], object]] = [
        *map(of_cones, SCENES[:2]),
        film_programs,
        of_cones(SCENES[2]),
        lambda: _in_the_app(lambda: solve(1.1, method="paper", max_steps=1)),
        *(of_cones(SCENES[0], slots) for slots in contact_pairs.SLOTS[:2]),
        functools.partial(cone, SCENES[0]),
        *(of_cones(scene, slots) for slots in contact_pairs.SLOTS for scene in SCENES),
    ]
    for count, step in enumerate(steps):
        yield count / len(steps), None
        step()
        programs.release_memory()
    (folder / DONE).touch()
    yield 1.0, None


@contextlib.contextmanager
def _alone() -> Iterator[bool]:
    """Whether no other process is at it. The lock goes when its process does, however that ends."""
    lock = filelock.FileLock(programs.folder(devices.current()) / LOCK)
    with contextlib.suppress(filelock.Timeout):
        lock.acquire(blocking=False)
    try:
        yield lock.is_locked
    finally:
        lock.release()


@functools.cache
def start(device: devices.Device) -> subprocess.Popen[bytes] | None:
    """The process that compiles, if one is needed. It ends with this one."""
    with programs.optional("compile ahead"):
        if not (programs.folder(device) / DONE).exists():
            with _alone() as needed:
                pass
            if needed:
                return subprocess.Popen(
                    [sys.executable, "-m", __name__],
                    env={**os.environ, devices.VARIABLE: device.platform},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
                )
    return None


def _end_with_the_parent() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    with _alone() as first:
        for _ in compiling() if first else ():
            pass
