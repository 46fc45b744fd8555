"""The folder in which a run takes place: one run at a time, and nothing damaged or stale in it."""

import fcntl
import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from identbench.errors import InputError
from identbench.files import remove_abandoned, write_text
from identbench.study import store
from identbench.study.config import keeps_rows, resolve
from identbench.study.design import Study
from identbench.study.digests import Sources, digest
from identbench.study.plan import WORK, make_plan


class Workspace:
    """Until `begin`, it deletes nothing and changes no file that another run may be using.

    So the Snakefile can be read at any time. Snakemake reads it again in every cluster job, and
    there `main` is False.
    """

    def __init__(self, overrides: Mapping[str, Any], *, main: bool) -> None:
        config, self.results = resolve(overrides)
        self.folder = WORK / "runs" / self.results.name
        self.plan_file = self.folder / "plan.gz"
        self._main, self._sources = main, Sources()
        self._stamps: dict[Path, str] = {}  # those that `begin` must renew, with their content
        self._kept = None
        if not main:
            self.plan = store.read_json(self.plan_file)
        elif keeps_rows(config):
            from identbench.study.published import Kept  # other runs start without pandas

            self._kept = Kept.of(Study.of(config))
            self._kept.announce()
            self.plan = make_plan(config, self._sources, self._kept.to_fit)
            self.plan["kept"] = self._kept.summary(self.folder / "kept.parquet")
        else:
            self.plan = make_plan(config, self._sources)

    def begin(self) -> None:
        """Take the folder for this run, just before its first job."""
        _lock()
        remove_abandoned(WORK.parent)
        if self._kept:
            self._kept.save(Path(self.plan["kept"]["file"]))
        store.write_json(self.plan_file, self.plan)
        for path, state in self._stamps.items():
            write_text(path, state)

    def stamp(self, name: str, *files: str | Path, content: object = None) -> str:
        """A file that is renewed when these files, the code they import or `content` change."""
        path = self.folder / "stamps" / name
        if not self._main:
            return str(path)
        names = [Path(file).name for file in files]
        state = digest(self.plan["config"]["seed"], names, self._sources.digest(files), content)
        if path.is_file() and path.read_bytes() == state.encode():
            return str(path)
        self._stamps[path] = state
        return _fresh_file(digest(str(path), state))

    def if_damaged(self, work_file: str) -> list[str]:
        """An input for the job of this work file, which reruns it if the file is damaged."""
        if self._main and Path(work_file).exists():
            try:
                store.read_bytes(Path(work_file))
            except InputError:
                return [_fresh_file(Path(work_file).name)]
        return []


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
