"""Where identbench and its libraries keep their caches, also if the home folder is read-only."""

import os
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile, gettempdir

from identbench.errors import InputError


def cache_folder() -> Path:
    """The user's own, or else one among the temporary files that only this user can write."""
    usual = _usual("XDG_CACHE_HOME", "~/.cache")
    if _can_write(usual):
        return usual
    spare = Path(gettempdir(), f"identbench-cache-{os.getuid()}")
    if _can_write(spare) and spare.lstat().st_uid == os.getuid():
        return spare
    raise InputError(f"cannot write to {usual}; set XDG_CACHE_HOME to a folder of your own")


def redirect_caches() -> None:
    """Tells Snakemake, uv and Matplotlib, here and in the processes that are started from here."""
    cache = cache_folder()
    if cache != _usual("XDG_CACHE_HOME", "~/.cache"):
        os.environ["XDG_CACHE_HOME"] = str(cache)
    if not _can_write(_usual("XDG_CONFIG_HOME", "~/.config")):
        os.environ.setdefault("MPLCONFIGDIR", str(cache / "matplotlib"))


def _usual(variable: str, default: str) -> Path:
    # Path.expanduser raises for a user who has no home.
    return Path(os.path.expanduser(os.environ.get(variable) or default)).absolute()  # noqa: PTH111


def _can_write(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
        return True
    return False
