"""The folder in which a run takes place: one run at a time, and nothing damaged or stale in it."""

import fcntl
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from identbench.errors import InputError
from identbench.files import remove_abandoned, write_text
from identbench.runner.harness import become_harness
from identbench.study import store
from identbench.study.config import keeps_rows, resolve
from identbench.study.design import Study
from identbench.study.digests import Sources, digest
from identbench.study.jobs import Plan
from identbench.study.plan import make_plan
from identbench.study.publishing import unpublished
from identbench.study.store import WORK
from identbench.study.submissions import submitted

_TICK_NS = 20_000_000  # the clock that dates files may lag so far


class Workspace:
    """Until `begin`, it deletes nothing and rewrites no file that another run may be using.

    So the Snakefile can be read at any time. Snakemake reads it again in every cluster job, and
    there `main` is False.
    """

    def __init__(self, overrides: Mapping[str, Any], *, main: bool) -> None:
        config, self.results = resolve(overrides)
        self.folder = WORK / "runs" / self.results.name
        self.staged = self.folder / "staged"  # what the rules write, until it is published
        self.plan_file = self.folder / "plan.gz"
        self._main, self._sources = main, Sources()
        self._stamps: dict[Path, str] = {}  # those that `begin` must renew, with their content
        self._kept = None
        become_harness()
        if main:
            _put_clock_back()
        submissions = submitted().values() if main else ()
        if not main:
            self.plan = Plan.read(self.plan_file)
        elif keeps_rows(config):
            from identbench.study.kept import Kept  # other runs start without pandas

            # A submission costs no fit, so it is always scored anew.
            anew = {"refit": [*config.get("refit", []), *(own.name for own in submissions)]}
            self._kept = Kept.of(Study.of(config | anew, submissions))
            self._kept.announce()
            plan = make_plan(config, self._sources, self._kept.to_fit, submissions)
            self.plan = replace(plan, kept=self._kept.summary(self.folder / "kept.parquet"))
        else:
            self.plan = make_plan(config, self._sources, None, submissions)

    def begin(self) -> None:
        """Take the folder for this run, just before its first job."""
        _lock()
        remove_abandoned(WORK.parent)
        if self._kept and self.plan.kept:
            self._kept.save(self.plan.kept.file)
        self.plan.write(self.plan_file)
        for path, state in self._stamps.items():
            write_text(path, state)

    def stamp(self, name: str, *files: str | Path, content: object = None) -> str:
        """A file that is renewed when these files, the code they import or `content` change."""
        path = self.folder / "stamps" / name
        if not self._main:
            return str(path)
        names = [Path(file).name for file in files]
        state = digest(self.plan.config["seed"], names, self._sources.digest(files), content)
        if path.is_file() and path.read_bytes() == state.encode():
            return str(path)
        self._stamps[path] = state
        return _fresh_file(digest(str(path), state))

    def if_outdated(self, work_file: str) -> list[str]:
        """An input for the job of this work file, which reruns it unless the file is current."""
        path = Path(work_file)
        if self._main and path.exists() and not store.is_current(path):
            return [_fresh_file(path.name)]
        return []

    def if_unpublished(self, target: str, outputs: list[str]) -> list[str]:
        """An input for the job that publishes these, which reruns it if a copy differs."""
        if self._main and unpublished(self.staged, self.results, outputs):
            return [_fresh_file(f"{self.results.name}.{target}")]
        return []


def _put_clock_back() -> None:
    """Dates work files from the future to just now, in the same order.

    Snakemake would stop at such an input, and would take such an output for up to date.
    """
    dates = {}
    for path in WORK.rglob("*"):
        with suppress(OSError):  # another run may be at work
            dates[path] = path.stat().st_mtime_ns
    now = time.time_ns()
    ahead = sorted({date for date in dates.values() if date > now}, reverse=True)
    put_back = {date: now - _TICK_NS - rank * 10_000 for rank, date in enumerate(ahead)}
    for path, date in dates.items():
        if date in put_back:
            with suppress(OSError):
                os.utime(path, ns=(put_back[date], put_back[date]))


def _fresh_file(name: str) -> str:
    """Newer than every output, and with content that Snakemake has not seen."""
    path = WORK / "triggers" / name
    write_text(path, str(time.time_ns()))
    return str(path)


def _lock() -> None:
    """Held until the process ends. Unlike Snakemake's own lock, it cannot outlive a SIGKILL."""
    try:
        WORK.mkdir(parents=True, exist_ok=True)
        fcntl.flock(
            os.open(WORK / "lock", os.O_RDWR | os.O_CREAT, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB
        )
    except BlockingIOError:
        raise InputError("another run is at work in this folder; wait for it to end") from None
    except OSError as error:
        raise InputError(f"cannot write to {WORK}: {error.strerror}") from error
