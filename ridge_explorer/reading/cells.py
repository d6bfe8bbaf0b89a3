"""The cells of a table, from text as people save it or from a workbook."""

import csv
import io
import re
import unicodedata
import zipfile
from typing import Any, NamedTuple

from ridge_explorer.checks import InputError
from ridge_explorer.reading.file import parsing
from ridge_explorer.reading.numbers import is_number, is_word
from ridge_explorer.reading.questions import Option, listed, question

MOST_LINES = 2 * 1024**2  # a list of the finest grid that is not thinned, with blank lines
LONGEST_LINE = 250_000  # characters
MOST_WORKBOOK_CELLS, MOST_UNPACKED = 5_000_000, 200_000_000  # bytes
SEPARATORS = ";\t|, "
SHEET = Option("sheet", "Sheet", "The name of one sheet of a workbook")

_COMMENT = re.compile(r'[\s"]*(%|//|#(?!N/A|[A-Z/0]+[!?]))+ *')  # but "#DIV/0!" is a cell
_SPELLINGS = str.maketrans("−–º˚′’″", "--°°''\"", "\ufeff\u200b\x1a\0")
_SUPERSCRIPTS = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
# Where spaces part the cells, these do not: before a unit, and beside a sign of equality.
_JOINING = re.compile(r" +(?=[=(\[]|°|(?:deg|rad|[mcμun]m|px)\b)|(?<==) +")


class Row(NamedTuple):
    """The cells of one line, which is counted from 1. A comment's are without its mark."""

    line: int
    cells: list[str]
    is_comment: bool = False
    is_hidden: bool = False  # in a workbook

    @property
    def words(self) -> dict[int, str]:
        """The cells that are neither numbers nor empty, by column."""
        return {k: cell for k, cell in enumerate(self.cells) if is_word(cell)}

    @property
    def filled(self) -> int:
        """How many cells are not empty."""
        return sum(map(bool, self.cells))

    @property
    def numbers(self) -> int:
        """How many cells are numbers."""
        return sum(map(is_number, self.cells))

    def at(self, column: int) -> str:
        """A cell, or "" past the end of the line."""
        return self.cells[column] if column < len(self.cells) else ""


class Sheet(NamedTuple):
    """A table. Only a workbook's has a `name`, and only a text's has a `separator`."""

    rows: list[Row]
    name: str = ""
    separator: str = ""


def text_of(data: bytes) -> str:
    """UTF-8 or Windows text, or any encoding that has a byte-order mark."""
    from bs4 import UnicodeDammit  # slow to import

    return UnicodeDammit(data, user_encodings=["utf-8", "cp1252", "latin-1"]).unicode_markup or ""


def is_workbook(data: bytes) -> bool:
    """True for the containers of .xlsx, .xlsb and .ods, and of .xls."""
    return data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))


def sheets_of(data: bytes, name: str | None = None) -> list[Sheet]:
    """A text's one table, or a workbook's sheets: the one of this `name`, or all with numbers."""
    if not is_workbook(data):
        return [_split(text_of(data))]
    with parsing("a workbook or an archive. Save a spreadsheet as CSV, and unpack an archive"):
        return _workbook(data, name)


def sheet_of(data: bytes, name: str | None = None, argument: str = "sheet") -> Sheet:
    """The same, where only one can be used. The `argument` is that which gives its name."""
    first, *others = sheets = sheets_of(data, name)
    if others:
        raise question("The workbook has several sheets.", [(argument, x.name) for x in sheets])
    return first


def _normalised(text: str) -> str:
    """One spelling for each digit and sign. A superscript keeps its meaning: 10⁶ is not 106."""
    text = _SUPERSCRIPTS.sub(r"^\g<0>", text.translate(_SPELLINGS))
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace(" ± ", "±")


