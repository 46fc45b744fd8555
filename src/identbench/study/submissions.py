"""Answers that were made elsewhere: a table, and beside it a YAML file about the method."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from identbench.adapters import HANDLES
from identbench.edition import EDITION
from identbench.errors import InputError, describe
from identbench.plugins import HOME, discover, plugin_name
from identbench.seeds import PUBLISHED
from identbench.study.answer_table import SUFFIXES, read_answers
from identbench.study.config import resolve
from identbench.study.jobs import DataSet, Reply, Submission
from identbench.study.problem_names import ProblemName
from identbench.text import one_line

FOLDER = Path("methods/submitted")
ABOUT = ("name", "authors", "citation", "code", "hardware")
NO_ROW = Reply("", fault="the table has no row for this problem")

Problems = Mapping[str, set[DataSet]]  # the edition's, by track

_TEXTS = {"type": ["string", "array"], "items": {"type": "string"}}
_DESCRIPTION = {
    "type": "object",
    "additionalProperties": False,
    "properties": {
        **dict.fromkeys(ABOUT, _TEXTS),
        "dictionary": {"enum": ["S", "W"]},
        "handles": {"type": "array", "items": {"enum": list(HANDLES)}},
        "trials": {"type": "string", "pattern": "^[1-9][0-9]{0,4}$"},
    },
}


def submitted_files() -> dict[str, Path]:
    """The tables by name. Those of the working folder join the bundled ones, and prevail."""
    found: dict[str, Path] = {}
    for folder in (HOME / FOLDER, Path.cwd() / FOLDER):
        for path in sorted(folder.glob("[!._~]*")):
            if path.suffix.lower() in SUFFIXES:
                name = _name(path)
                if name in found and found[name].parent == folder:
                    raise InputError(f"{found[name]} and {path} are both named {name}; keep one")
                found[name] = path
    return found


def table_named(given: str) -> Path | None:
    """The table that a word on the command line stands for. A method or equation comes first."""
    if Path(given).suffix.lower() in SUFFIXES:
        return Path(given)
    name = plugin_name(given)
    return None if name in discover("methods") | discover("pdes") else submitted_files().get(name)


def submitted() -> dict[str, Submission]:
    """Those in methods/submitted/, each with all that the leaderboard says about it."""
    if not (files := submitted_files()):
        return {}
    from identbench.study import entrant  # a run without submissions starts without pandas

    problems = entrant.problems(entrant.published(resolve({})[0]))
    return {name: listed(read_submission(path, problems)) for name, path in files.items()}


def listed(submission: Submission) -> Submission:
    """The same, or an InputError if it cannot stand on the leaderboard."""
    shown = os.path.relpath(submission.path)
    if submission.name in discover("methods"):
        raise InputError(f"{shown} has the name of a method; rename it")
    if submission.seed != PUBLISHED:
        raise InputError(f"{shown} answers seed {submission.seed}, not the published {PUBLISHED}")
    if lacking := [key for key in ABOUT if not submission.about.get(key)]:
        beside = Path(shown).with_suffix(".yaml")
        raise InputError(f"{shown} needs a file {beside} that gives its {', '.join(lacking)}")
    return submission


def read_submission(path: Path, problems: Problems) -> Submission:
    """It enters the tracks that its rows name, and has a reply to each of their problems.

    Raises:
        InputError: A problem is unknown, repeated, or of another edition or seed.
    """
    replies = _by_name(path, problems)
    described = _description(path.with_suffix(".yaml"))
    seed, tracks = next(iter(replies)).seed, sorted({name.track for name in replies})
    known = {ProblemName.of(t, seed, data): data for t in tracks for data in sorted(problems[t])}
    # Two tracks may share a data set, which has one row in the table of trials.
    answered: dict[DataSet, Reply] = {}
    for name, reply in replies.items():
        if name not in known:
            raise _unknown(str(name), reply)
        answered.setdefault(known[name], reply)
    most = int(described.get("trials", 0))
    asked = [data for data in known.values() if not most or data.trial < most]
    about = {key: _text(described[key]) for key in ABOUT if key in described}
    return Submission(
        _name(path),
        path,
        about.get("name") or one_line(path.stem),
        dictionaries=(described.get("dictionary", "S"),),
        handles=tuple(described.get("handles", HANDLES)),
        about=about,
        seed=seed,
        tracks=tuple(tracks),
        replies={data: answered.get(data, NO_ROW) for data in asked},
    )


def _by_name(path: Path, problems: Problems) -> dict[ProblemName, Reply]:
    replies: dict[ProblemName, Reply] = {}
    for text, reply in read_answers(path):
        name = ProblemName.parse(text)
        if name and name.edition != EDITION:
            raise InputError(
                f"{reply.place}: {name} is of edition {name.edition}, and this is edition "
                f"{EDITION}; export the problems again, or install the identbench that made them"
            )
        if not name or name.track not in problems:
            raise _unknown(text, reply)
        if name in replies:
            raise InputError(f"{reply.place}: {name} is repeated from {replies[name].place}")
        if (seed := next(iter(replies), name).seed) != name.seed:
            raise InputError(
                f"{reply.place}: {name} is of seed {name.seed}, and the rows above it of seed "
                f"{seed}; keep a table for each seed"
            )
        replies[name] = reply
    if not replies:
        raise InputError(f"{path} has a header, and no answers")
    return replies


def _unknown(text: str, reply: Reply) -> InputError:
    return InputError(
        f"{reply.place}: unknown problem {one_line(text, 60)!r}; "
        "copy the column `problem` of problems.csv"
    )


def _description(path: Path) -> dict[str, Any]:
    """Every value is read as text, so that `name: 1e3` or `code: no` stays what it is."""
    if not path.exists():
        return {}
    try:
        described = yaml.load(path.read_bytes(), yaml.BaseLoader) or {}
    except (OSError, yaml.YAMLError, RecursionError) as error:
        raise InputError(
            f"cannot read {path} ({describe(error)}); "
            "save it as UTF-8, with quotes around any text that holds a colon"
        ) from error
    if fault := best_match(Draft202012Validator(_DESCRIPTION).iter_errors(described)):
        where = ": ".join(map(str, [path, *fault.absolute_path]))
        keys = ", ".join(_DESCRIPTION["properties"])  # type: ignore[arg-type]
        raise InputError(f"{where}: {one_line(fault.message, 200)}; the keys are {keys}")
    return described


def _text(value: str | list[str]) -> str:
    return one_line(value if isinstance(value, str) else ", ".join(value))


def _name(path: Path) -> str:
    if (name := plugin_name(path.stem)) in ("", "all"):
        raise InputError(f"{path}: name the file with Latin letters or digits, and not 'all'")
    return name
