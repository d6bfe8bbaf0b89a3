import contextlib
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridge_explorer as rx
from ridge_explorer.reading import grids
from ridge_explorer.reading.file import File

SIDE = np.linspace(-1, 1, 40)
X, Y = np.meshgrid(SIDE, SIDE, indexing="ij")
ANGLES = np.round(np.arctan2(Y, X) + 0.3, 5)
DISK = np.hypot(X, Y) <= 1
TABLE = pd.DataFrame(ANGLES)
CLEAN = TABLE.to_csv(header=False, index=False, lineterminator="\n")
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
MU = rx.Hedgehog(0.3, 0.7).mu
SPELLINGS = {
    "clean": CLEAN,
    "windows": "\ufeff" + CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "latin title": ("Winkel θ, 30°\n" + CLEAN).encode("cp1252", "replace"),
    "decimal commas": "sep=;\n" + SEMICOLONS,
    "tabs and decimal commas": SEMICOLONS.replace(";", "\t"),
    "spaces and decimal commas": SEMICOLONS.replace(";", "  "),
    "quoted decimal commas": TABLE.to_csv(header=False, index=False, decimal=","),
    "spaces": "  " + CLEAN.replace(",", "   "),
    "comma and space": CLEAN.replace(",", ", "),
    "bars": CLEAN.replace(",", "|"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "margin": "," + CLEAN.replace("\n", "\n,"),
    "titles": "Director, alpha = 17 deg\nsize,40,40\n\n" + CLEAN + "\nExported 2024-01-02\n",
    "comments and blanks": "# 1,2,3\n" + CLEAN.replace("\n", "\n\n,,,\n"),
    "header and units": "y," * 39 + "y\n" + "-," * 39 + "-\n" + CLEAN,
    "typographic minus": CLEAN.replace("-", "−"),
    "pandas": TABLE.to_csv(),
    "pandas header": TABLE.to_csv(index=False),
    "pandas index": TABLE.to_csv(header=False),
    "r": TABLE.to_csv(index_label=False),
    "coordinates": pd.DataFrame(ANGLES, SIDE, SIDE).to_csv(index_label="x/y"),
    "named rows": TABLE.rename(index="x{}".format, columns="y{}".format).to_csv(),
}


def cells(data):
    return grids.read_table(File(data, "")).values


def npy(array, **options):
    out = io.BytesIO()
    np.save(out, array, **options)
    return out.getvalue()


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_numbers(name):
    text = SPELLINGS[name]
    data = text if isinstance(text, bytes) else text.encode()
    np.testing.assert_array_equal(cells(data), ANGLES)


@pytest.mark.parametrize("missing", ["", "NaN", "#N/A"])
@pytest.mark.parametrize("separator", ",;\t")
def test_cells_off_the_sheet(missing, separator):
    holed = pd.DataFrame(np.where(DISK, ANGLES, np.nan)[1:-1, 1:-1])
    text = holed.to_csv(header=False, index=False, na_rep=missing, sep=separator)
    np.testing.assert_array_equal(cells(text.encode()), holed)


def test_a_ramp_of_one_degree_is_no_header():
    for ramp in np.indices((20, 20)):
        text = pd.DataFrame(ramp).to_csv(header=False, index=False)
        np.testing.assert_array_equal(cells(text.encode()), ramp)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no grid"),
        (b"PK\3\4", "as CSV"),
        (b"#DIV/0!" + CLEAN[CLEAN.index(",") :].encode(), "Line 1, column 1: '#DIV/0!'"),
        (CLEAN.replace(str(ANGLES[6, 2]), "oops").encode(), "Line 7, column 3: 'oops'"),
        (b"(1.5)," * 39 + b"(1.5)\n" + CLEAN.encode(), "Line 1, column 1"),
        (CLEAN[:-250].encode(), "Line 40 has"),
        (b"x,y,angle\n" + b"0.1,0.2,0.3\n" * 400, "not a grid"),
        (b"0\n" * 2_200_000, "too many lines: 2,200,000"),
        (b"0," * 200_000, "too long"),
        (npy(ANGLES)[:-8], "NumPy file is damaged"),
        (npy(ANGLES)[:30], "header"),
        (npy(ANGLES).replace(b"(40, 40), }      ", b"(99999, 99999), }"), "at most 4096"),
        (npy(np.array([[print]]), allow_pickle=True), "real numbers"),
        (npy(ANGLES + 0j), "real numbers"),
    ],
    ids=range(14),
)
def test_a_bad_file_is_explained(data, message):
    with pytest.raises(ValueError, match=message):
        cells(data)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*'01,;\t ."\n\n-x#', "1,2,3,4,5\n", "nan"]), max_size=40))
def test_any_text_gives_a_grid_or_a_value_error(parts):
    with contextlib.suppress(ValueError):
        assert cells("".join(parts).encode()).ndim == 2


def test_load_field(tmp_path):
    (tmp_path / "a.csv").write_text(SEMICOLONS)
    (tmp_path / "image.npy").write_bytes(npy(np.asfortranarray(np.degrees(ANGLES).T[::-1], ">f4")))
    (tmp_path / "mask.csv").write_text(pd.DataFrame(DISK).to_csv())
    fields = (
        rx.load_field(
            tmp_path / "a.csv", 0.7, mask=tmp_path / "mask.csv", unit="radians", rows="x"
        ),
        rx.load_field(str(tmp_path / "image.npy"), 0.7, mask=DISK, rows="-y", turn=0.5),
    )
    assert [field.mu for field in fields] == pytest.approx([MU, MU], rel=1e-4)
    assert fields[1].turn == 0.5


def test_a_printer_s_fine_grid_is_thinned():
    side = np.linspace(-1, 1, 1100)
    angles = np.arctan2(side, side[:, None]) + 0.3
    field = rx.DirectorField.from_grid(
        angles, 0.7, mask=np.hypot(side, side[:, None]) <= 1, rows="x"
    )
    assert field.mu == pytest.approx(MU, rel=1e-3)


def test_a_doubtful_unit_is_asked_for(tmp_path):
    np.savetxt(tmp_path / "a.csv", 0.5 + 0 * X, delimiter=",")
    with pytest.raises(ValueError, match="degrees or in radians"):
        rx.load_field(tmp_path / "a.csv", 0.7)


def test_an_oversized_file(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(10 * grids.LARGEST)
    with pytest.raises(ValueError, match=r"big\.csv: .* 40 MB"):
        rx.load_field(tmp_path / "big.csv", 0.7)
