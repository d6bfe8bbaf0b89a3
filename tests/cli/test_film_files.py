"""The commands, given a film's TOML file."""

import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import ridge_explorer as rx
from ridge_explorer.cli import report, resuming
from ridge_explorer.cli.main import main

STRIP = """
outline.rectangle_mm = [8, 2]
layers = [
    { material = { youngs_modulus_mpa = 2 }, thickness_mm = 0.2 },
    { material = { file = "ink.csv", youngs_modulus_mpa = 2 }, thickness_mm = 0.2 },
]
stimulus.at = { from = 50, to = 100, step = 25 }
solver.resolution = 0.5
"""
RING = """
pattern = { alpha_deg = 90, lambda1 = [0.99, 0.98], nu = 0.5 }
specimen = { thickness_mm = 0.5 }
solver.resolution = 0.5
"""


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lab").mkdir()
    Path("lab/ink.csv").write_text("T (C),lambda1\n25,1\n100,0.99\n")
    Path("lab/strip.toml").write_text(STRIP)
    Path("ring.toml").write_text(RING)
    Path("loaded.toml").write_text(
        RING + 'body = { kind = "plate", mass_g = 1 }\nsupports.table = false'
    )

    def run(line, status=0):
        try:
            code = main(shlex.split(line))
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert code == status, err
        return err if status else json.loads(out) if "--json" in line else out

    return run


def test_solve(command):
    found = command("solve lab/strip.toml --at 100 --json -o shape.json -o hot.toml")
    assert (found["stimulus"], found["stimulus_unit"], found["converged"]) == (100, "°C", True)
    # Timoshenko's 3ε/2t, for two layers that are alike but for their stretch.
    assert found["curvature_per_mm"] == pytest.approx(1.5 * 0.01 / 0.4, rel=0.03)
    assert rx.load("shape.json").film == replace(rx.load_film("hot.toml")[0], gravity=False)
    text = command("solve hot.toml --start shape.json --resolution 0.6 -o finer.toml")
    assert "100 °C" in text
    assert " /mm" in text
    assert rx.load_film("finer.toml")[0].resolution == 0.6


def test_a_rig_is_swept_and_solved_with_its_reactions(command):
    rig = """
    mount = [{ kind = "clamp", place = "left" }]
    loads = [{ place = "right", force_n = [[0, 0, -1e-5], [0, 0, -2e-5], [0, 0, -3e-5]] }]
    supports.gravity = false
    """
    Path("lab/rig.toml").write_text(STRIP + rig)
    assert "a clamp at the left. Loads at first: 10 µN" in " ".join(
        command("read lab/rig.toml").split()
    )
    heading, *rows = command("sweep lab/rig.toml --at 60 -o a.json -o b.toml").splitlines()
    cells = [dict(zip(heading.split()[1:], row.split()[2:], strict=False)) for row in rows]
    assert [float(x["load_0_z_N"]) for x in cells] == [-1e-5, -2e-5, -3e-5]
    for row in cells:
        lack = abs(float(row["reaction_0_z_N"]) + float(row["load_0_z_N"]))
        assert lack < float(row["reaction_error_N"]) < 1e-6
    assert [x.stimulus for x in rx.load_film("b.toml")[0]] == [60] * 3
    assert "as many values" in command("sweep lab/rig.toml --at 60 70", 2)
    assert "its loads and supports one value" in command("solve lab/rig.toml --at 60", 2)
    rx.save(rx.load("a.json")[-1], "c.toml")
    told = re.search(r"reaction \(0, 0, (.*)\) ± (.*?) N", command("solve c.toml --start a.json"))
    assert float(told[1]) == pytest.approx(3e-5, abs=float(told[2]))
    found = command("solve c.toml --start a.json --json")
    assert found["reaction_0_z_n"] == pytest.approx(3e-5, abs=found["reaction_error_n"])
    assert found["moment_0_y_n_mm"] == pytest.approx(-8 * 3e-5, rel=0.02)


