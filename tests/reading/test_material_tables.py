"""Measured tables of a material, as instruments, spreadsheets and papers give them."""

import openpyxl
import pytest
from films import film
from samples import sample, written

import ridge_explorer as rx

CLEAN = "Temperature (°C),lambda1,E (MPa)\n25,1,8\n60,0.9,4\n100,0.7,1.5\n"
SAME = {
    "semicolons": "T [°C];λ₁;Young's modulus [MPa]\r\n25;1;8\r\n60;0,9;4\r\n100;0,7;1,5\r\n",
    "a title": "Sample 7, heating\n\n" + CLEAN.upper() + "\n,,\nmeasured twice,,\n",
    "other units": "Temp\tContraction (%)\tModulus / kPa\n"
    "100\t30\t1500\n25\t0\t8000\n60\t10\t4000\n",
    "a line of units": "n,T,L/L0,E,lambda2\n,°C,,GPa,\n"
    "1,25,1,.008,1\n2,60,.9,.004,1.1\n3,100,.7,.0015,1.2\n",
}


def load(text, tmp_path, encoding="utf-8", **options):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    return rx.load_material(tmp_path / "a.csv", **options)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", SAME)
def test_a_table_as_people_save_it(name, encoding, tmp_path):
    found = load(SAME[name], tmp_path, encoding)
    assert (found.stimulus, found.unit) == ((25, 60, 100), "°C")
    assert found.lambda1 == pytest.approx([1, 0.9, 0.7])
    assert found.youngs_modulus_mpa == pytest.approx([8, 4, 1.5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("25,1\n60,0.9\n", "stretch_column=2"),
        ("T,lambda\n25,1\n60,0.9\n", "give youngs_modulus_mpa"),
        (CLEAN.replace(" (MPa)", ""), "needs a unit"),
        (CLEAN.replace("0.9", "0.9?"), "Line 3 has no number for the stretch"),
        (CLEAN + "60,0.85,4\n", "more than one row at 60 °C"),
        ("T,stretch up,stretch down\n25,1,1\n60,0.9,0.8\n", "ramp='heating'"),
    ],
)
def test_an_ambiguous_table_is_refused(text, message, tmp_path):
    with pytest.raises(rx.InputError, match=f"a.csv: .*{message}"):
        load(text, tmp_path)


def test_a_material_activates_a_film_and_is_not_extrapolated(tmp_path):
    material = load(CLEAN, tmp_path, nu=0.6)
    warm = material.activate(film(1.5), 80)
    assert (warm.pattern.lambda1, warm.pattern.nu) == pytest.approx((0.8, 0.6))
    assert warm.specimen.youngs_modulus_mpa == pytest.approx(2.75)
    with pytest.raises(rx.InputError, match=r"from 25 to 100 °C, over which a\.csv was measured"):
        material.stretch(101)


READ = (
    "thousands power-of-ten log-modulus shear-modulus loss-modulus time-and-ts utf8-lambda "
    "utf8-subscript storage-and-loss time-column sd-column n-per-mm2 strain length isothermal-hold"
)
ASKED = {
    "negative-contraction": {"stretch_as": "strain"},
    "delta-l": {"stretch_as": "contraction"},
    "two-samples": {"sample": "Sample A"},
}


@pytest.mark.parametrize("name", [*READ.split(), *ASKED])
def test_each_sample_gives_its_stretch_and_modulus(name):
    for argument, value in ASKED.get(name, {}).items():
        with pytest.raises(rx.InputError, match=f"{argument}={value!r}"):
            rx.load_material(sample(f"mat-{name}.csv"))
    found = rx.load_material(sample(f"mat-{name}.csv"), **ASKED.get(name, {}))
    assert (found.stretch(100), found.modulus_mpa(100)) == pytest.approx((0.7, 1.5), rel=1e-3)
    assert found.unit == "°C"


