"""Limits are met before the first solve, and what was solved reaches its files."""

import os
import signal
import subprocess
import sys
import tracemalloc

import pandas as pd
import pytest

import ridge_explorer as rx
from ridge_explorer.cli import main as program
from ridge_explorer.cli.commands import sweep
from ridge_explorer.files import export, saved


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def status(line):
    try:
        return program.main(line.split())
    except SystemExit as stop:
        return stop.code


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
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


def test_mu_prints_on_a_console_that_lacks_it():
    code = "from ridge_explorer.cli.main import main; main('solve --mu 1.5 --n 24'.split())"
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, env=environment)
    assert (run.returncode, "μ" in run.stdout.decode()) == (0, True)
