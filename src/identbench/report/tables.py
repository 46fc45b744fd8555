"""One table, written as Markdown, CSV and LaTeX (booktabs). Every cell is plain text."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from identbench.escaping import for_csv, for_latex, for_markdown
from identbench.files import write_text
from identbench.text import one_line

NO_TRIALS = "No trials in this run"
LATEX_WIDTH = 88  # characters across a page; text cells are wrapped to stay within it
LATEX_CELL_LINES = 8
_LONGEST_WORD = 16  # characters; a longer one is broken
_TIGHTER = [r"\setlength{\tabcolsep}{2pt}", r"\fontsize{6}{7}\selectfont", r"\tiny"]


@dataclass(frozen=True)
class TableCell:
    """A cell that is bold, or has its own form in LaTeX. A str will do for any other."""

    text: str
    bold: bool = False
    latex: str = ""  # not escaped, so never a user's text


@dataclass(frozen=True)
class Section:
    """A heading across all columns."""

    title: str


Row = Sequence[str | TableCell]


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of plain text under a header, from which every format is made."""

    header: Row
    rows: Sequence[Row | Section]
    numbers: pd.DataFrame | None = None  # the CSV, if it is to differ from the rows as shown
    text_columns: int = 1  # so many columns are set flush left, the rest flush right
    notes: Sequence[str] = ()
    caption: str = ""  # for LaTeX
    label: str = ""  # likewise, without "tab:"; never a user's text


def write_table(table: Table, stem: Path) -> None:
    """Writes stem.md, stem.csv and stem.tex, whose label is the stem's name unless it has one."""
    table = replace(table, label=table.label or stem.name)
    for suffix, render in {"md": to_markdown, "csv": to_csv, "tex": to_latex}.items():
        write_text(Path(f"{stem}.{suffix}"), render(table))


def to_csv(table: Table) -> str:
    """The table's `numbers` if it has them, and else its rows without the sections."""
    frame = table.numbers
    if frame is None:
        rows = [[c.text for c in cells(row)] for row in table.rows if not isinstance(row, Section)]
        frame = pd.DataFrame(rows, columns=[cell.text for cell in cells(table.header)])
    safe = frame.map(lambda value: for_csv(value) if isinstance(value, str) else value)
    header = [for_csv(str(name)) for name in frame.columns]
    return safe.to_csv(index=False, header=header, float_format="%.10g", lineterminator="\n")


def to_markdown(table: Table) -> str:
    rule = [":--" if side == "l" else "--:" for side in _sides(table)]
    grid = [_markdown_row(table.header), rule]
    for row in _rows(table):
        if isinstance(row, Section):
            grid.append([f"***{for_markdown(row.title)}***", *[""] * (len(rule) - 1)])
        else:
            grid.append(_markdown_row(row))
    lines = "\n".join(f"| {' | '.join(row)} |" for row in grid)
    return "\n\n".join([lines, *map(for_markdown, table.notes)]) + "\n"


def to_latex(table: Table) -> str:
    """A floating table that needs booktabs alone, and shrinks to fit the line."""
    sides, widths = _sides(table), _latex_widths(table)
    lines = [r"\toprule", _latex_row(table.header, sides, widths), r"\midrule"]
    for row in _rows(table):
        if isinstance(row, Section):
            title = for_latex(one_line(row.title, 90))
            lines += [] if lines[-1] == r"\midrule" else [r"\midrule"]
            lines.append(rf"\multicolumn{{{len(sides)}}}{{@{{}}l}}{{\emph{{{title}}}}} \\")
        else:
            lines.append(_latex_row(row, sides, widths))
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs}.",
            r"\begin{table}",
            *([rf"\caption{{{for_latex(table.caption)}}}\smallskip"] if table.caption else []),
            *([rf"\label{{tab:{table.label}}}"] if table.caption and table.label else []),
            r"\scriptsize\setlength{\tabcolsep}{4pt}\renewcommand{\arraystretch}{1.1}",
            r"\def\tablebody{%",
            rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}",
            *lines,
            r"\bottomrule",
            r"\end{tabular}}",
            r"{\sbox0{\tablebody}% Tighter and smaller, until it fits between the margins.",
            *(rf"\ifdim\wd0>\linewidth{step}\sbox0{{\tablebody}}\fi" for step in _TIGHTER),
            r"\makebox[\linewidth]{\usebox0}}",
            *(rf"\par\smallskip {for_latex(note)}" for note in table.notes),
            r"\end{table}",
            "",
        ]
    )


def cells(row: Row) -> list[TableCell]:
    return [cell if isinstance(cell, TableCell) else TableCell(cell) for cell in row]


def _rows(table: Table) -> Sequence[Row | Section]:
    return table.rows or [Section(NO_TRIALS)]


def _sides(table: Table) -> str:
    return "".join("l" if i < table.text_columns else "r" for i in range(len(table.header)))


def _markdown_row(row: Row) -> list[str]:
    return [_markdown_cell(cell) for cell in cells(row)]


def _markdown_cell(cell: TableCell) -> str:
    text = for_markdown(cell.text)
    return f"**{text}**" if cell.bold and text else text


def _latex_widths(table: Table) -> list[int]:
    """In characters. The longest text and headings give way first; numbers are never wrapped."""
    rows = [table.header, *(row for row in table.rows if not isinstance(row, Section))]
    columns = [
        [len(cell.text) for cell in column] for column in zip(*map(cells, rows), strict=True)
    ]
    for most in range(40, 7, -1):
        widths = [
            max(1, min(max(lengths), most), *(lengths[1:] if i >= table.text_columns else []))
            for i, lengths in enumerate(columns)
        ]
        if sum(widths) <= LATEX_WIDTH:
            break
    return widths


def _latex_row(row: Row, sides: str, widths: list[int]) -> str:
    return " & ".join(map(_latex_cell, cells(row), sides, widths)) + r" \\"


def _latex_cell(cell: TableCell, side: str, width: int) -> str:
    lines = textwrap.wrap(
        one_line(cell.text, width=None),
        width,
        max_lines=LATEX_CELL_LINES,
        placeholder="…",
        break_long_words=len(max(cell.text.split(), key=len, default="")) > _LONGEST_WORD,
    )
    text = r" \\ ".join(for_latex(line.replace(" ± ", "±")) for line in lines)
    if len(lines) > 1:
        text = rf"\begin{{tabular}}[t]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"
    text = cell.latex or text
    return rf"\textbf{{\boldmath {text}}}" if cell.bold else text
