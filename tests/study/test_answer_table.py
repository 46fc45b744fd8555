"""A table of answers, as people save it."""

from math import isnan

import pandas as pd
import pytest

from identbench import InputError
from identbench.study.answer_table import read_answers

A, B = "drawn-2026.1-seed0-00000000aa", "drawn-2026.1-seed0-12345e6789"
ONE, TWO = "u_t = −diff(u, x, 2)", "u_t = v; v_t = -u"
PLAIN = f'problem,equation,seconds\n{A},"{ONE}",1.5\n{B},{TWO},1200\n'


def read(tmp_path, content, name="theirs.csv"):
    file = tmp_path / name
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return dict(read_answers(file))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\r\r\n"),  # Python's csv on Windows, without newline=""
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-le"),
        PLAIN.replace('"', ""),
        f"My answers, 3 May\n\n{PLAIN},,\n# the end",
        f"```csv\n{PLAIN}Total,,1201.5\n```",
        PLAIN.replace(TWO, f"\x1b[32m{TWO}\x1b[0m\0"),
        PLAIN.replace(f"\n{B}", f"\nproblem,equation,seconds\n{B}"),  # two files, joined
        f'sep=;\nProblem;Equation;Seconds (s);\n{A};{ONE};1,5;\n{B};"{TWO}";1.200,0;',
        f"problem;equation;seconds\n{A};{ONE};1,5\n{B};{TWO};1 200",
        f"seconds\tequation\tproblem\n1.5 s\t'{ONE}\t {A.upper()}\xa0\n1.2E+03\t“{TWO}”\t{B}",
        f',problem, equation ,seconds,file\n0,"{A}", "{ONE}",1.5,a\n1,{B},{TWO},"1,200",b',
        f"| problem | equation | seconds |\n|---|---|--:|\n|{A}|{ONE}|1.5|\n|{B}|{TWO}|1200|",
        f'"problem" "equation" "seconds"\n"{A}" "{ONE}" 1.5\n"{B}" "{TWO}" 1200',
    ],
)
def test_every_way_of_saving_gives_the_same_answers(tmp_path, content):
    rows = read(tmp_path, content).items()
    assert {name: (r.equation.replace(" ", ""), r.seconds, r.fault) for name, r in rows} == {
        A: (ONE.replace(" ", ""), 1.5, ""),
        B: (TWO.replace(" ", ""), 1200, ""),
    }


def test_a_cell_without_a_heading_is_no_factor(tmp_path):
    assert "more cells" in read(tmp_path, f"problem\tequation\n{A}\tu_t = u\t1.5")[A].fault


def test_a_workbook_and_a_windows_code_page_are_read(tmp_path):
    with pd.ExcelWriter(tmp_path / "theirs.xlsx") as book:
        pd.DataFrame({"notes": ["none"]}).to_excel(book, sheet_name="About")
        rows = {"problem": [A, B], "equation": [ONE, 0], "seconds": [1.5, None]}
        pd.DataFrame(rows).to_excel(book, sheet_name="Answers", startrow=2)
    (_, first), (_, second) = read_answers(tmp_path / "theirs.xlsx")
    assert first[:3] == ("theirs.xlsx, line 4", ONE, 1.5)
    assert second.equation == "0" and isnan(second.seconds)
    text = f"problem,equation\n{A},u_t = u²·u_x".encode("cp1252")
    assert read(tmp_path, text)[A].equation == "u_t = u²·u_x"


def test_a_quoted_system_may_span_lines(tmp_path):
    rows = read(tmp_path, f'equation,problem\n"u_t = v\nv_t = -u",{A}\nu_t = u,{B}')
    assert rows[A].equation == "u_t = v\nv_t = -u"
    assert rows[B][:2] == ("theirs.csv, line 4", "u_t = u")


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ('"u_t = u,1', "a quote is never closed"),
        ("u_t = 0,1*u_xx", "'1*u_xx' in the column seconds is no number"),  # and not u_t = 0
        ("u_t = u,-3", "the seconds are -3"),
        ("u_t = u,1,sure", "the verdict 'sure' is none of"),
        ("u_t = a*u,1,,../elsewhere.npz", "there is no file '../elsewhere.npz' in the table's"),
    ],
)
def test_a_faulty_row_spares_the_next(tmp_path, row, fault):
    (tmp_path / "elsewhere.npz").touch()
    (inner := tmp_path / "inner").mkdir()
    rows = read(inner, f'problem,equation,seconds,verdict,profiles\n{A},{row}\n{B},"{TWO}"\n')
    assert fault in rows[A].fault
    assert (rows[B].equation, rows[B].fault) == (TWO, "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no row that names the columns"),
        (f"id,answer\n{A},u_t = u", "no row that names the columns"),
        ("problem,equation,Equation\n", "two columns named equation"),
        (b"PK\x03\x04 cut off", "no whole .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx or CSV"),
        (bytes(range(256)), "no row that names the columns"),
    ],
)
def test_what_is_no_table_of_answers_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
