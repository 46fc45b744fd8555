"""The report as one HTML file that needs nothing else."""

from base64 import b64encode
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from identbench.report.pages.markdown_page import anchor
from identbench.report.run import Chapter
from identbench.report.tables import NO_TRIALS, Section, cells

TEMPLATE = Path(__file__).with_name("report.html.jinja")


def page(
    opening: Chapter, chapters: list[Chapter], notice: str, configuration: str, folder: Path
) -> str:
    """The whole HTML. The figures are embedded from their PNG files under `folder`."""

    def embedded(stem: str) -> str:
        return "data:image/png;base64," + b64encode((folder / f"{stem}.png").read_bytes()).decode()

    jinja = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    jinja.filters |= {"anchor": anchor, "cells": cells, "embedded": embedded, "target": _target}
    jinja.tests["section"] = lambda row: isinstance(row, Section)
    template = jinja.from_string(TEMPLATE.read_text(encoding="utf-8"))
    return template.render(
        opening=opening,
        chapters=chapters,
        notice=notice,
        configuration=configuration,
        no_trials=NO_TRIALS,
    )


def _target(link: str) -> str:
    """The id that stands for a Markdown page, or for a fragment of it."""
    return link.replace(".md", "").replace("#", "/")
