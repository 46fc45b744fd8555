"""The report as Markdown, for a code host."""

import html
import re

from identbench.report.escaping import for_markdown
from identbench.report.run import Chapter, Exhibit
from identbench.report.tables import to_markdown
from identbench.text import one_line


def readme(chapters: list[Chapter], notice: str, configuration: str) -> str:
    """Every chapter, with the findings first and the configuration last."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", configuration))])
    parts = [
        "# identbench results",
        f"> **{for_markdown(notice)}**" if notice else "",
        "The workflow writes this page from [trials.parquet](trials.parquet). "
        "[report.html](report.html) is the same as one offline file. See also "
        "[every cell of the leaderboard](leaderboard.md) and "
        "[every published number beside ours](reproduction.csv).",
        "## Findings",
        "\n".join(f"- {_prose(text)}" for chapter in chapters for text in chapter.findings),
        " · ".join(f"[{chapter.title}](#{anchor(chapter.title)})" for chapter in chapters),
    ]
    for chapter in chapters:
        parts += [f"## {chapter.title}", for_markdown(chapter.introduction)]
        parts += [shown(exhibit, depth=3) for exhibit in chapter.exhibits]
    parts.append(_folded("Configuration", f"{fence}yaml\n{configuration}{fence}"))
    return "\n\n".join(filter(None, parts)) + "\n"


def leaderboard_page(chapter: Chapter, notice: str) -> str:
    """The leaderboard's chapter alone, with nothing folded."""
    parts = [
        "# Leaderboard",
        f"> **{for_markdown(notice)}**" if notice else "",
        *map(_prose, chapter.findings),
        "[leaderboard.csv](leaderboard.csv) has every cell with every metric.",
        *(shown(exhibit, depth=2, fold=False) for exhibit in chapter.exhibits),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def anchor(title: str) -> str:
    """The fragment by which a code host links to this heading."""
    return re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")


def shown(exhibit: Exhibit, *, depth: int, fold: bool = True) -> str:
    title = for_markdown(exhibit.title)
    links = " · ".join(f"[{file.rpartition('.')[2].upper()}]({file})" for file in exhibit.files)
    caption = f"{for_markdown(exhibit.caption)} {links}".rstrip()
    body = (
        to_markdown(exhibit.table).rstrip() if exhibit.table else f"![{title}]({exhibit.stem}.png)"
    )
    if fold and exhibit.folded:
        return _folded(exhibit.title, f"{caption}\n\n{body}")
    return f"{'#' * depth} {title}\n\n{caption}\n\n{body}"


def _folded(title: str, content: str) -> str:
    summary = html.escape(one_line(title))
    return f"<details><summary>{summary}</summary>\n\n{content}\n\n</details>"


def _prose(text: str) -> str:
    """A finding may begin with a label, which must not begin a list."""
    return re.sub(r"^(\d*)([-+.)])", r"\1\\\2", for_markdown(text))