def test_the_second_sample_has_its_own_unit():
    found = rx.load_material(sample("mat-two-samples.csv"), sample="b")
    assert (found.stimulus, found.youngs_modulus_mpa) == ((26, 99), (7, 1.2))


def test_heating_and_cooling_are_never_mixed():
    path = sample("mat-heat-and-cool.csv")
    with pytest.raises(rx.InputError, match=r"turns back at 100\.2 °C.*ramp='heating'"):
        rx.load_material(path)
    heating, cooling = (rx.load_material(path, ramp=x).stretch(65) for x in ("heating", "cooling"))
    assert (heating, cooling) == pytest.approx((0.891, 0.7085), abs=1e-3)


ROWS = "25,1,8\n60,0.9,4\n100,0.7,1.5\n"
LIKE_CLEAN = {
    "a superscript": ("T (°C),L/L0,E (×10³ kPa)\n" + ROWS, {}),
    "psi": ("T,L/L0,E (psi)\n25,1,1160.302\n60,0.9,580.151\n100,0.7,217.5566\n", {}),
    "european thousands": ("T;L/L0;E (kPa)\n25;1;8.000\n60;0,9;4.000\n100;0,7;1.500\n", {}),
    "units in the cells": (
        "T,stretch,E\n25 °C,100%,8 MPa\n60 °C,90%,4 MPa\n100 °C,70%,1.5 MPa",
        {},
    ),
    "errors in the cells": (CLEAN.replace("0.9", "0.9 ± 0.01"), {}),
    "time stamps": (
        "Date,T,L/L0,E (MPa)\n" + "".join(f"2024-01-02 10:00,{x}\n" for x in ROWS.split()),
        {},
    ),
    "aligned": (
        "# Sample temperature  Stretch ratio  Young modulus (MPa)\n" + ROWS.replace(",", "   "),
        {},
    ),
    "a heading on two lines": ('"Temperature\n(°C)",L/L0,"E\n(MPa)"\n' + ROWS, {}),
    "errors in every row": ("T,L/L0,E (MPa)\n" + ROWS.replace("\n", " ± 0.1\n"), {}),
    "the inverse": (f"T,L0/L,E (MPa)\n25,1,8\n60,{1 / 0.9},4\n100,{1 / 0.7},1.5", {}),
    "a change of length": (
        "T,Dimension Change (µm),E (MPa)\n25,0,8\n60,-500,4\n100,-1500,1.5",
        {"length_mm": 5},
    ),
    "a factor": ("T,L/L0,E x 10^6 (Pa)\n" + ROWS, {"modulus_column": 3, "modulus_unit": "10^6 Pa"}),
    "signals": (
        "Size\t10\t5\nSig1\tTemperature (°C)\nSig2\tLength (mm)\nSig3\tStorage Modulus (MPa)\n"
        "Kcell\t1.0\nStartOfData\n" + ROWS.replace(",", "\t"),
        {},
    ),
    "steps": (
        "Step 1\nT,L/L0,E (MPa)\n100,.6,1\n25,1,1\n\nStep 2\nT,L/L0,E (MPa)\n" + ROWS,
        {"ramp": "heating"},
    ),
    "a footer": (CLEAN + "mean,0.87,4.5\n", {}),
    "on its side": ("T (°C),25,60,100\nL/L0,1,0.9,0.7\nE (MPa),8,4,1.5\n", {}),
    "two temperatures": (
        "T (°C),T (K),L/L0,E (MPa)\n25,298.15,1,8\n60,333.15,.9,4\n100,373.15,.7,1.5",
        {},
    ),
    "no headings": (
        ROWS,
        {
            "stimulus_column": 1,
            "stretch_column": 2,
            "modulus_column": 3,
            "unit": "°C",
            "modulus_unit": "MPa",
        },
    ),
    "other words": (
        "Ofen (°C),Dehnung,Steifigkeit (MPa)\n" + ROWS,
        {"stretch_column": "dehnung", "modulus_column": "Steifigkeit"},
    ),
    "a column of samples": (
        "Sample,T,L/L0,E (MPa)\nA,25,1,1\n,70,.5,1\nB,25,1,8\n,60,.9,4\n,100,.7,1.5",
        {"sample": "B"},
    ),
    "side by side": (
        "A,,,B,,\nT,L/L0,E (MPa),T,L/L0,E (MPa)\n20,1,1,25,1,8\n70,.5,1,60,.9,4\n,,,100,.7,1.5",
        {"sample": "B"},
    ),
    "stimulus on the right": (
        "L/L0 A,T,L/L0 B,E B (MPa),T\n1,20,1,8,25\n.5,70,.9,4,60\n,,.7,1.5,100",
        {"sample": "B"},
    ),
    "ramps side by side": (
        "T,L/L0 heating,L/L0 cooling,E (MPa)\n25,1,1,8\n60,.9,.8,4\n100,.7,.7,1.5",
        {"ramp": "heating"},
    ),
}


