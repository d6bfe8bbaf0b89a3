"""A grid of numbers from text as people save it, a workbook, TIFF, MATLAB or NumPy."""

from ridge_explorer import storage
from ridge_explorer.reading import cells, numbers
from ridge_explorer.reading.file import File, naming
from ridge_explorer.reading.grids import binary, text
from ridge_explorer.reading.grids.angle_units import UNITS
from ridge_explorer.reading.grids.table import Table
from ridge_explorer.reading.questions import Option

LARGEST = 40_000_000  # bytes
ROWS = ("x", "y", "-y")
SLICER_GRID = "theta_field.csv"  # Vector Slicer fixes its layout
OPTIONS = (
    Option("unit", "Unit", "Of the angles; by default it is told from them", UNITS),
    Option("rows", "Rows follow", "The coordinate that grows from one row to the next", ROWS),
    Option("length_unit", "Labels' unit", "Of the labels of its rows and columns, such as mm"),
    Option("pitch_mm", "Pitch, mm", "The distance between samples, in place of labels", float),
    Option("variable", "Variable", "The angles' array, column or sheet, in a file of several"),
    numbers.DECIMAL,
)


def read_table(
    file: File, variable: str | None = None, decimal: str | None = None, *, is_mask: bool = False
) -> Table:
    """The grid in a file, with NaN where a cell is empty. An error names the file."""
    with naming(file.name):
        storage.check_size(len(file.data), LARGEST)
        table = binary.parse(file.data, variable, is_mask)
        if table is None and cells.is_workbook(file.data):
            table = text.parse(cells.sheet_of(file.data, variable, "variable"), None, decimal)
        table = table or text.parse(cells.sheet_of(file.data), variable, decimal)
    if file.name.lower() == SLICER_GRID and table.rows is None:
        table = table._replace(axis="x")
    return table._replace(name=file.name)
