import re

import numpy as np
import pandas as pd
import pytest

from identbench.reading.files import read
from identbench.reading.formats import rows as row_reader
from identbench.reading.formats.dialects import Dialect
from identbench.reading.hints import Hints


def long_rows(**columns):
    flat = (a.ravel().tolist() for a in np.broadcast_arrays(*columns.values()))
    return [",".join(columns), *(",".join(map(str, row)) for row in zip(*flat, strict=True))]


@pytest.fixture
def long(wave):
    return long_rows(t=wave.t[:, None], x=wave.x, u=wave.u)


@pytest.fixture
def wide(wave):
    rows = [["t", *wave.x.tolist()], *np.c_[wave.t, wave.u].tolist()]
    return [",".join(map(str, row)) for row in rows]


@pytest.fixture(params=["long", "wide"])
def table(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def saved(tmp_path):
    def save(lines, encoding="utf-8"):
        (tmp_path / "data.csv").write_bytes("".join(f"{li}\n" for li in lines).encode(encoding))
        return tmp_path / "data.csv"

    return save


def each(change):
    return lambda lines: [change(line) for line in lines]


def quoted(line):
    return '"' + line.replace(",", '","') + '"'


HABITS = {
    "clean": list,
    "windows line ends": each(lambda line: line + "\r"),
    "old mac line ends": lambda lines: ["\r".join(lines)],
    "tabs": each(lambda line: line.replace(",", "\t")),
    "aligned": each(lambda line: "".join(f"{cell:>26}" for cell in line.split(","))),
    "padded": each(lambda line: line.replace(",", " , ")),
    "bars": each(lambda line: line.replace(",", "|")),
    "semicolons": each(lambda line: line.replace(",", ";")),
    "decimal commas": each(lambda line: line.replace(",", ";").replace(".", ",")),
    "tabs, decimal commas": each(lambda line: line.replace(",", "\t").replace(".", ",")),
    "spaces, decimal commas": each(lambda line: line.replace(",", " ").replace(".", ",")),
    "quoted": each(quoted),
    "quoted decimal commas": each(lambda line: quoted(line).replace(".", ",")),
    "trailing delimiter": each(lambda line: line + ","),
    "empty first column": each(lambda line: "," + line),
    "typographic minus": each(lambda line: line.replace("-", "−")),
    "full-width digits": each(lambda line: line.replace("0", "０").replace("-", "－")),
    "capitals": each(str.upper),
    "title": lambda lines: ["Run 7, tank 2, 12 March 2024", "frames,12", "", *lines],
    "title that names the axes": lambda lines: ["Height,time,position", *lines],
    "padded title": lambda lines: ["Run 7" + "," * lines[0].count(","), *lines],
    "separator line": lambda lines: ["sep=,", *lines],
    "comments": lambda lines: ["# 12, 32, 1", *lines[:5], "# paused", *lines[5:]],
    "header in a comment": lambda lines: ["# " + lines[0], *lines[1:]],
    "empty rows": lambda lines: ["", lines[0], ",,", *lines[1:6], "", " ", *lines[6:], ",,", ""],
    "header repeated": lambda lines: [*lines[:6], lines[0], *lines[6:]],
    "footer": lambda lines: [*lines, "", "Total,,17.5", "Exported by LabTool 2"],
    "rows shuffled": lambda lines: [lines[0], *np.random.default_rng(1).permutation(lines[1:])],
}


@pytest.mark.parametrize("habit", HABITS)
def test_tables_as_people_save_them(table, saved, reads_as, habit):
    reads_as(saved(HABITS[habit](table)))


@pytest.mark.parametrize("habit", ["empty rows", "comments", "footer", "decimal commas"])
def test_tables_longer_than_a_block(table, saved, reads_as, monkeypatch, habit):
    monkeypatch.setattr(row_reader, "_BLOCK", 200)
    reads_as(saved(HABITS[habit](table)))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_units(long, saved, reads_as, encoding):
    record = reads_as(saved(["Time (µs),X [mm],U / °C", *long[1:]], encoding))
    assert (record.axis_units, record.units) == ({"t": "µs", "x": "mm"}, {"u": "°C"})


def test_a_cyrillic_code_page_is_detected_or_stated(wave, long, saved, reads_as):
    lines = ["Измерение температуры в стержне", "время,x,температура", *long[1:]]
    reads_as(saved(lines, "cp1251"), {"температура": wave.u})
    reads_as(saved(lines, "koi8-r"), {"температура": wave.u}, encoding="koi8-r")


@pytest.mark.parametrize(
    "header",
    [
        ["t,x,u", "s,mm,K"],
        ["t,x,u", "[s],[mm],[K]"],
        ["t (s),x（mm）,u", "-,-,-"],
        ["t in s,Position x (mm),u(x,t)"],
    ],
)
def test_other_ways_to_write_units(long, saved, reads_as, header):
    assert reads_as(saved([*header, *long[1:]])).axis_units == {"t": "s", "x": "mm"}


def test_a_comment_under_the_header_is_not_a_unit(long, saved, reads_as):
    assert reads_as(saved([long[0], "# second run", *long[1:]])).axis_units == {}


def test_units_in_a_table_separated_by_spaces(long, saved, reads_as):
    lines = ["% t (s) x (mm) u (K)", *(line.replace(",", " ") for line in long[1:])]
    assert reads_as(saved(lines)).units == {"u": "K"}


def test_columns_in_any_order_beside_others(wave, saved, reads_as):
    t, frames = wave.t[:, None], np.arange(12)[:, None]
    extras = {"step": frames, "nu": 0.1, "y": 0, "site": "north", "u_err": wave.v, "id": wave.v}
    record = reads_as(saved(long_rows(u=wave.u, x=wave.x, **extras, t=t)))
    assert any("not used: step, nu, y, site, u_err, id" in note for note in record.notes)


def test_systems_planes_and_fields_named_like_axes(wave, saved, reads_as):
    t, x = wave.t[:, None], wave.x
    pair = {"prey": wave.u, "predator": wave.v}
    reads_as(saved(long_rows(t=t, x=x, **pair)), pair)
    lines = long_rows(y=wave.y, x=x[:, None], t=t[..., None], u=wave.plane)
    reads_as(saved(lines), {"u": wave.plane})
    reads_as(saved(long_rows(t=t, x=x, y=wave.u)), {"y": wave.u})
    reads_as(saved(long_rows(Time=t, X=x, T=wave.u)), {"T": wave.u})


def test_what_pandas_and_numpy_write(tmp_path, wave, reads_as):
    path = tmp_path / "data.txt"
    frame = pd.DataFrame(wave.u, pd.Index(wave.t, name="t"), pd.Index(wave.x, name="x"))
    rows = frame.stack().rename("u").reset_index()
    for write in (
        frame.to_csv,
        frame.T.to_csv,
        frame.rename_axis(index=None).to_csv,
        lambda path: frame.to_csv(path, index_label=False),
        frame.reset_index().to_csv,
        rows.to_csv,
        lambda path: np.savetxt(path, rows, header="t x u"),
        lambda path: np.savetxt(path, np.block([[0, wave.x], [wave.t[:, None], wave.u]])),
    ):
        write(path)
        reads_as(path)


def test_timestamps_become_seconds(wave, saved, reads_as):
    stamps = np.datetime64("2024-03-01T23:59:59.800") + np.arange(12)[:, None] * 50
    reads_as(saved(long_rows(time=stamps.astype(str), x=wave.x, u=wave.u)), rtol=1e-5)


def test_complex_cells(wave, saved, reads_as):
    lines = long_rows(t=wave.t[:, None], x=wave.x, u=wave.u + 1j * wave.v)
    reads_as(saved(lines), {"u_re": wave.u, "u_im": wave.v})


def test_rounded_coordinates_even_if_not_alike_in_all_rows(wave, saved, reads_as):
    x = np.where(np.arange(12)[:, None] % 2, wave.x.round(3), wave.x.round(5))
    reads_as(saved(long_rows(t=wave.t[:, None], x=x, u=wave.u)), rtol=1e-4)


@pytest.mark.parametrize(
    ("corner", "style"), [("", "{}"), ("t\\x", "x={}"), ("time (s)", "{} mm"), ("t/x", "u(x={})")]
)
def test_headings_of_a_wide_table(wave, wide, saved, reads_as, corner, style):
    reads_as(saved([",".join([corner, *map(style.format, wave.x.round(4))]), *wide[1:]]), rtol=1e-4)


@pytest.mark.parametrize("corner", ["", "0", "hours"])
def test_a_straight_first_profile_is_no_row_of_positions(wave, saved, reads_as, corner):
    u = wave.u - wave.u[0] + wave.x
    rows = [[corner, *(f"x={x}" for x in wave.x)], *np.c_[wave.t, u].astype(str)]
    reads_as(saved(map(",".join, rows)), {"u": u})


def test_headings_with_spaces_in_very_long_lines(saved):
    rows = [["t", *(f"{x} mm" for x in range(9000))], *np.c_[0:6, np.eye(6, 9000)].astype(str)]
    assert read(saved(map(",".join, rows)), Hints()).trajectory.shape == (6, 9000)


def test_numbered_headings_are_not_positions(wave, wide, saved, reads_as, refused):
    path = saved([",".join(["t", *(f"x{i}" for i in range(32))]), *wide[1:]])
    refused(path, "not all positions.*--dx")
    reads_as(path, steps={"x": wave.x[1]})


@pytest.mark.parametrize("corner", ["t", ""])
@pytest.mark.parametrize("time", ["0.{:02}", "{:02}/Foo/2024"])
def test_unreadable_times_do_not_make_a_wide_table_a_matrix(wide, saved, refused, corner, time):
    firsts = [corner, *map(time.format, range(1, 13))]
    rests = (line.replace(",", ";").replace(".", ",").partition(";")[2] for line in wide)
    path = saved(map(";".join, zip(firsts, rests, strict=True)))
    refused(path, f"'{firsts[1]}' in line 2 is not a number.*one decimal mark")


def test_row_labels_are_left_out(wave, wide, saved, reads_as):
    reads_as(saved(["," + wide[0], *(f"frame,{line}" for line in wide[1:])]))
    matrix = saved(f"frame,{line.partition(',')[2]}" for line in wide[1:])
    reads_as(matrix, steps={"t": 0.05, "x": wave.x[1]}, axes="tx")


def test_a_bare_matrix_needs_its_grid(tmp_path, wave, reads_as, refused):
    np.savetxt(tmp_path / "u.txt", wave.u.T)
    refused(tmp_path / "u.txt", "--dt STEP --dx STEP")
    reads_as(tmp_path / "u.txt", steps={"t": 0.05, "x": wave.x[1]}, axes="xt")


def test_columns_without_known_names_are_asked_about(long, saved, reads_as, refused):
    refused(saved(long[1:]), "which of the columns 1, 2, 3 is t.*--t")
    reads_as(saved(long[1:]), coordinates={"t": "1", "x": "2"})
    refused(saved(["a,b,u", *long[1:]]), "which of the columns a, b, u is t")
    reads_as(saved(["a,b,u", *long[1:]]), coordinates={"t": "a", "x": "b"})


def test_a_doubtful_decimal_mark_is_asked_about(wave, saved, reads_as, refused):
    u = (3 + wave.u).round(3)
    lines = ["t;x;u", *(f"{i};{j};{v:.3f}".replace(".", ",") for (i, j), v in np.ndenumerate(u))]
    refused(saved(lines), "ambiguous.*--decimal")
    reads_as(saved(lines), {"u": u}, decimal=",", steps={"t": 0.05, "x": wave.x[1]})


@pytest.mark.parametrize(
    ("decimal", "cell", "value"),
    [
        (",", "1.234,5", 1234.5),
        (".", "1,234.5", 1234.5),
        (",", "-1 234,5", -1234.5),
        (".", "1.5D-03", 0.0015),
        (",", "0.5", None),
        (".", "0,5", None),
        (".", "1_2", None),
        (".", "01/02/2024", None),
    ],
)
def test_numbers(decimal, cell, value):
    assert Dialect(";", decimal).number(cell) == value


def test_a_file_that_ends_inside_a_number(table, saved, reads_as, refused):
    path = saved(table)
    whole = path.read_text()
    path.write_text(whole[:-1])
    reads_as(path)
    path.write_text(whole[:-12])
    refused(path, "cut off inside its last number")


def with_value(text):
    return lambda lines: [*lines[:5], re.sub(r"[^,]*$", text, lines[5], count=1), *lines[6:]]


@pytest.mark.parametrize(
    ("damage", "pattern"),
    [
        (lambda lines: [*lines[:5], "#DIV/0!,1,1", *lines[6:]], "t is empty or NaN in line 6"),
        (lambda lines: [*lines[:200], "\0" * 99], "cut off or damaged"),
        (with_value("inf"), "u is infinite in line 6"),
        (with_value("0.3x"), "'0.3x' in line 6 is not a number"),
        (with_value("0,3"), "line 6 has 4 cells"),
        (lambda lines: [*lines, lines[3]], "duplicate rows: line 4 and line 386"),
        (lambda lines: [*lines[:-1], lines[-1][:3]], "cut off.*line 385"),
        (lambda lines: lines[:33], "too few points along t: 1"),
        (lambda lines: lines[:1], "no table of numbers"),
        (lambda lines: [*lines[:9], "sensor swapped", *lines[9:]], "line 10.*not a row of numbers"),
        (each(lambda line: line.rpartition(",")[0]), "add a column for the field"),
        (each(lambda line: line + "," + line.rpartition(",")[2]), "two columns are headed 'u'"),
    ],
)
def test_damaged_long_tables(long, saved, refused, damage, pattern):
    refused(saved(damage(long)), pattern)


@pytest.mark.parametrize(
    ("damage", "pattern"),
    [
        (with_value("broken"), "'broken' in line 6 is not a number"),
        (lambda lines: [*lines, lines[3]], "t = 0.1 occurs more than once; remove the duplicates"),
        (lambda lines: [*lines[:-1], lines[-1][:200]], "cut off.*line 13"),
        (each(lambda line: ",".join(line.split(",")[:5])), "too few points along x: 4"),
    ],
)
def test_damaged_wide_tables(wide, saved, refused, damage, pattern):
    refused(saved(damage(wide)), pattern)
