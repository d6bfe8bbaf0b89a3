"""Limits are met before the first solve, and what was solved reaches its files."""

import contextlib
import os
import pty
import signal
import subprocess
import sys
import termios
import tracemalloc
from pathlib import Path

import pandas as pd
import pytest

import ridge_explorer as rx
from ridge_explorer.cli import main as program
from ridge_explorer.cli import resuming
from ridge_explorer.cli.commands import sweep
from ridge_explorer.files import export, saved
from ridge_explorer.solving.continuation import Continuation


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


FILM = "--film --alpha 90 --nu 0.5 --thickness-mm 0.5 --resolution 0.5"
STRETCHES = [0.9, 0.88, 0.86, 0.84]
SWEEP = f"sweep {FILM} --lambda1 0.9:0.84:0.02 -o a.json"
MAIN = "import sys; from ridge_explorer.cli.main import main; sys.exit(main())"
# The third solve says that it has begun and never ends, so the test does not race the sweep.
STUCK = """
import itertools, time
from ridge_explorer.solving.continuation import Continuation
def to(self, model, usual=Continuation.to, calls=itertools.count()):
    if next(calls) == 2:
        print("stuck", flush=True)
        while True:
            yield time.sleep(0.01)
    return (yield from usual(self, model))
Continuation.to = to
from ridge_explorer.cli import resuming
resuming.QUICK = -1  # or a fast machine would keep no shape
"""


@contextlib.contextmanager
def process(prelude, line, **streams):
    with subprocess.Popen([sys.executable, "-c", prelude + MAIN, *line.split()], **streams) as run:
        try:
            yield run
        finally:
            run.kill()


def wait_until_stuck(stream):
    assert any(b"stuck" in line for line in stream)


def names():
    return sorted(path.name for path in Path().iterdir())


@pytest.fixture
def starts(monkeypatch):
    """The shape that each solve in this process went on from."""
    seen, usual = [], Continuation.to

    def to(self, model):
        seen.append(self.shape)
        return (yield from usual(self, model))

    monkeypatch.setattr(Continuation, "to", to)
    return seen


def status(line):
    try:
        return program.main(line.split())
    except SystemExit as stop:
        return stop.code


def test_a_killed_sweep_goes_on_from_its_last_shape(starts):
    with process(STUCK, SWEEP, stdout=subprocess.PIPE) as run:
        wait_until_stuck(run.stdout)
    assert run.returncode == -signal.SIGKILL
    (checkpoint,) = names()
    with open(checkpoint, "a") as file:
        file.write('\n{"solve": "2", "saved": "{\\n')  # as if it was killed while writing

    assert status(SWEEP.replace("0.9:0.84:0.02 -o a", "0.9 -o b") + " --nu 0.6") == 0
    assert rx.load("b.json")[0].sheet.nu == 0.6
    assert checkpoint in names()

    starts.clear()
    assert status(SWEEP) == 0
    assert [shape.sheet.lambda1 for shape in starts] == STRETCHES[1:3]
    shapes = rx.load("a.json")
    assert [shape.sheet.lambda1 for shape in shapes] == STRETCHES
    unbroken = [shape.energy for shape in rx.sweep([shape.film for shape in shapes])]
    assert [shape.energy for shape in shapes] == pytest.approx(unbroken, rel=1e-3)
    assert names() == ["a.json", "b.json"]


@pytest.mark.slow
def test_a_sweep_whose_terminal_is_closed_writes_its_shapes():
    screen, terminal = pty.openpty()
    own = dict.fromkeys(["stdin", "stdout", "stderr"], terminal)
    prelude = f"import fcntl; fcntl.ioctl(0, {termios.TIOCSCTTY}, 0)" + STUCK
    with process(prelude, SWEEP, start_new_session=True, **own) as run:
        os.close(terminal)
        with open(screen, "rb") as stream:
            wait_until_stuck(stream)
        assert run.wait() == 130
    assert [shape.sheet.lambda1 for shape in rx.load("a.json")] == STRETCHES[:2]
    assert len(names()) == 2


