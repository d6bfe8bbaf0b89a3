"""The command line reads files as Python does, with a flag for each argument."""

import json

import pytest
from samples import sample

from ridge_explorer.cli.main import main


def run(capsys, *words):
    status = main([str(word) for word in words])
    return status, *capsys.readouterr()


@pytest.mark.parametrize(
    ("kind", "name", "flags", "key", "value"),
    [
        ("--outline", "viewbox-only.svg", ["--outline-unit", "pt"], "area_mm2", 314.1),
        ("--material", "mat-two-samples.csv", ["--sample", "Sample B"], "lambda1", [1, 0.9]),
        ("--scan", "scan-height-map.csv", ["--scan-pitch-mm", "1"], "points", 144),
        ("--grid", "margin-theta.csv", ["--unit", "radians"], "shape", [32, 24]),
    ],
)
def test_a_question_names_the_flag_that_settles_it(kind, name, flags, key, value, capsys, tmp_path):
    status, _, error = run(capsys, "read", kind, sample(name))
    assert (status, flags[0] in error) == (2, True)
    picture = tmp_path / "a.svg"
    status, out, _ = run(capsys, "read", kind, sample(name), *flags, "--json", "-o", picture)
    assert (status, json.loads(out)[key]) == (0, pytest.approx(value, rel=1e-3))
    assert picture.read_text().startswith("<svg")


def test_a_solve_says_what_it_read(capsys):
    film = "solve --film --alpha 90 --thickness-mm 0.5 --at 50 --ramp heating --slit-mm 0 --json"
    files = "--material", sample("mat-heat-and-cool.csv"), "--outline", sample("slit.svg")
    status, out, error = run(capsys, *film.split(), *files)
    assert (status, json.loads(out)["lambda1"]) == (0, pytest.approx(0.9702, abs=1e-4))
    assert "slit.svg: 20 × 20 mm, 400 mm², no hole." in error
    assert "the heating ramp is used" in error


def test_a_flag_without_its_file_is_refused(capsys):
    status, _, error = run(capsys, "solve", "--mu", 1.2, "--layer", "cut")
    assert (status, "--layer needs" in error) == (2, True)