@pytest.mark.parametrize("name", LIKE_CLEAN)
def test_other_layouts_give_the_clean_table(name, tmp_path):
    text, options = LIKE_CLEAN[name]
    if options:
        with pytest.raises(rx.InputError, match="Give"):
            load(text, tmp_path)
    found = load(text, tmp_path, **options)
    assert (found.stimulus, found.unit) == ((25, 60, 100), "°C")
    assert found.lambda1 == pytest.approx([1, 0.9, 0.7])
    assert found.youngs_modulus_mpa == pytest.approx([8, 4, 1.5], rel=1e-6)


@pytest.mark.parametrize(
    ("headings", "argument"),
    [
        *(
            (f"T,L/L0,{x} (MPa)", "modulus_column")
            for x in ("Bulk modulus", "Loss modulus", "E''", "E*", "Stress", "E ⊥", "Modulus x1000")
        ),
        *(
            (f"T,{x},E (MPa)", "stretch_column")
            for x in (
                "W/W0",
                "lambda2",
                "λ⊥",
                "Stretch rate",
                "Transverse stretch",
                "λ (nm)",
                "L/L0 max",
            )
        ),
        *(
            (f"{x},L/L0,E (MPa)", "stimulus_column")
            for x in ("t", "T (s)", "Heating rate (°C/min)", "Tg (°C)", "Light time (s)")
        ),
    ],
)
def test_a_heading_is_not_taken_for_another(headings, argument, tmp_path):
    with pytest.raises(rx.InputError, match=argument):
        load(f"{headings}\n{ROWS}", tmp_path)


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ('T,length (um),E (kPa)\n25,"9,000",8\n100,"7,000",2\n', "decimal='point'"),
        ("T,Contraction (%),E (MPa)\n25,0,8\n100,0.3,2\n", "stretch_unit='1'"),
        ("T,Contraction,E (MPa)\n25,0,8\n100,30,2\n", "stretch_unit='%'"),
        ("T,Contraction,E (MPa)\n25,1,8\n100,0.7,2\n", "stretch_as='ratio'"),
        ("T,L/L0,E (MPa)\n298,1,8\n373,0.7,2\n", "unit='K'"),
        ("Set temp,Sample temp,L/L0,E (MPa)\n25,24,1,8\n100,91,0.7,2\n", "'Sample temp'"),
        ("T,L/L0,E (MPa)\n25,1,8\n60,0,9,4\n100,0.7,2\n", "Line 3 has 4 cells"),
    ],
)
def test_what_the_numbers_leave_open_is_asked(text, answer, tmp_path):
    with pytest.raises(rx.InputError, match=answer):
        load(text, tmp_path)


def test_an_empty_cell_is_left_out_and_named(tmp_path):
    with pytest.warns(UserWarning, match="modulus.*left out: line 3"):
        found = load(CLEAN.replace(",4", ","), tmp_path)
    assert found.stretch(60) == 0.9
    assert found.modulus_mpa(60) == pytest.approx(8 - 6.5 * 35 / 75)


