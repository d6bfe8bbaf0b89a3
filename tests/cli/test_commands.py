import json
import os
import pty
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import trimesh

import ridge_explorer as rx
from ridge_explorer.cli import flags
from ridge_explorer.cli.main import COMMANDS, main

PROGRAM = str(Path(sys.executable).with_name("ridge-explorer"))
DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        try:
            code = main(shlex.split(line))
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert code == status, err
        return err if status == 2 else json.loads(out) if "--json" in line else out

    return run


def test_solve(command):
    result = command("solve --mu 1.8 --n 96 --json")
    assert result["converged"] is True
    assert result["energy"] == pytest.approx(3.83623030, abs=1e-8)  # by IPOPT on Cartesian ridges
    assert "3.836230301" in command("solve --mu 1.8")


def test_angles_are_degrees_and_files_keep_the_specimen(command):
    command(
        "solve --alpha 20 --lambda1 0.8 --n 24 --body wedge --half-angle 5 --tilt -3 "
        "--radius-mm 4 --friction 0.2 -o a.json -o a.csv"
    )
    shape, specimen, friction = rx.load("a.json", with_specimen=True)
    assert shape.sheet == rx.Hedgehog(np.radians(20), 0.8)
    assert shape.obstacles == rx.Obstacles(rx.Wedge(np.radians(5), np.radians(-3)))
    assert (specimen.radius_mm, friction) == (4, 0.2)
    assert command("export a.json b.csv --json")["format"] == "ridges"
    assert Path("a.csv").read_text() == Path("b.csv").read_text()
    command("export a.json c.csv --radius-mm 8")
    np.testing.assert_allclose(pd.read_csv("c.csv").length_mm, 8 / np.sqrt(shape.mu))
    assert command("solve --mu 1.5 --start a.json --json")["n"] == 24


def test_fields(command):
    side = np.linspace(-1, 1, 40)
    np.savetxt("a.csv", np.degrees(np.arctan2(side, side[:, None]) + 0.3), delimiter=";")
    energy = rx.solve(rx.Hedgehog(0.3, 0.8), 24).energy
    for field in ("--formula 'θ + 0.3' --turn 30", "--grid a.csv --unit degrees"):
        result = command(f"solve {field} --lambda1 0.8 --n 24 --json")
        assert result["energy"] == pytest.approx(energy, rel=1e-4)


def test_no_convergence_is_a_failure_and_stays_marked(command):
    result = command("solve --mu 1.8 --max-steps 2 --json -o a.stl -o a.json", 1)
    assert (result["converged"], result["status"]) == (False, "step limit")
    assert not Path("a.stl").exists()
    command("export a.json a.obj", 1)
    assert not command("sweep --mu 1 1.8 --max-steps 2 --json", 1)["converged"]


def test_sweep(command):
    result = command("sweep --mu 1.1:1.3:0.1 1.15 --n 24 --json -o a.csv -o a.json")
    assert [row["mu"] for row in result["shapes"]] == [1.1, 1.2, 1.3, 1.15]
    expected = [shape.energy for shape in rx.sweep([1.1, 1.2, 1.3, 1.15], 24)]
    np.testing.assert_allclose(pd.read_csv("a.csv").energy_rad2, expected, rtol=1e-12)
    assert "holds one shape" in command("export a.json a.stl", 2)
    command("export a.json a.obj --index -1")
    assert "mu = 1.15," in Path("a.obj").read_text()
    assert len(command("sweep --alpha 10 --lambda1 0.95:0.9:0.05 --n 24").splitlines()) == 3


def test_spans_reach_both_ends():
    assert flags.span("2:1.75:0.1") == flags.span("2:1.75:-0.1") == [2, 1.9, 1.8, 1.75]
    assert flags.span("1.5:1.5:1") == [1.5]


def test_search(command):
    found = command("search --mu 1.3 --n 24 --starts 4 --json")["shapes"]
    assert [row["energy"] for row in found] == [x.energy for x in rx.search(1.3, 24, starts=4)]


def test_design(command):
    result = command("design --lambda1 0.7 --n 24 --squeeze-n 2e-5 --model cone --json -o a.svg")
    shape = rx.solve(rx.Hedgehog(np.radians(result["alpha_deg"]), 0.7), 24)
    assert rx.grip(shape).squeeze_n == pytest.approx(2e-5, rel=1e-3)
    assert Path("a.svg").exists()
    assert "No α will do" in command("design --lambda1 0.99 --n 24", 1)


