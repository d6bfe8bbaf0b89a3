"""Compiling ahead, in a process of its own."""

import asyncio

import psutil
import pytest
from driver import until

import ridge_explorer as rx
from ridge_explorer.app.solving import ahead
from ridge_explorer.app.state.work import in_thread
from ridge_explorer.solving import devices, programs


@pytest.mark.slow
def test_the_app_asks_for_no_program_but_those_that_are_compiled_ahead(monkeypatch):
    asked, program = set(), programs.program
    monkeypatch.setattr(programs, "program", lambda *x: asked.add(x[:3]) or program(*x))

    async def run():
        for work in (ahead.SCENES[:1], ahead.SCENES[1:2], (ahead.SCENES[0], 10)):
            await in_thread(ahead.cone, *work)
        ahead.film_programs()
        prepared = asked.copy()
        asked.clear()
        app = rx.explore(mu=1.3)
        thick = rx.Specimen(thickness_mm=0.8, core_mm=3)
        for change in (
            {"n": 200},
            {"obstacles": rx.Obstacles(rx.Ball(0.25, 0.6)), "mu": 1.8},
            {"obstacles": rx.Obstacles(None, table=False), "mu": 2.4, "n": 48},
            {"mu": 1.1, "model": "film", "specimen": thick},
        ):
            await app.settled()
            app.set(**change)
        assert (await app.settled()).converged
        app.close()
        return prepared

    prepared = asyncio.run(run())
    assert len(asked) >= 9  # all are the cone's, since Numba compiles the film's
    assert not {name for name, *_ in asked - prepared}


@pytest.mark.skipif(not psutil.POSIX, reason="priorities differ")
def test_one_idle_process_compiles_and_ends_with_its_parent(tmp_path, monkeypatch):
    assert ahead.start.__wrapped__(devices.CPU) is None  # the tests' own cache counts as complete
    folder = tmp_path.joinpath(*programs.folder(devices.CPU).parts[-2:])
    monkeypatch.setenv("JAX_COMPILATION_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(programs, "folder", lambda _: folder)
    with ahead.start.__wrapped__(devices.CPU) as process:
        until(lambda: any(ahead.LOCK in x.path for x in psutil.Process(process.pid).open_files()))
        assert psutil.Process(process.pid).nice() == 19
        assert ahead.start.__wrapped__(devices.CPU) is None
        process.stdin.close()  # as when the parent dies
        assert process.wait() == 0
    assert not (folder / ahead.DONE).exists()
