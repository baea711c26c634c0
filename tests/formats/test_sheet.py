import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.errors import InputError
from autonomy.formats import sheet as module
from autonomy.formats.sheet import format_sheet, number, read_sheet
from autonomy.formats.units import LENGTH

POINTS = [[1.5, -2.25], [3.0, 4.5], [1200.5, 6.0]]
SAVED = {
    "clean": "x,y\n1.5,-2.25\n3,4.5\n1200.5,6\n",
    "decimal commas": "x;y\n1,5;-2,25\n3;4,5\n1200,5;6\n",
    "decimal commas between spaces": "x y\n1,5  -2,25\n3 4,5\n1200,5 6\n",
    "decimal commas in quotes": '"x","y"\n"1,5","-2,25"\n"3","4,5"\n"1200,5","6"\n',
    "thousands": "x;y\n1,5;-2,25\n3;4,5\n1.200,5;6\n",
    "tabs and blank lines": "\nx\ty\n\n1.5\t-2.25\n3\t4.5\n\t\n1200.5\t6\n\n",
    "a title": "Lap 3, 2024\nsep=,\n\nx,y\n1.5,-2.25\n3,4.5\n1200.5,6\n",
    "a commented header": "# made by hand\n# x_m; y_m\n1.5; -2.25\n3; 4.5\n# pit\n1200.5; 6\n",
    "a commented header parted otherwise": "# x y\n1.5,-2.25\n3,4.5\n1200.5,6\n",
    "case and order": "Y,X\n-2.25,1.5\n4.5,3\n6,1200.5\n",
    "units": "X (cm),y [m]\n150,-2.25\n300,4.5\n120050,6\n",
    "units between spaces": "x (m) y (m)\n1.5 -2.25\n3 4.5\n1200.5 6\n",
    "a row of units": "x,y\ncm,m\n150,-2.25\n300,4.5\n120050,6\n",
    "an index from pandas": ",x,y\n0,1.5,-2.25\n1,3,4.5\n2,1200.5,6\n",
    "an index from R": '"x","y"\n"1",1.5,-2.25\n"2",3,4.5\n"3",1200.5,6\n',
    "exponents": "x,y\n1.5E+00,-225e-2\n3e0,4.5\n1.2005e3,+6.\n",
    "delimiters at the ends": "x,y,\n1.5,-2.25,\n3,4.5,\n1200.5,6,\n,,\n",
    "two files joined": "x,y\n1.5,-2.25\nx,y\n3,4.5\n1200.5,6",
    "text and totals": 'name,x,y\n"Gare, nord",1.5,-2.25\nHôtel de ville,3,4.5\nC,1200.5,6\nTotal,1205,8.25\n',
}


def points_in(file):
    sheet = read_sheet(file, {"x", "y"})
    return np.column_stack([sheet.numbers(sheet.require(name), LENGTH) for name in "xy"])


@pytest.mark.parametrize("habit", SAVED)
def test_a_table_as_people_save_it_reads_like_the_clean_one(write, habit):
    assert points_in(write("a.csv", SAVED[habit])) == pytest.approx(np.array(POINTS))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_cells_survive_any_encoding_and_windows_line_ends(tmp_path, encoding):
    (tmp_path / "a.csv").write_bytes(SAVED["text and totals"].replace("\n", "\r\n").encode(encoding))
    sheet = read_sheet(tmp_path / "a.csv", {"x"})
    assert sheet.texts(sheet.require("name")) == ["Gare, nord", "Hôtel de ville", "C"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a.csv: the file is empty"),
        ("x,y\n", "no rows of numbers"),
        ("x,y\n1,2\nnan,3\n", "a.csv:3: `x` is 'nan'"),
        ("x,y\nabc,2\n1,3\n4,5\n", "a.csv:2: `x` is 'abc'"),
        ("x,y\n1,2\n#DIV/0!,3\n4,5\n", "a.csv:3: `x` is '#DIV/0!'"),
        ("x,y\n1,2\n3,4\n5", "a.csv:4: `y` is empty"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "a.csv:2: the line has 4 values, and the header 2.*semicolons"),
        ("x;y\n1.5;2\n1,234;3\n", "a.csv:3: .*decimal point on other lines"),
        ("x,X,y\n1,2,3\n", "a.csv:1: two columns are called `x`"),
        ("x (px),y (px)\n1,2\n", "a.csv:1: `x` is in 'px'"),
        ("x,z\n1,2\n", "a.csv:1: there is no column `y` among 'x, z'"),
    ],
)
def test_a_bad_table_is_refused_with_its_line_and_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        points_in(write("a.csv", text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n" * (module.MAX_LINES + 1), "500,000 lines"),
        ("1," * module.MAX_LINE_LENGTH, "100,000 characters"),
        (("1," * 1000 + "\n") * (module.MAX_CELLS // 1000 + 1), "4,000,000 cells"),
    ],
    ids=["lines", "line length", "cells"],
)
def test_a_table_past_a_limit_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_sheet(write("a.csv", text), ())


def test_a_comment_without_a_known_name_is_no_header(write):
    assert read_sheet(write("a.csv", "# my track\n1 2\n3 4\n"), {"x"}).names == ()


@given(st.floats(allow_nan=False), st.sampled_from(".,"))
def test_any_number_reads_back_with_either_decimal_mark(value, mark):
    assert number(repr(value).replace(".", mark)) == value


def test_a_written_table_reads_back(tmp_path):
    (tmp_path / "a.csv").write_bytes(format_sheet(dict(zip("xy", np.array(POINTS).T, strict=True))))
    assert points_in(tmp_path / "a.csv").tolist() == POINTS
