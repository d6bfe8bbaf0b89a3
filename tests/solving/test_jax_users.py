"""The package inside a user's own JAX program."""

import os
import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from patience import PATIENCE

import ridge_explorer as rx
from ridge_explorer.solving import devices, programs
from ridge_explorer.solving.kernel import Kernel

SPIRAL = rx.Hedgehog(0.3, 0.7)
FORMULA = rx.DirectorField.from_formula("theta + 0.3", 0.7)
SIDE = np.linspace(-1, 1, 32)
GRID = np.arctan2(SIDE, SIDE[:, None])


def shape():
    return rx.solve(1.5, 24)


# Each takes a number near 0.3.
CALLS = {
    "solve": lambda x: rx.solve(x + 1.2, 24).energy,
    "solve n": lambda x: rx.solve(1.5, 80 * x).energy,
    "sweep": lambda x: rx.sweep([x + 1.2], 24)[0].energy,
    "sweep of an array": lambda x: rx.sweep(x + jnp.array([1.1, 1.2]), 24)[0].energy,
    "search": lambda x: rx.search(x + 1.2, 24)[0].energy,
    "events": lambda x: rx.events(x + 1.2, 24).path[0].shape.mu,
    "convergence": lambda x: rx.convergence(x + 1.2).limit,
    "design": lambda x: rx.design(rx.Lamina(), x + 0.4).mu,
    "design_map": lambda x: rx.design_map(rx.Lamina(), [x], [0.7]).mu[0, 0],
    "Hedgehog": lambda x: rx.Hedgehog(x, 0.7).mu,
    "from_order": lambda x: rx.Hedgehog.from_order(0.3, x, 3).mu,
    "proto_ridge": lambda x: SPIRAL.proto_ridge(x),
    "ridge_energy": lambda x: SPIRAL.ridge_energy(x, 0.01),
    "field": lambda x: rx.DirectorField.from_formula("theta", x + 0.4).mu,
    "hub": lambda x: rx.DirectorField.from_formula("0", 0.7, hub=(x, 0)).mu,
    "closure": lambda x: rx.DirectorField(lambda u, v: jnp.arctan2(v, u) + x, 0.7).mu,
    "grid": lambda x: rx.DirectorField.from_grid(GRID + x, 0.7, rows="x").mu,
    "wedges": lambda x: rx.DirectorField.wedges([x, 0.3, 0.3], 0.7).mu,
    "curvature": lambda x: FORMULA.curvature([[x, 0.1]])[0],
    "connector": lambda x: FORMULA.connector(jnp.array([x, 0.1]))[0],
    "place": lambda x: shape().place([x, 0.1])[0],
    "Ball": lambda x: rx.Ball(x, 0.6).radius,
    "Rod": lambda x: rx.Rod(x, 0.6).radius,
    "Wedge": lambda x: rx.Wedge(x).half_angle,
    "Specimen": lambda x: rx.Specimen(thickness_mm=x).thickness_mm,
    "friction": lambda x: rx.grip(shape(), friction=x).weight_n,
}
TRANSFORMS = {
    "grad": lambda f: jax.grad(f)(0.3),
    "jit": lambda f: jax.jit(f)(0.3),
    "vmap": lambda f: jax.vmap(f)(jnp.array([0.3, 0.31])),
}


@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("call", CALLS)
def test_a_traced_argument_is_refused_with_the_remedy(call, transform):
    with pytest.raises(TypeError, match="outside the transformation"):
        TRANSFORMS[transform](CALLS[call])


def test_constants_may_be_solved_for_under_grad():
    assert jax.grad(lambda x: x * shape().energy)(2.0) == pytest.approx(shape().energy)


def test_the_densities_have_their_derivatives():
    def energy(fold):
        return rx.densities.ridge(fold, 1.0, 0.0, stretch=0.7, s=3.0, h=0.1)

    assert jax.jit(jax.grad(energy))(0.3) == pytest.approx(16 / 3 * 0.1**2 * 0.3)


def python(code, **environment):
    run = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        env={**os.environ, **environment},
    )
    assert run.returncode == 0, run.stderr
    return run


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_pool_forked_after_a_solve_fails_at_once_and_a_spawned_one_works():
    code = """
import multiprocessing, ridge_explorer as rx
rx.solve(1.5, 48)
for method in ("fork", "spawn"):
    with multiprocessing.get_context(method).Pool(1) as pool:
        try:
            print(pool.apply(rx.solve, (1.6, 48)).energy)
        except RuntimeError as error:
            print(error)
"""
    forked, spawned = python(code).stdout.splitlines()
    assert 'get_context("spawn")' in forked
    assert float(spawned) == pytest.approx(5.572935352, abs=1e-8)


SOLVE = """
import sys, jax, ridge_explorer as rx
compiles = []
jax.monitoring.register_event_duration_secs_listener(lambda name, *_, **__: compiles.append(name))
before = dict(jax.config.values)
shape = rx.solve(1.05, 24, obstacles=rx.Obstacles(None, table=False))
shape.softest_mode()  # a second program
print(shape.energy, len(compiles) > 0, dict(jax.config.values) == before)
"""


@pytest.mark.slow
def test_programs_are_kept_on_disk_and_a_damaged_one_is_replaced(tmp_path):
    """JAX's own cache is on as well. What comes from there cannot be stored again."""
    cache = {"JAX_COMPILATION_CACHE_DIR": str(tmp_path)}
    cache["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0"
    energy, *first = python(SOLVE, **cache).stdout.split()
    assert first == ["True", "True"]
    cut_short, altered, *_ = sorted(tmp_path.rglob("*.gz"))
    os.truncate(cut_short, cut_short.stat().st_size // 2)
    altered.write_bytes(altered.read_bytes()[:500] + b"?" * 9 + altered.read_bytes()[509:])
    runs = [python(SOLVE, **cache) for _ in range(2)]
    assert [run.stdout.split() for run in runs] == [[energy, x, "True"] for x in ("True", "False")]
    assert [run.stderr for run in runs] == ["", ""]


def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path, monkeypatch):
    (tmp_path / "a-file").touch()
    monkeypatch.setattr(programs, "folder", lambda _: tmp_path / "a-file" / "within")
    assert Kernel(lambda x: 2 * x)(np.arange(3.0)).tolist() == [0, 2, 4]


def test_a_first_cone_waits_for_no_library_that_it_does_not_use():
    shape()
    code = "import sys, ridge_explorer as rx; rx.solve(1.5, 24); print(*sys.modules)"
    slow = {"optax", "scipy.sparse", "scipy.spatial", "scipy.optimize", "pandas", "ipywidgets"}
    assert not slow & set(python(code).stdout.split())


def test_an_edit_to_any_source_file_gives_programs_another_folder(tmp_path, monkeypatch):
    (source := tmp_path / "a" / "new" / "folder" / "term.py").parent.mkdir(parents=True)
    monkeypatch.setattr(programs, "PACKAGE", tmp_path)
    monkeypatch.setattr(programs, "_version", programs._version.__wrapped__)
    folders = []
    for text in ("k = 1", "k = 2", "k = 1"):
        source.write_text(text)
        folders.append(programs.folder(devices.CPU))
    assert folders[0] == folders[2] != folders[1]