def test_sweep(command):
    heading, *rows = command("sweep lab/strip.toml -o a.csv -o a.json").splitlines()
    assert heading.split()[:2] == ["stimulus", "curvature_per_mm"]
    assert [row.split()[:2] for row in rows] == [[x, "°C"] for x in ("50", "75", "100")]
    films, obstacles = rx.load_film("lab/strip.toml")
    expected = [shape.curvature_per_mm for shape in rx.sweep(films, obstacles=obstacles)]
    assert list(pd.read_csv("a.csv")["curvature_per_mm"]) == pytest.approx(expected, rel=1e-9)
    command("sweep lab/strip.toml --at 90:70:20 --start a.json -o a.json")
    assert [shape.film.stimulus for shape in rx.load("a.json")] == [50, 75, 100, 90, 70]


def test_a_stopped_sweep_goes_on_unless_a_file_that_it_names_has_changed(command, monkeypatch):
    def stopped(line):
        with monkeypatch.context() as patch:
            patch.setattr(report.Report, "line", stop)
            return command(line, 130)

    def stop(self, shape):
        if shape.film.stimulus == 75:
            raise KeyboardInterrupt

    monkeypatch.setattr(resuming, "QUICK", 0)
    whole = command("sweep lab/strip.toml")
    assert "The same command goes on" in stopped("sweep lab/strip.toml")
    assert "Going on" in stopped("sweep lab/strip.toml")
    assert command("sweep lab/strip.toml") == whole
    stopped("sweep lab/strip.toml")
    Path("lab/ink.csv").write_text("T (C),lambda1\n25,1\n100,0.98\n")
    assert "Going on" not in stopped("sweep lab/strip.toml")


def test_flags_become_a_file(command):
    flags = "--film --alpha 90 --nu 0.5 --thickness-mm 0.5 --resolution 0.5 --lambda1 0.99 0.98"
    assert command(f"sweep {flags} -o flags.toml") == command("sweep ring.toml")
    assert rx.load_film("flags.toml") == rx.load_film("ring.toml")


def test_read(command):
    found = command("read lab/strip.toml --json -o strip.svg")
    assert (found["area_mm2"], found["layers"], found["steps"]) == (16, 2, 3)
    assert "first 50 °C and last 100 °C" in found["notes"][-1]
    assert "<svg" in Path("strip.svg").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve lab/strip.toml", "history of 3 steps"),
        ("search ring.toml", "choose one with --lambda1"),
        ("solve lab/strip.toml --at 200", "--at must be a number from 25 to 100 °C"),
        ("solve lab/strip.toml --lambda1 0.9", "Give --at"),
        ("solve ring.toml --at 50", "Give --lambda1"),
        ("sweep ring.toml --mu 1.5", "not allowed with"),
        ("sweep ring.toml --thickness-mm 0.3", "--thickness-mm does not go with ring.toml"),
        ("sweep ring.toml --no-table", "--table does not go with ring.toml"),
        ("sweep ring.toml --body ball", "--body does not go"),
        ("sweep ring.toml --n 24", "--n must be left out"),
        ("sweep loaded.toml", "loaded.toml: supports.table must be"),
        ("lift loaded.toml --lambda1 0.9", "has [body], and this command sets its own"),
        ("sweep lab/strip.toml -o lab/ink.csv", "would replace lab/ink.csv"),
        ("sweep ring.toml -o ring.toml", "would replace ring.toml"),
        ("sweep ring.toml --start loaded.toml", "loaded.toml describes a film"),
        ("export ring.toml a.stl", "holds a solved shape"),
        ("solve shape.json", "A saved shape goes after --start"),
        ("solve lost.toml", "lost.toml"),
        ("solve --mu 1.5 -o a.toml", "this is a cone"),
        ("sweep --film --alpha 0 90 --lambda1 0.9 -o a.toml", "describes one film"),
    ],
)
def test_bad_input(command, line, message):
    assert message in command(line, 2)


def test_a_film_is_printed_from_its_file_as_in_python(command):
    command("export lab/strip.toml a.gcode --nozzle-mm 0.5")
    rx.export(rx.load_film("lab/strip.toml")[0][0], "b.gcode", nozzle_mm=0.5)
    assert Path("a.gcode").read_text() == Path("b.gcode").read_text()
