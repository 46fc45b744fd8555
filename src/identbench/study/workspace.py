"""The folder in which a run takes place: one run at a time, and nothing damaged or stale in it."""

import fcntl
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from identbench.errors import InputError
from identbench.files import write_text
from identbench.study import store
from identbench.study.config import resolve
from identbench.study.digests import Sources, digest
from identbench.study.plan import WORK, Plan, make_plan


class Workspace:
    """Snakemake reads the Snakefile again in every cluster job. There `main` is False."""

    def __init__(self, overrides: Mapping[str, Any], *, main: bool) -> None:
        config, self.results = resolve(overrides)
        self.folder = WORK / "runs" / self.results.name
        self.plan_file = self.folder / "plan.gz"
        self._main, self._sources = main, Sources()
        if main:
            self.plan = make_plan(config, self._sources)
            _lock()
            _remove_damaged(self.plan)
            store.write_json(self.plan_file, self.plan)
        else:
            self.plan = store.read_json(self.plan_file)

    def stamp(self, name: str, *files: str | Path, content: object = None) -> str:
        """A file that is renewed when these files, the code they import or `content` change."""
        path = self.folder / "stamps" / name
        if self._main:
            names = [Path(file).name for file in files]
            state = digest(self.plan["config"]["seed"], names, self._sources.digest(files), content)
            if not (path.is_file() and path.read_bytes() == state.encode()):
                write_text(path, state)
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


def _remove_damaged(plan: Plan) -> None:
    for unfinished in WORK.parent.rglob("*.part"):
        unfinished.unlink(missing_ok=True)
    for path in filter(Path.exists, map(Path, plan["jobs"])):
        try:
            store.read_bytes(path)
        except InputError:
            path.unlink()