@pytest.mark.slow
def test_a_killed_search_repeats_no_finished_start(starts):
    line = f"search {FILM} --lambda1 0.9 --starts 2 -o a.json"
    with process(STUCK, line, stdout=subprocess.PIPE) as run:
        wait_until_stuck(run.stdout)
    assert status(line) == 0
    assert (len(starts), names()) == (1, ["a.json"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "study", "flags"),
    [("lift", "lifting", "-o a.csv"), ("hold", "holding", "--body ball --weight-g 1 -o a.json")],
)
def test_a_killed_study_leaves_its_latest_result(command, study, flags):
    prelude = f"""
import os, types
from ridge_explorer import Lift, solve
from ridge_explorer.cli.commands import {command} as command
def killed(film, *_):
    shape = solve(film)
    yield 0.5, Lift(film) if "{command}" == "lift" else types.SimpleNamespace(shape=shape)
    os.kill(os.getpid(), 9)
command.{study} = killed
"""
    with process(prelude, f"{command} {FILM} --lambda1 0.9 {flags}") as run:
        assert run.wait() == -signal.SIGKILL
    assert names() == flags.split()[-1:]


def test_an_output_that_is_the_start_is_added_to():
    assert status("sweep --mu 1.1 1.2 --n 24 --radius-mm 7 -o s.json") == 0
    assert status("sweep --mu 1.3 1.4 --start s.json -o ./s.json -o new.csv") == 0
    assert status("solve --mu 1.5 --start s.json -o s.json") == 0
    shapes, specimen, _ = rx.load("s.json", with_specimen=True)
    assert [shape.mu for shape in shapes] == [1.1, 1.2, 1.3, 1.4, 1.5]
    assert (specimen.radius_mm, list(pd.read_csv("new.csv").mu)) == (7, [1.3, 1.4])


def test_a_stopped_sweep_adds_to_its_start_only_once():
    assert status("sweep --mu 1.1 --n 24 -o s.json") == 0
    line = "sweep --mu 1.2:1.5:0.1 --start s.json -o s.json --no-virtual-lamina"
    with process(STUCK, line, stdout=subprocess.PIPE) as run:
        wait_until_stuck(run.stdout)
        run.terminate()
        assert run.wait() == 130
    assert status(line) == 0
    assert [shape.mu for shape in rx.load("s.json")] == [1.1, 1.2, 1.3, 1.4, 1.5]
    assert names() == ["s.json"]


def test_a_checkpoint_is_not_for_a_file_that_has_changed(monkeypatch):
    def failing(*arguments, **options):
        raise OSError("The disk is full.")

    monkeypatch.setattr(resuming, "QUICK", -1)
    line = "sweep --mu 1.3 --start s.json -o a.json --json"
    assert status("solve --mu 1.2 --n 24 -o s.json") == 0
    with monkeypatch.context() as patch:
        patch.setattr(export, "export", failing)
        assert status(line) == 2
    assert len(names()) == 2
    assert status("solve --mu 1.2 --n 28 -o s.json") == 0
    assert status(line) == 0
    assert rx.load("a.json")[0].n == 28