def test_two_tables_are_joined_over_the_range_of_both(tmp_path):
    """Headed by the inks' names alone, as published tables are."""
    stretch = (
        "temp [C],AVG X1,STD X1,,AVG Y2,STD Y2\n20,1,0,,1,0\n60,.8,.1,,.9,.1\n120,.5,.1,,.6,.1"
    )
    modulus = ',"Of strips, not lattices",,\nTemp,X1avg,X1stdev,Y2avg\n[K],[Mpa],[Mpa],[Mpa]\n'
    modulus += "303.15,9,1,6\n373.15,2,1,2.5\n"
    found = rx.load_material(
        written(tmp_path, "stretch.csv", stretch),
        modulus_file=written(tmp_path, "modulus.csv", modulus),
        sample="Y2",
    )
    assert found.stimulus == (30, 60, 100)
    assert found.lambda1 == pytest.approx([0.975, 0.9, 0.7])
    assert found.youngs_modulus_mpa == pytest.approx([6, 4.5, 2.5])
    assert "from 20 to 120 °C and the modulus from 30 to 100" in found._repr_html_()


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_s_sheets_are_samples_or_are_joined(tmp_path):
    head = ["T (°C)", "L/L0", "E (MPa)"]
    path = workbook(
        tmp_path / "a.xlsx",
        first=[head, [25, 1, 8], [90, 0.6, 1]],
        second=[["Ink"], [], head, [25, 1, 1.125], [90, 0.8, 2]],
    )
    with pytest.raises(rx.InputError, match="sample='first' or sample='second'"):
        rx.load_material(path)
    for options in ({"sample": "second"}, {"sheet": "Second"}):
        assert rx.load_material(path, **options).youngs_modulus_mpa == (1.125, 2)
    workbook(path, length=[head[:2], [20, 1], [100, 0.6]], dma=[head[::2], [20, 9], [60, 1]])
    assert rx.load_material(path).lambda1 == pytest.approx([1, 0.8])


def test_a_workbook_with_one_far_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(rx.InputError, match="limit is 5,000,000"):
        rx.load_material(tmp_path / "a.xlsx")


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in (["T", "Contraction (%)", "E (MPa)"], [25, 0, 8], [100, 0.3, 1.5], [110, 0.9, 1]):
        book.active.append(row)
    for cell in book.active["B"]:
        cell.number_format = "0.0%"
    book.active.row_dimensions[4].hidden = True
    book.save(tmp_path / "a.xlsx")
    found = rx.load_material(tmp_path / "a.xlsx")
    assert found.lambda1 == pytest.approx([1, 0.7])
    assert "Left out: 1 hidden row." in found.notes


def test_a_stretch_that_does_not_start_at_1_is_warned_of(tmp_path):
    text = "T,lambda,E (MPa)\n25,1.6,8\n100,1,2\n"
    with pytest.warns(UserWarning, match="starts at 1.6.*stretch_as='length'"):
        load(text, tmp_path)
    assert load(text, tmp_path, stretch_as="length").lambda1 == (1, 0.625)


def test_a_sample_that_is_not_there_is_refused(tmp_path):
    with pytest.raises(rx.InputError, match="no stretch of a sample 'B'"):
        load("Sample A\n" + CLEAN, tmp_path, sample="B")


def test_a_samples_name_excuses_no_other_word(tmp_path):
    with pytest.raises(rx.InputError, match="'Bulk' is unknown"):
        load("T,L/L0 red,Bulk modulus red (MPa)\n" + ROWS, tmp_path, sample="red")


def test_the_users_unit_is_not_forced_on_a_second_table(tmp_path):
    moduli = written(tmp_path, "e.csv", "T (°C),E (MPa)\n20,8\n120,3\n")
    found = load("T,L/L0\n293.15,1\n393.15,0.7\n", tmp_path, unit="K", modulus_file=moduli)
    assert found.modulus_mpa(343.15) == pytest.approx(5.5)