def _split(text: str) -> Sheet:
    text = _normalised(text).replace("\r\r\n", "\n")
    if re.search("[\1-\6]", text[:2000]):
        raise InputError("The file is no text, and of no other kind that is read. Save it as CSV.")
    if (count := max(text.count("\n"), text.count("\r"))) > MOST_LINES:
        raise InputError(
            f"The file has too many lines: {count:,}, and the limit is {MOST_LINES:,}."
        )
    lines = text.splitlines()
    if (longest := max(map(len, lines), default=0)) > LONGEST_LINE:
        raise InputError(
            f"A line is too long: it has {longest:,} characters, and the limit is {LONGEST_LINE:,}."
        )
    comments = {k: mark.end() for k, x in enumerate(lines, 1) if (mark := _COMMENT.match(x))}
    samples = [x[:2000] for x in lines[:: len(lines) // 40 + 1] if not _COMMENT.match(x)]
    separator = max(SEPARATORS, key=lambda mark: _share_of_numbers(samples, mark))
    for number, start in comments.items():
        lines[number - 1] = lines[number - 1][start:].replace('"', "")
    if separator == " ":
        width = max((len(_spaced(x, 0)) for x in samples if is_number(x[-1:])), default=0)
        cells = enumerate((_spaced(x, width) for x in lines), 1)
        return Sheet([Row(k, x, k in comments) for k, x in cells if x], "", separator)
    reader = csv.reader((f"{x}\n" for x in lines), delimiter=separator, skipinitialspace=True)
    with parsing("a table"):
        rows = [
            Row(reader.line_num, list(map(str.strip, x)), reader.line_num in comments)
            for x in reader
            if x
        ]
    return Sheet(rows, "", separator)


def _spaced(line: str, width: int) -> list[str]:
    """Cells that spaces part. Headings of several words have wider gaps between them."""
    if not re.search(r"[a-df-zA-DF-Z°\"]", line):
        return line.split()
    if len(wide := re.split(r"\s{2,}", line.strip())) == width > 1:
        return [x.strip('"') for x in wide]
    return next(csv.reader([" ".join(_JOINING.sub("", line).split())], delimiter=" "), [])


def _share_of_numbers(lines: list[str], separator: str) -> tuple[int, int]:
    """How much of the text is numbers if it is split so, and in how many cells.

    csv.Sniffer counts characters alone, so it takes a decimal comma, or the space in a date, for
    the separator.
    """
    rows = (next(csv.reader([x], delimiter=separator, skipinitialspace=True), []) for x in lines)
    numbers = [x for cells in rows for x in map(leading_number, cells) if x]
    return sum(len(x) + 1 for x in numbers), len(numbers)


def leading_number(cell: str) -> str:
    """The number of a cell that may have a unit after it, as in "25 °C", or ""."""
    number = re.sub(r"±.*| ?(%|°? ?[A-Za-zμ]{1,3})$", "", cell.strip())
    return number if is_number(number) else ""


def _workbook(data: bytes, name: str | None) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    styled = None
    if data.startswith(b"PK") and _check_archive(zipfile.ZipFile(io.BytesIO(data))):
        import openpyxl  # many times slower, but it alone knows how a cell is shown

        styled = openpyxl.load_workbook(io.BytesIO(data), data_only=True, keep_links=False)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [x.name for x in book.sheets_metadata if x.visible == SheetVisibleEnum.Visible]
    if name is not None:
        names = [x for x in book.sheet_names if x.lower() == str(name).lower()]
        if not names:
            known = listed([repr(x) for x in book.sheet_names])
            raise InputError(f"The workbook has no sheet {name!r}. It has {known}.")
    sheets = []
    for title in names:
        values = book.get_sheet_by_name(title, load_merged_cells=False).to_python(
            skip_empty_area=False
        )
        rows = [Row(k, list(map(_as_text, x))) for k, x in enumerate(values, 1)]
        rows = _as_shown(rows, styled[title]) if styled else rows
        sheets += [Sheet(rows, title)] * any(row.numbers > 1 for row in rows)
    if not sheets:
        raise InputError("The workbook has no table of numbers.")
    return sheets


def _as_shown(rows: list[Row], sheet: Any) -> list[Row]:
    """With hidden rows marked, and 30% for a cell that holds 0.3 and shows that."""
    for row in rows:
        for k, cell in enumerate(row.cells):
            style = sheet.cell(row.line, k + 1).number_format if is_number(cell) else ""
            if re.fullmatch(r'[^"\\]*%', style):
                row.cells[k] = f"{100 * float(cell):.14e}%"
    return [row._replace(is_hidden=bool(sheet.row_dimensions[row.line].hidden)) for row in rows]


def _check_archive(archive: zipfile.ZipFile) -> bool:
    """True if an .xlsx has hidden rows or percentages. It is refused if it is past a limit.

    A sheet is unpacked into a full rectangle, so one far cell could take all the memory.
    """
    if (size := sum(x.file_size for x in archive.infolist())) > MOST_UNPACKED:
        raise InputError(f"The workbook unpacks to {size:,} bytes; the limit is {MOST_UNPACKED:,}.")
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    is_styled = bool(re.search(rb'<xf [^>]*numFmtId="(9|10)"|formatCode="[^"]*%', styles))
    for name in filter(lambda x: x.startswith("xl/worksheets/"), archive.namelist()):
        is_styled |= bool(re.search(rb'<row [^>]*hidden="(1|true)"', xml := archive.read(name)))
        places = re.findall(rb'c r="([A-Z]+)(\d+)"[^>/]*>', xml) or [(b"A", b"1")]
        letters = max((x for x, _ in places), key=lambda x: (len(x), x))
        columns = sum((x - 64) * 26**k for k, x in enumerate(letters[::-1]))
        if (cells := columns * max(int(row) for _, row in places)) > MOST_WORKBOOK_CELLS:
            raise InputError(
                f"A sheet spans {cells:,} cells, and the limit is {MOST_WORKBOOK_CELLS:,}."
            )
    return is_styled


def _as_text(value: Any) -> str:
    if isinstance(value, float):  # with an exponent, 1.234 cannot be taken for thousands
        return f"{value:.0f}" if value.is_integer() else f"{value:.16e}"
    return _normalised(str(value)).strip()
