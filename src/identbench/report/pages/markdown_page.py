"""The report as Markdown, for a code host."""

import html
import re

from identbench.escaping import for_link, for_markdown
from identbench.report.run import Chapter, Exhibit
from identbench.report.tables import to_markdown
from identbench.text import one_line


def readme(opening: Chapter, chapters: list[Chapter], notice: str, configuration: str) -> str:
    """Every chapter, after the opening and before the configuration."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", configuration))])
    parts = [
        *_head("identbench results", opening, notice),
        "The workflow writes this page from [trials.parquet](trials.parquet). "
        "Open [report.html](report.html) in a browser to sort and filter the leaderboards, and to "
        "see the equation that each trial found. See also "
        "[the leaderboards alone](leaderboard.md) and "
        "[every published number beside ours](reproduction.csv).",
        *_body(chapters, fold=True),
        _folded("Configuration", f"{fence}yaml\n{configuration}{fence}"),
    ]
    return _joined(parts)


def leaderboard_page(opening: Chapter, chapters: list[Chapter], notice: str) -> str:
    """The tracks' chapters alone, with nothing folded."""
    parts = [
        *_head("Leaderboards", opening, notice),
        "[leaderboard.csv](leaderboard.csv) has every cell with every metric, and "
        "[report.html](report.html) every trial.",
        *_body(chapters, fold=False),
    ]
    return _joined(parts)


def chapter_page(chapter: Chapter, notice: str) -> str:
    parts = [f"# {for_markdown(chapter.title)}", _notice(notice), *_chapter(chapter, 2, fold=True)]
    return _joined(parts)


def anchor(title: str) -> str:
    """The fragment by which a code host links to this heading."""
    return re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")


def shown(exhibit: Exhibit, *, depth: int, fold: bool = True) -> str:
    caption = _caption(exhibit)
    body = to_markdown(exhibit.table).rstrip() if exhibit.table else _image(exhibit)
    if fold and exhibit.folded:
        return _folded(exhibit.title, f"{caption}\n\n{body}")
    heading = f"{'#' * depth} {for_markdown(exhibit.title)}"
    return _joined([heading, caption, body]).rstrip()


def _head(title: str, opening: Chapter, notice: str) -> list[str]:
    return [
        f"# {title}",
        _notice(notice),
        for_markdown(opening.introduction),
        *(f"{_image(exhibit)}\n\n{_caption(exhibit)}" for exhibit in opening.exhibits),
        f"## {opening.title}",
        _list(opening.findings),
    ]


def _body(chapters: list[Chapter], *, fold: bool) -> list[str]:
    parts = [" · ".join(f"[{for_link(c.title)}](#{anchor(c.title)})" for c in chapters)]
    for chapter in chapters:
        parts += [f"## {for_markdown(chapter.title)}", *_chapter(chapter, 3, fold=fold)]
    return parts


def _chapter(chapter: Chapter, depth: int, *, fold: bool) -> list[str]:
    exhibits = (shown(exhibit, depth=depth, fold=fold) for exhibit in chapter.exhibits)
    return [for_markdown(chapter.introduction), _list(chapter.findings), *exhibits]


def _joined(parts: list[str]) -> str:
    return "\n\n".join(filter(None, parts)) + "\n"


def _notice(notice: str) -> str:
    return f"> **{for_markdown(notice)}**" if notice else ""


def _list(findings: list[str]) -> str:
    return "\n".join(f"- {_prose(text)}" for text in findings)


def _image(exhibit: Exhibit) -> str:
    return f"![{for_link(exhibit.title)}]({exhibit.stem}.png)"


def _caption(exhibit: Exhibit) -> str:
    links = " · ".join(f"[{file.rpartition('.')[2].upper()}]({file})" for file in exhibit.files)
    return f"{for_markdown(exhibit.caption)} {links}".strip()


def _folded(title: str, content: str) -> str:
    summary = html.escape(one_line(title))
    return f"<details><summary>{summary}</summary>\n\n{content}\n\n</details>"


def _prose(text: str) -> str:
    """A finding may begin with a label, which must not begin a list."""
    return re.sub(r"^(\d*)([-+.)])", r"\1\\\2", for_markdown(text))
