"""Delimited tables as spreadsheets, loggers and scripts save them.

Rows end with their line. Cells are parted by tabs, semicolons, bars, commas or spaces. A header is optional, may be
commented out, and may have titles above it and a row of units below it.
"""

import csv
import math
import os
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place
from autonomy.formats import files
from autonomy.formats.text import read_text
from autonomy.formats.units import UNITS, Units, split_unit
from autonomy.formats.validation import shown

MAX_LINES = 500_000
MAX_LINE_LENGTH = 100_000
MAX_CELLS = 4_000_000

_DELIMITERS = ("\t", ";", "|", ",", " ")
# A spreadsheet's error value starts like a comment, but is a damaged cell.
COMMENT = re.compile(r'(\s*(?:"\s*)?)(#(?!DIV/0!|N/A|NAME\?|NUM!|REF!|VALUE!)#*|%+|//|```)\s*')
_TOTALS = {"total", "totals", "sum"}
_SAMPLED_LINES = 40
_PLAIN = re.compile(r"[-+]?(([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[-+]?[0-9]+)?|nan|inf|infinity)", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}([.,' \xa0\u202f])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]+)")

_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    """Rows of equal length. `names` are in lower case, without units, and empty when the file has no header."""

    file: FilePath
    names: tuple[str, ...]
    units: tuple[str, ...]
    rows: list[list[str]]
    lines: list[int]
    header_line: int | None = None

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def place(self, row: int) -> Place:
        return Place(self.file, self.lines[row])

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that any has."""
        for name in names:
            if self.names.count(name) > 1:
                place = Place(self.file, self.header_line)
                raise InputError.at(place, f"two columns are called `{name}`", "Rename or delete one of them.")
            if name in self.names:
                return self.names.index(name)
        return None

    def require(self, *names: str, remedy: str = "Name it in the header.") -> int:
        column = self.find(*names)
        if column is None:
            among = f" among {shown(', '.join(self.names))}" if self.names else ""
            raise InputError.at(Place(self.file, self.header_line), f"there is no column `{names[0]}`{among}", remedy)
        return column

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def loose_numbers(self, column: int) -> Array:
        """A column as it is written, with NaN for whatever is not a number."""
        return np.array([math.nan if (value := number(row[column])) is None else value for row in self.rows])

    def numbers(self, column: int, units: Units | None = None) -> Array:
        """A column of finite numbers. With `units`, they are converted to SI from the unit in the header."""
        values, cells = self.loose_numbers(column), self.texts(column)
        name = f"`{self.names[column]}`" if self.names else f"column {column + 1}"
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            cause = f"{name} is {shown(cells[row] or None)}, not a finite number"
            raise InputError.at(self.place(row), cause, "Correct the value, or delete the line.")
        with_comma = next((row for row, cell in enumerate(cells) if "," in cell and "." not in cell), None)
        if with_comma is not None and any(cell.rfind(".") > cell.rfind(",") for cell in cells):
            cause = f"{name} is {shown(cells[with_comma])} here, but has a decimal point on other lines"
            raise InputError.at(self.place(with_comma), cause, "Use one decimal mark, and no thousands separator.")
        unit = self.units[column] if self.names else ""
        if units is None or not unit:
            return values
        if unit not in units:
            remedy = f"Give it in one of: {', '.join(units)}."
            raise InputError.at(Place(self.file, self.header_line), f"{name} is in {shown(unit)}", remedy)
        return values * units[unit]


def number(cell: str) -> float | None:
    """The number in a cell, with a decimal point or a decimal comma."""
    cell = cell.replace("\N{MINUS SIGN}", "-")
    if not _PLAIN.fullmatch(cell):
        if not (grouped := _GROUPED.fullmatch(cell)):
            return None
        cell = cell.replace(grouped[1], "")
    return float(cell.replace(",", "."))


def read_sheet(file: str | os.PathLike[str], known: Collection[str], columns: Sequence[str] | None = None) -> Sheet:
    """A table with at least one row, and numbers in some of its columns.

    A comment is taken for the header only if it has one of the `known` names. `columns` replaces the header, and may
    leave the last columns unnamed.
    """
    file = files.absolute(file)
    lines = _lines(file)
    content = [(line, text) for line, text in lines if not COMMENT.match(text)]
    sample = [text for _, text in content[-_SAMPLED_LINES:]]
    delimiter = max(_DELIMITERS, key=lambda delimiter: _share_of_numbers(sample, delimiter))
    if sum(text.count(delimiter) if delimiter != " " else len(text.split()) for _, text in content) > MAX_CELLS:
        raise InputError.at(Place(file), f"the table has over {MAX_CELLS:,} cells", "Keep only what is needed.")
    rows = [(line, cells) for line, text in content if (cells := _cells(text, delimiter))]
    start = _first_data_row(rows)
    if start is None:
        cause = "there are no rows of numbers" if lines else "the file is empty"
        raise InputError.at(Place(file), cause, "Write a row a line, with commas between its numbers.")
    body = rows[start:]
    if len(body) > 1 and _TOTALS & {cell.lower() for cell in body[-1][1]}:
        body.pop()
    width = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    header = _header([(line, text) for line, text in lines if line < body[0][0]], delimiter, width, known)
    if columns is not None:
        if len(columns) > width:
            cause = f"`columns` names {len(columns)} columns, but the rows have {width}"
            raise InputError.at(Place(file, body[0][0]), cause, "Name the columns that there are, in their order.")
        header = (0, [*columns, *[""] * (max(len(cells) for _, cells in body) - len(columns))])
    return _squared(file, header, body, width)


def _lines(file: FilePath) -> list[tuple[int, str]]:
    if (text := read_text(file)).count("\n") > MAX_LINES:
        raise InputError.at(Place(file), f"the table has over {MAX_LINES:,} lines", "Thin it out, or split it.")
    lines = [(line, each) for line, each in enumerate(text.split("\n"), 1) if each.strip()]
    for line, each in lines:
        if len(each) > MAX_LINE_LENGTH:
            cause = f"the line has over {MAX_LINE_LENGTH:,} characters"
            raise InputError.at(Place(file, line), cause, "Write one row a line.")
    return lines


def _cells(text: str, delimiter: str) -> list[str]:
    """A line's cells, trimmed, without the empty ones at its end."""
    if delimiter == " ":
        text = " ".join(text.split())
    cells = (
        next(csv.reader([text], delimiter=delimiter, skipinitialspace=True)) if '"' in text else text.split(delimiter)
    )
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _share_of_numbers(texts: list[str], delimiter: str) -> float:
    rows = [[cell for cell in _cells(text, delimiter) if cell] for text in texts]
    return sum(_count_numbers(cells) / len(cells) for cells in rows if len(cells) > 1)


def _count_numbers(cells: list[str]) -> int:
    return sum(number(cell) is not None for cell in cells)


def _first_data_row(rows: list[_Row]) -> int | None:
    """Where the titles and the header end. A damaged first row counts as data, so that it is reported."""
    counts = Counter(_count_numbers(cells) for _, cells in rows[-_SAMPLED_LINES:])
    usual = max((count for count in counts if count), key=lambda count: (counts[count], count), default=None)
    if usual is None:
        return None
    start = next(row for row, (_, cells) in enumerate(rows) if _count_numbers(cells) >= usual)
    cells = rows[start][1]
    if cells == ["", *map(str, range(len(cells) - 1))] and start + 1 < len(rows):  # pandas numbers unnamed columns
        return start + 1
    while start and _count_numbers(cells := rows[start - 1][1]) and (len(cells) > 1 or number(cells[0]) is not None):
        start -= 1
    return start


def _header(above: list[tuple[int, str]], delimiter: str, width: int, known: Collection[str]) -> _Row | None:
    """The nearest line above the data that names columns, with the units of a row below it."""
    units: list[str] = []
    unknown = None
    for line, text in reversed(above[-_SAMPLED_LINES:]):
        comment = COMMENT.match(text)
        bare = comment[1] + text[comment.end() :] if comment else text
        for each in (delimiter, *_DELIMITERS):
            # Between spaces, a unit in brackets would count as a column of its own.
            cells = _cells(re.sub(r" (?=[(\[])", "", bare) if each == " " else bare, each)
            fits = len(cells) == width or (each == delimiter != " " and len(cells) > 1)
            if fits and any(split_unit(cell)[0] in known for cell in cells):
                padded = zip(cells, units + [""] * len(cells), strict=False)
                return line, [cell if split_unit(cell)[1] else f"{cell} [{unit}]" for cell, unit in padded]
        cells = [cell.strip("()[]") for cell in _cells(bare, delimiter)]
        if cells and all(cell.lower() in UNITS or cell in ("", "-") for cell in cells):
            units = [cell.strip("-") for cell in cells]
        elif len(cells) == width and not comment:
            unknown = unknown or (line, cells)
    return unknown


def _squared(file: FilePath, header: _Row | None, body: list[_Row], width: int) -> Sheet:
    header_line, titles = header or (0, [])
    if titles and len(titles) == width - 1 and _counts_rows([cells[0] for _, cells in body]):
        titles = ["", *titles]  # R writes row numbers, and no header for them
    width = len(titles) or width
    named = [split_unit(title) for title in titles]
    body = [(line, cells) for line, cells in body if not _repeats_header(cells, named)]
    for line, cells in body:
        if len(cells) > width or (len(cells) < width and not titles):
            cause = f"the line has {len(cells)} values, and {'the header' if titles else 'most lines'} {width}"
            remedy = "Give every line the same columns. With decimal commas, put semicolons between them."
            raise InputError.at(Place(file, line), cause, remedy)
        cells += [""] * (width - len(cells))
    names, units = tuple(name for name, _ in named), tuple(unit for _, unit in named)
    return Sheet(file, names, units, [cells for _, cells in body], [line for line, _ in body], header_line or None)


def _repeats_header(cells: list[str], named: list[tuple[str, str]]) -> bool:
    """As in files that were joined."""
    return cells[-1][0].isalpha() and number(cells[-1]) is None and list(map(split_unit, cells)) == named


def _counts_rows(cells: list[str]) -> bool:
    return len(cells) > 1 and any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def format_sheet(columns: Mapping[str, Array]) -> bytes:
    """Named columns of numbers as CSV, to a millionth."""
    rows = (",".join(f"{value:.6f}" for value in row) for row in zip(*columns.values(), strict=True))
    return "\n".join((",".join(columns), *rows, "")).encode()
