"""What the solver assumes of JAX and optax."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import optax
import pytest
from reference import SCENES

import ridge_explorer as rx
from ridge_explorer.cli.main import main
from ridge_explorer.cone import contact_pairs
from ridge_explorer.cone.linear import modes
from ridge_explorer.cone.methods import adam, batch, equilibrium, newton, paper
from ridge_explorer.cone.problem import LEAST_CAPACITY
from ridge_explorer.cone.results.solution import state_of
from ridge_explorer.solving import devices, programs
from ridge_explorer.solving import kernel as kernels
from ridge_explorer.solving.kernel import Kernel, zeros_like_init

BALL = rx.Obstacles(rx.Ball(0.2, 0.55))


class Called(Exception):
    pass


def arguments_of(kernel, work, monkeypatch):
    """What `work` first passes to `kernel`."""
    call = Kernel.__call__

    def spy(self, *args):
        if self is kernel:
            raise Called(*args)
        return call(self, *args)

    monkeypatch.setattr(Kernel, "__call__", spy)
    with pytest.raises(Called) as called:
        work()
    return called.value.args


@pytest.fixture(scope="module")
def state():
    """One with every kind of gap."""
    shape = rx.solve(1.3, 48, obstacles=BALL)
    return contact_pairs.paired(state_of(shape), shape.ridges)


def batched():
    start = state_of(rx.solve(1.3))
    with devices.using(devices.Device("cpu", parallel=True)):
        next(batch.by_newton([start]))


PROGRAMS = {
    "newton": (newton.kernel, lambda state: equilibrium.newton_call(state, 0)),
    "adam": (adam.kernel, lambda _: rx.solve(1.3, obstacles=BALL, method="adam")),
    "modes": (modes.softest_from, modes.softest),
    "batch": (batch.newton_kernel, lambda _: batched()),
    "paper": (paper.kernel, lambda _: rx.solve(1.3, method="paper")),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PROGRAMS)
def test_the_steps_lower_for_cuda_with_no_call_to_the_host(name, state, monkeypatch):
    kernel, work = PROGRAMS[name]
    arguments = arguments_of(kernel, lambda: work(state), monkeypatch)
    program = kernel.lowered("cuda", *arguments, parallel=name in ("adam", "batch"))
    assert "stablehlo.while" in program
    assert "xf64>" in program
    for foreign in ("xf32>", "callback", "custom_call", "xla_cpu"):
        assert foreign not in program


def test_the_users_precision_is_left_alone():
    assert not jax.config.jax_enable_x64
    shape = rx.solve(1.5)
    assert not jax.config.jax_enable_x64
    assert jnp.zeros(1).dtype == np.float32
    assert (type(shape.ridges), shape.ridges.dtype) == (np.ndarray, np.float64)
    with jax.enable_x64(True):
        assert rx.solve(1.5).energy == shape.energy


def test_the_users_strict_settings_do_not_break_a_solve():
    with (
        jax.numpy_rank_promotion("raise"),
        jax.numpy_dtype_promotion("strict"),
        jax.debug_nans(True),
    ):
        assert rx.solve(1.1).energy == pytest.approx(0.60273115, abs=1e-8)
        assert rx.solve(1.1, method="adam").converged


def test_threads_get_their_own_answers():
    jobs = [(1.1 + i / 20, SCENES["free" if i % 2 else "paper"]) for i in range(12)]

    def energy(job):
        return rx.solve(job[0], 48, obstacles=job[1]).energy

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(energy, jobs)) == list(map(energy, jobs))


def test_the_padding_changes_nothing():
    plain, token = rx.solve(1.9, 48), LEAST_CAPACITY.set(512)
    try:
        padded = rx.solve(1.9, 48)
    finally:
        LEAST_CAPACITY.reset(token)
    np.testing.assert_allclose(padded.ridges, plain.ridges, atol=1e-10)


def test_a_fresh_optimiser_state_is_all_zeros():
    made = zeros_like_init(optax.adam(1.0).init, np.ones(3))
    with jax.enable_x64(True):
        real = optax.adam(1.0).init(jnp.ones(3))
    jax.tree.map(lambda a, b: np.testing.assert_array_equal(a, b, strict=True), made, real)


@pytest.mark.slow
def test_a_release_of_jax_that_gets_no_hints_gives_the_same_answers():
    script = """
import jax
jax.__version_info__ = (99, 0, 0)
import ridge_explorer as rx
from ridge_explorer.solving import kernel
assert not kernel.NATIVE
print(rx.solve(1.1).energy, rx.solve(1.1, method="adam").energy)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert list(map(float, done.stdout.split())) == pytest.approx([0.60273115] * 2, abs=1e-7)


@pytest.mark.parametrize("dropped", ["the module", "the option"])
def test_a_release_that_has_dropped_a_hint_costs_only_speed(dropped, tmp_path, monkeypatch):
    monkeypatch.setattr(programs, "folder", lambda _: tmp_path)
    programs.release_memory()
    if dropped == "the module":
        monkeypatch.setitem(sys.modules, "jax.experimental.xla_metadata", None)
    else:
        monkeypatch.setitem(kernels.NATIVE_OPTIONS, "xla_cpu_no_such_option", "")
    assert Kernel(lambda x: x.cumsum())(np.arange(3.0)).tolist() == [0, 1, 3]


@pytest.mark.skipif(jax.default_backend() == "gpu", reason="there is one")
def test_a_gpu_that_is_not_there_is_refused(monkeypatch, capsys):
    for work in (
        partial(rx.solve, 1.2),
        partial(rx.search, 1.2),
        partial(rx.sweep, [1.2]),
        rx.explore,
    ):
        with pytest.raises(rx.InputError, match="device='gpu' needs a GPU"):
            work(device="gpu")
    monkeypatch.setenv(devices.VARIABLE, "gpu")
    with pytest.raises(rx.InputError, match="needs a GPU"):
        rx.solve(1.2)
    assert rx.solve(1.2, device="cpu").device == "cpu"
    monkeypatch.setattr(os, "environ", dict(os.environ))
    for command in (["solve", "--mu", "1.2"], []):
        assert main([*command, "--device", "gpu"]) == 2
        assert "--device gpu needs a GPU" in capsys.readouterr().err


def test_a_file_keeps_the_device(tmp_path, shapes):
    rx.save(replace(rx.solve(1.2), device="Some card"), tmp_path / "a.json")
    assert (rx.load(tmp_path / "a.json").device, shapes["mu"].device) == ("Some card", "")