@pytest.mark.slow
def test_a_design_in_newtons_is_a_film_to_make(command):
    Path("ink.csv").write_text("T (°C),lambda1,E (MPa)\n25,1,5\n100,0.66,2\n", encoding="utf-8")
    sheet = "--material ink.csv --at 100 --thickness-mm 0.4 --core-mm 2 --resolution 0.5"
    result = command(f"design {sheet} --n 24 --body ball --squeeze-n 0.02 --json -o film.toml")
    assert result["model"] == "film"
    assert 0.95 <= command("solve film.toml --json")["squeeze_n"] / 0.02 <= 1.3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fold", "is no command"),
        ("solve", "--mu"),
        ("solve --mu nan", "mu must be"),
        ("solve --mu 1.5 --n 30", "multiple of 4"),
        ("solve --mu 1.5 --lambda1 0.7", "--lambda1 does not go with --mu"),
        ("solve --alpha 20", "needs --lambda1"),
        ("solve --alpha 100 --lambda1 0.7", "0 to 90 degrees"),
        ("solve --mu 1.5 --radius 0.2", "--radius needs --body ball or --body rod"),
        ("solve --mu 1.5 -o a.step", "ends in"),
        ("solve --mu 1.5 -o nowhere/a.json", "cannot be written"),
        ("solve --grid none.csv --lambda1 0.7", "none.csv"),
        ("sweep --mu 1:2:0", "FIRST:LAST:STEP"),
        ("sweep --mu 1:2:1e-9", "at most"),
        ("sweep --mu 1.1 1.2 -o a.stl", "holds one shape"),
        ("sweep --alpha 1 2 --lambda1 0.7 0.8", "only one"),
        ("search --mu 1.5 --starts 0", "starts must be"),
        ("design --lambda1 0.7 --body none", "body must be"),
    ],
)
def test_bad_input(command, line, message):
    assert message in command(line, 2)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_flag_is_in_the_manual(command, name):
    manual = (DOCS / "command-line.md").read_text()
    used = set(re.findall(r"^  (?:-\w(?: \w+)?, )?(--[\w-]+)", command(f"{name} --help"), re.M))
    assert len(used) > 5 or (name, used) == ("compile", {"--help", "--device"})
    assert not [flag for flag in used if not re.search(rf"{flag}(?![\w-])", manual)]


def test_the_dashboard_s_route_imports_no_jax():
    code = (
        "import sys; from ridge_explorer.cli import dashboard, main\n"
        "dashboard.serve = lambda *_: 7 + ('jax' in sys.modules)\n"
        "sys.exit(main.main(['--no-browser']))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 7


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_sweep_keeps_its_rows(tmp_path, stop):
    screen, terminal = pty.openpty()
    line = [PROGRAM, *shlex.split("sweep --mu 1.1:2:0.0001 --n 24 -o a.csv -o a.json")]
    with subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=terminal) as run:
        rows = [run.stdout.readline() for _ in range(4)][1:]
        run.send_signal(stop)
        rows += run.stdout.readlines()
    assert run.returncode == 130
    table = pd.read_csv(tmp_path / "a.csv")
    assert len(rows) <= len(table) == len(rx.load(tmp_path / "a.json")) < 9_000
    assert table.converged.all()
    assert b"0%" in os.read(screen, 10_000)
    os.close(screen)
    os.close(terminal)


@pytest.mark.slow
def test_a_material_lifts_a_plate(command):
    Path("mine.csv").write_text("T (C),lambda1,E (kPa)\n20,1,4000\n120,0.8,2000\n")
    sheet = "--alpha 90 --material mine.csv --at 70 --thickness-mm 0.4 --json"
    held = command(f"solve --film {sheet} --body plate --weight-n 0.01 -o a.dxf")
    assert (held["lambda1"], held["youngs_modulus_mpa"]) == (0.9, 3)
    assert held["squeeze_n"] == pytest.approx(0.01, rel=1e-3)
    curve = command(f"lift {sheet} -o stroke.csv")
    assert Path("stroke.csv").read_text().startswith("stroke_mm,force_N")
    stroke = np.interp(0.01, curve["force_n"][:5], curve["stroke_mm"][:5])
    assert stroke == pytest.approx(held["height_mm"], rel=0.03)


@pytest.mark.slow
def test_a_scan_is_fitted(command):
    own = rx.Specimen(thickness_mm=0.4)
    cone = rx.solve(rx.Film(rx.Hedgehog(np.pi / 2, 0.88, nu=0.6), own))
    np.savetxt("scan.xyz", cone.points_mm)
    found = command("fit --alpha 90 --lambda1 0.9 --thickness-mm 0.4 --scan scan.xyz --json")
    assert (found["lambda1"], found["nu"]) == pytest.approx((0.88, 0.6), rel=0.03)
    found = command("fit --alpha 90 --lambda1 0.9 --thickness-mm 0.4 --height-mm 5 --json")
    assert (found["separable"], found["nu_error"]) == (False, None)


def test_derivatives_are_printed(command):
    found = command("solve --mu 1.7 --n 24 --derivatives --json")
    assert found["derivatives"]["value"]["squeeze_N"] == pytest.approx(found["squeeze_n"])
    assert "d/d mu" in command("solve --mu 1.7 --n 24 --derivatives")


@pytest.mark.slow
def test_an_object_is_tried(command):
    trimesh.creation.box([4, 4, 4]).export("cube.stl")
    common = "--lambda1 0.97 --nu 0.5 --mesh cube.stl --weight-g 1 --json"
    found = command(f"hold --alpha 0 --mount hub --thickness-mm 0.4 {common} -o closed.json")
    assert (found["lifted"], found["most_g"]) == (False, 0)
    assert isinstance(rx.load("closed.json").obstacles.body, rx.MeshBody)
    assert "No film will do" in command(f"design-gripper {common}", 1)["message"]


@pytest.mark.slow
def test_a_pattern_is_found(command):
    sheet = "--formula 0 --lambda1 0.9 --nu 0.5 --thickness-mm 0.5 --outline 12x8"
    found = command(f"find-pattern '0.25(x^2 - y^2)' {sheet} --json -o cut.dxf")
    assert found["error_mm"] < 0.02 * found["height_mm"]
    assert Path("cut.dxf").exists()
