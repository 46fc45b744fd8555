"""Who takes part in `identbench compare`, and on what terms. Bad options end here."""

from argparse import Namespace
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any, Self

import pandas as pd
import yaml

from identbench.adapters import adapters, read_adapter
from identbench.cli.preparing import chosen_tracks, configured
from identbench.errors import InputError, describe
from identbench.plugins import locate, plugin_name, shown_if_local
from identbench.seeds import PUBLISHED
from identbench.study import entrant
from identbench.study.answer_table import SUFFIXES
from identbench.study.choices import TUNED
from identbench.study.config import Config, require_known
from identbench.study.jobs import ELSEWHERE, Submission
from identbench.study.submissions import Problems, read_submission, table_named
from identbench.text import one_line

_LONGEST_FOLDER = 200  # characters


@dataclass(frozen=True)
class Lineup:
    """The entries, the rivals and the problems.

    Attributes:
        methods: Those to fit, each as METHOD or METHOD/VARIANT.
        rivals: By track, the published rows of the rivals that were asked for.
        published: By track, all published rows of the trials that were asked for.
    """

    config: Config
    methods: list[str]
    submissions: list[Submission]
    rivals: dict[str, pd.DataFrame]
    published: dict[str, pd.DataFrame]
    folder: Path

    @classmethod
    def of(cls, args: Namespace) -> Self:
        if own := shown_if_local(locate("metrics", "exact")):
            raise InputError(
                f"{own} replaces the metric that the published ranks rest on; rename it"
            )
        config = configured(args, **_overrides(args))
        published = entrant.published(config)
        problems = entrant.problems(published)
        entries = [_entry(name, config, problems) for name in dict.fromkeys(args.names)]
        methods = list(dict.fromkeys(entry for entry in entries if isinstance(entry, str)))
        tables = [entry for entry in entries if isinstance(entry, Submission)]
        if tables and args.seed is None:
            config["seed"] = tables[0].seed
        _check_tables(tables, methods, config["seed"], args.track, problems)
        usual = [track for track in published if any(track in own.tracks for own in tables)]
        chosen = chosen_tracks(args, published, usual)
        asked = args.rival or ["all"] * (config["seed"] == PUBLISHED)
        names = [*methods, *(table.name for table in tables)]
        rivals = _rivals(chosen, asked, names, refitted=config["seed"] != PUBLISHED)
        name = "+".join(names).replace("/", ".")[:_LONGEST_FOLDER]
        folder = args.output or Path("results/compare", name)
        return cls(config, methods, tables, rivals, chosen, folder)

    @property
    def refits_rivals(self) -> bool:
        return self.config["seed"] != PUBLISHED

    def names(self, track: str) -> list[str]:
        return [*self.methods, *(own.name for own in self.submissions if track in own.tracks)]


def _overrides(args: Namespace) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    if args.time_limit is not None:
        if not 0 < args.time_limit < inf:
            raise InputError("--time-limit must be a number of seconds above zero")
        overrides["limits"] = {"cpu_seconds": args.time_limit}
    if file := args.configfile:
        try:
            given = yaml.safe_load(file.read_bytes())
        except (OSError, yaml.YAMLError) as error:
            raise InputError(f"cannot read {file}: {describe(error)}") from error
        if not isinstance(given, dict) or "variants" not in given:
            raise InputError(f"{file} has no key `variants`, the only one that `compare` takes")
        if others := [str(key) for key in given if key != "variants"]:
            print(one_line(f"Of {file}, only `variants` is used, not {', '.join(others)}."))
        overrides["variants"] = given["variants"]
    return overrides


def _entry(given: str, config: Config, problems: Problems) -> str | Submission:
    if table := table_named(given):
        return read_submission(table, problems)
    method, slash, variant = given.partition("/")
    name = plugin_name(method)
    if Path(given).suffix and Path(given).is_file():
        raise InputError(
            f"{given} is a file; name a method, or a table that ends in {', '.join(SUFFIXES)}"
        )
    adapter = read_adapter(name, locate("methods", method))
    if adapter.fault:
        raise InputError(f"{adapter.path} is unusable: {one_line(adapter.fault)}")
    if slash:
        known = [
            "default",
            *[TUNED] * bool(adapter.grid),
            *config.get("variants", {}).get(name, {}),
        ]
        require_known(f"variant of {name}", [variant], known)
    return name + slash + variant


def _check_tables(
    tables: list[Submission], methods: list[str], seed: int, tracks: list[str], problems: Problems
) -> None:
    taken = {method.partition("/")[0] for method in methods}
    for table in tables:
        if table.name in taken:
            raise InputError(f"{table.path} and another entry are both named {table.name}")
        taken.add(table.name)
        if table.seed != seed:
            raise InputError(f"{table.path} answers problems of seed {table.seed}, not of {seed}")
        if lacking := [track for track in tracks if track in problems.keys() - table.tracks]:
            raise InputError(
                f"{table.path} answers problems of {', '.join(table.tracks)}, not of {lacking[0]}"
            )


def _rivals(
    published: dict[str, pd.DataFrame], asked: list[str], names: list[str], *, refitted: bool
) -> dict[str, pd.DataFrame]:
    """A named method takes the place of its published rows. A variant stands beside them."""
    known = {
        method
        for rows in published.values()
        for method in set(rows["method"][~((rows["variant"] == ELSEWHERE) & refitted)])
    }
    known = known & adapters().keys() if refitted else known
    if unknown := [name for name in asked if name not in {"all", *known}]:
        raise InputError(
            f"{unknown[0]!r} is no rival here; choose from all, {', '.join(sorted(known))}"
        )
    wanted = (known if "all" in asked else set(asked)) - set(names)
    return {
        track: rows[
            rows["method"].isin(wanted) & ~(rows["method"] + "/" + rows["variant"]).isin(names)
        ]
        for track, rows in published.items()
    }
