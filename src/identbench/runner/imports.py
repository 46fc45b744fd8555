"""Notes the files of code that an adapter runs, other than Python's own and installed releases.

Reading its source cannot tell: it may extend sys.path, or load a module by its place.
"""

import json
import os
import sys
import sysconfig
from functools import cache
from pathlib import Path
from typing import Any

from identbench.files import checksum

LOG = "IDENTBENCH_IMPORTS"  # the variable that names the log, which a pool's processes share

_SITES = {sysconfig.get_path(name) + os.sep for name in ("purelib", "platlib")}
_STANDARD = tuple({sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib")})


def watch() -> None:
    sys.addaudithook(_heard)


def note_missing(module: str) -> None:
    """The places where it was looked for. If it turns up in one, the fit is out of date."""
    for folder in sys.path:
        place = Path(folder, *module.split("."))
        _note(place / "__init__.py")
        _note(place.with_suffix(".py"))


def noted(log: Path) -> set[tuple[str, str]]:
    """Each file with the checksum that it had when it was loaded."""
    return {tuple(json.loads(line)) for line in log.read_text().splitlines()}


def _heard(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "exec":
        _loaded(getattr(arguments[0], "co_filename", None))
    elif event in ("compile", "import"):  # a file with a syntax error, or an extension module
        _loaded(arguments[1])


def _loaded(file: object) -> None:
    if isinstance(file, str) and not _is_installed(file) and os.path.isfile(file):  # noqa: PTH113
        _note(Path(file))


@cache
def _note(file: Path) -> None:
    with Path(os.environ[LOG]).open("a") as log:
        log.write(json.dumps([str(file.absolute()), checksum(file)]) + "\n")


def _is_installed(file: str) -> bool:
    for site in _SITES:
        if file.startswith(site):
            return file.removeprefix(site).partition(os.sep)[0] in _released(site)
    return file.startswith(_STANDARD)


@cache
def _released(site: str) -> set[str]:
    """What was installed there from an index, so that its version stands for its content."""
    return {
        line.partition("/")[0].partition(",")[0]
        for record in Path(site).glob("*.dist-info/RECORD")
        if not record.with_name("direct_url.json").exists()
        for line in record.read_text("utf-8", "replace").splitlines()
    }