@pytest.mark.parametrize(
    ("stop", "prelude"), [(signal.SIGKILL, ""), (signal.SIGTERM, "vars(os).pop('O_TMPFILE', 0)\n")]
)
def test_a_stopped_export_leaves_no_part(stop, prelude):
    rx.save(rx.solve(1.5, 24), "a.json")
    Path("a.csv").write_text("old")
    prelude = f"import os\n{prelude}os.fsync = lambda _: os.kill(os.getpid(), {int(stop)})\n"
    with process(prelude, "export a.json a.csv") as run:
        assert run.wait() in (-signal.SIGKILL, 130)
    assert (names(), Path("a.csv").read_text()) == (["a.csv", "a.json"], "old")


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("a.svg", "solve --film --mu 1.5 --outline a.svg -o ./a.svg"),
        ("a.stl", "hold --mu 1.5 --weight-g 1 --mesh a.stl -o a.stl"),
        ("a.csv", "lift --alpha 90 --material a.csv --at 70 -o a.csv"),
        ("a.obj", "find-pattern a.obj --alpha 0 --lambda1 0.8 -o a.obj"),
        ("p/theta_field.csv", "solve --lambda1 0.8 --grid p/theta_field.csv -o p/"),
        ("a.json", "export a.json a.json --index 0"),
    ],
)
def test_no_output_replaces_an_input(name, line, capsys):
    Path("p").mkdir()
    Path(name).write_bytes(before := saved.dumps(rx.sweep([1.1, 1.2], 24)))
    assert status(line) == 2
    assert "would replace" in capsys.readouterr().err
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_after_the_last_row_loses_no_file(stop, monkeypatch, capsys):
    def interrupted(*arguments, **options):
        os.kill(os.getpid(), stop)
        write(*arguments, **options)

    write = export.export
    monkeypatch.setattr(export, "export", interrupted)
    assert status("sweep --mu 1.1:1.5:0.1 --n 24 -o a.csv -o a.json") == 130
    assert len(pd.read_csv("a.csv")) == len(rx.load("a.json")) == 5
    assert "kept" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--mu 1.1:2:0.0002 -o long.json", "long.json: A saved file holds at most 4,166 shapes"),
        ("--mu 1.1:1.7:0.001 -o long.gif", "601"),
        ("--mu 1.1:1.5:0.1 -o absent/a.csv", "no such folder"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_before_any_solve(
    flags, words, monkeypatch, capsys
):
    monkeypatch.setattr(sweep, "sweeping", None)
    assert status(f"sweep {flags}") == 2
    assert words in capsys.readouterr().err


def test_the_stated_limit_of_a_saved_sweep_is_the_real_one(monkeypatch):
    shape = rx.solve(1.5, 24)
    monkeypatch.setattr(saved, "MOST_RIDGES", 1000)
    with monkeypatch.context() as patch:
        patch.setattr(saved.shape, "write", None)
        with pytest.raises(ValueError, match=r"at most 27 shapes of 24 ridges.* has 28"):
            saved.dumps([shape] * 28)
    assert len(saved.loads(saved.dumps([shape] * 27))) == 27


@pytest.mark.slow
def test_a_long_sweep_of_many_ridges_is_planned_lazily():
    rx.solve(1.1, 24)
    tracemalloc.start()
    rx.sweep([1.1 + k * 1e-5 for k in range(10_000)], 8192, progress=lambda share: False)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 100e6  # the fans alone would take 1.3 GB


def test_a_write_protected_file_stays(tmp_path):
    (path := tmp_path / "a.json").write_text("old")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match="write-protected"):
        rx.save(rx.solve(1.5, 24), path)
    assert status("solve --mu 1.5 -o a.json") == 2
    assert path.read_text() == "old"


def test_the_slicers_folder_is_whole_and_shape_csv_is_its_mask(tmp_path):
    assert status("solve --mu 1.5 --n 24 -o pattern/ -o shape.csv") == 0
    files = {file.name: file.read_text() for file in (tmp_path / "pattern").iterdir()}
    assert set(files) == {"theta_field.csv", "shape.csv", "config.txt"}
    assert (tmp_path / "shape.csv").read_text() == files["shape.csv"]
    assert set(files["shape.csv"]) == set("01,\n")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--mu 1.5 --core-mm 50", "--core-mm must be a number from"),
        ("--alpha 100 --lambda1 0.7", "-90 to 90 degrees; got 100"),
        ("--mu 0.9", "--body none"),
        ("--mu 1.5 --n 98", "--n must be"),
    ],
)
def test_a_refusal_names_the_flag(flags, words, capsys):
    assert status(f"solve {flags}") == 2
    said = capsys.readouterr().err
    assert words in said
    assert not [word for word in ("core_mm", "radians", "Obstacles(", "50.0") if word in said]


@pytest.mark.slow
def test_mu_prints_on_a_console_that_lacks_it():
    code = "from ridge_explorer.cli.main import main; main('solve --mu 1.5 --n 24'.split())"
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, env=environment)
    assert (run.returncode, "μ" in run.stdout.decode()) == (0, True)
