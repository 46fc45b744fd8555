"""Keeps anybody's text mere text in Markdown, CSV, LaTeX and Matplotlib."""

import html
import re
import textwrap
import unicodedata

from identbench.text import one_line

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_MATH = {
    **{letter: f"\\{name}" for letter, name in _GREEK.items()},
    **{letter: f"\\{_GREEK[letter.lower()].capitalize()}" for letter in "ΓΔΘΛΞΠΣΦΨΩ"},
    **{"±": r"\pm", "×": r"\times", "−": "-", "≤": r"\le", "≥": r"\ge", "≈": r"\approx"},
    **{"→": r"\to", "·": r"\cdot", "†": r"\dagger", "∞": r"\infty", "²": "^2", "³": "^3"},
    **{"<": "<", ">": ">", "|": "|", "\\": r"\backslash", "~": r"\sim"},
}
# Only what plain pdflatex can set without a package or another font encoding.
_LATEX = {
    **{char: f"${command}$" for char, command in _MATH.items()},
    **{char: f"\\{char}" for char in "#$%&_{}"},
    **{char: f"{{{char}}}" for char in "[]*`"},  # they would join a \\ before them, or a ligature
    **{"^": r"\^{}", '"': r"\texttt{\char34}", "–": "{--}", "—": "{---}", "…": r"\ldots{}"},
    **{"‘": "{`}", "’": "'", "“": "{``}", "”": "''", "ß": r"\ss{}", "ø": r"\o{}"},
}
_ACCENTS = {
    **{"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u"},
    **{"\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c"},
}


def for_figure(text: str, width: int | None = None) -> str:
    """One line of at most `width` characters, in which Matplotlib finds no formula."""
    return one_line(text, width).replace("$", r"\$")


def wrapped(label: str) -> str:
    """For a figure, in lines that fit above a small panel."""
    return "\n".join(map(for_figure, textwrap.wrap(one_line(label, 40), 23)))


def for_markdown(text: str) -> str:
    """One line without markup, links or HTML."""
    markup = r"[\\|*`~$#]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[:])|:(?=//)"
    return html.escape(re.sub(markup, r"\\\g<0>", one_line(text, width=None)), quote=False)


def for_link(text: str) -> str:
    """As `for_markdown`, between the brackets of a link or an image."""
    return "".join(
        f"\\{part}" if part in ("[", "]") else part
        for part in re.findall(r"\\.|.", for_markdown(text))
    )


def for_csv(text: str) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula."""
    line = one_line(text, width=None)
    is_number = re.fullmatch(r"[+-]?[\d.]+(e[+-]?\d+)?", line)
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) and not is_number else line


def for_latex(text: str) -> str:
    """One line that plain pdflatex sets as it reads."""
    characters = unicodedata.normalize("NFC", one_line(text, width=None))
    return "".join(
        "-{}" if characters.startswith("--", i) else _latex_character(char)
        for i, char in enumerate(characters)
    )


def _latex_character(char: str) -> str:
    if char in _LATEX or char.isascii():
        return _LATEX.get(char, char)
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(char):04X})"
