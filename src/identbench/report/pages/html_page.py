"""The leaderboard and the chapters as static pages, which need no server and no network."""

import json
from base64 import b64encode
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from identbench.report.entries import OURS
from identbench.report.pages.markdown_page import anchor
from identbench.report.run import Chapter
from identbench.report.tables import NO_TRIALS, Section, cells

WEB = Path(__file__).with_name("web")
SCRIPTS = ["elements.js", "tables.js", "curves.js", "trials.js", "leaderboard.js"]
TITLES = {
    "report.html": "Leaderboard",
    "reproduction.html": "The paper reproduced",
    "about.html": "About",
}
_COMPACT: dict[str, Any] = {"separators": (",", ":"), "allow_nan": False}


def leaderboard(tracks: list[dict[str, Any]], notice: str, edition: str) -> str:
    """One file with all that is shown before a trial is asked for."""
    script = "\n".join((WEB / name).read_text(encoding="utf-8") for name in SCRIPTS)
    return _render(
        "leaderboard",
        page="report.html",
        notice=notice,
        edition=edition,
        data={"tracks": tracks, "ours": OURS, "noTrials": NO_TRIALS},
        script=script,
        checksum=b64encode(sha256(script.encode()).digest()).decode(),
    )


def trials(track: str, pde: str, data: Mapping[str, Any]) -> str:
    """A script, since a page that was opened as a file may load nothing else."""
    arguments = (json.dumps(value, **_COMPACT) for value in (track, pde, data))
    return f"receiveTrials({','.join(arguments)});\n"


def chapters(page: str, chapters: list[Chapter], notice: str, configuration: str = "") -> str:
    """The figures are the PNG files beside it."""
    return _render(
        "chapters",
        page=page,
        chapters=chapters,
        notice=notice,
        configuration=configuration,
        no_trials=NO_TRIALS,
    )


def _render(template: str, **values: Any) -> str:
    jinja = Environment(
        loader=FileSystemLoader(WEB),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters |= {"anchor": anchor, "cells": cells}
    jinja.tests["section"] = lambda row: isinstance(row, Section)
    jinja.policies["json.dumps_kwargs"] = _COMPACT
    return jinja.get_template(f"{template}.html.jinja").render(titles=TITLES, **values)
