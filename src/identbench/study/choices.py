"""The settings that `identbench tune` chose: one file for each method, in workflow/tuned/."""

import csv
import io
import json
from pathlib import Path
from typing import Any, NamedTuple

from identbench.errors import InputError, describe
from identbench.files import locked, write_text
from identbench.plugins import HOME
from identbench.study.store import WORK

FOLDER = Path("workflow/tuned")
TUNED = "tuned"  # the variant that takes these settings
DRAWN = "drawn"  # stands for all equations that are drawn, which share their settings

Setting = dict[str, Any]


class Occasion(NamedTuple):
    """What one setting is chosen for."""

    dictionary: str  # "S" or "W"
    pde: str
    noise: str
    sampling: str
    nsr: float


class Choice(NamedTuple):
    setting: Setting
    recovered: int  # of the `trials` that it had on the development seed
    trials: int
    seed: int


def read_choices(method: str, *, local_only: bool = False) -> dict[Occasion, Choice]:
    """From the working folder, or else the bundled ones. Empty if the method was never tuned."""
    files = [root / FOLDER / f"{method}.csv" for root in (Path(), HOME)[: 1 if local_only else 2]]
    file = next(filter(Path.exists, files), None)
    if file is None:
        return {}
    try:
        with file.open(newline="", encoding="utf-8") as lines:
            return dict(map(_parsed, csv.DictReader(lines)))
    except (OSError, ValueError, KeyError, TypeError, csv.Error) as error:
        raise InputError(
            f"cannot read the settings in {file} ({describe(error)}); delete it, and tune again"
        ) from error


def write_choices(method: str, choices: dict[Occasion, Choice]) -> Path:
    text, file = io.StringIO(), FOLDER / f"{method}.csv"
    table = csv.writer(text, lineterminator="\n")
    table.writerow([*Occasion._fields, *Choice._fields])
    for occasion, (setting, *counts) in sorted(choices.items()):
        table.writerow([*occasion, json.dumps(setting, sort_keys=True), *counts])
    write_text(file, text.getvalue())
    return file


def add_choices(method: str, new: dict[Occasion, Choice], *, local_only: bool) -> Path:
    """To those in the file now, which another `tune` may have changed since this one began."""
    with locked(WORK / "tune" / "lock"):
        return write_choices(method, read_choices(method, local_only=local_only) | new)


def _parsed(row: dict[str, str]) -> tuple[Occasion, Choice]:
    occasion = Occasion(
        row["dictionary"], row["pde"], row["noise"], row["sampling"], float(row["nsr"])
    )
    counts = (int(row[name]) for name in ("recovered", "trials", "seed"))
    return occasion, Choice(dict(json.loads(row["setting"])), *counts)
