"""The Python environments of adapters that name their own packages.

uv builds each one once, in the user's cache. It holds NumPy, and nothing of the harness.
"""

import hashlib
import json
import os
import platform
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlparse

from packaging.specifiers import SpecifierSet
from uv import find_uv_bin

from identbench.adapters import script_metadata
from identbench.caches import cache_folder
from identbench.errors import InputError
from identbench.files import checksum, locked, write_text
from identbench.progress import announce
from identbench.text import one_line

_NUMPY, _PYTHON = "numpy>=1.23", ">=3.11"  # what the worker itself needs
_ASK_PYTHON = "import platform; print(platform.python_version())"


class Environment(NamedTuple):
    python: Path
    versions: dict[str, str]  # of Python and of every package


def environment_of(adapter: Path) -> Environment | None:
    """Installed if need be, or None if the adapter runs in the harness's own.

    Raises:
        InputError: With the installer's reason. The next call tries again.
    """
    try:
        metadata = script_metadata(adapter)
    except (OSError, ValueError) as error:
        raise InputError(f"its packages cannot be installed: {one_line(error)}") from error
    if metadata is None:
        return None
    machine = [platform.python_version_tuple()[:2], platform.machine()]
    key = _short_digest([metadata, *machine, *_origin(adapter, metadata)])
    folder = cache_folder() / "identbench" / "environments" / key
    python, record = folder / "venv" / "bin" / "python", folder / "versions.json"
    try:
        with locked(folder / "lock"):
            if not (record.exists() and python.exists()):
                announce(f"Installing the packages of {adapter.name}")
                record.unlink(missing_ok=True)
                write_text(record, json.dumps(_install(adapter.resolve(), metadata, python)))
            return Environment(python, json.loads(record.read_bytes()))
    except subprocess.CalledProcessError as error:
        raise InputError(f"its packages cannot be installed: {_reason(error.stderr)}") from error
    except OSError as error:
        raise InputError(f"its packages cannot be installed: {error}") from error


def _uv_table(metadata: str) -> dict[str, Any]:
    return tomllib.loads(metadata).get("tool", {}).get("uv", {})


def _origin(adapter: Path, metadata: str) -> list[str]:
    """What else decides the meaning of a [tool.uv] table: its folder, and the archives it names."""
    if not (table := _uv_table(metadata)):
        return []
    folder = adapter.resolve().parent
    return [str(folder), *(checksum(folder / path) for path in _paths(table))]


def _paths(value: object) -> Iterator[str]:
    if isinstance(value, dict) and isinstance(value.get("path"), str):
        yield value["path"]
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _paths(part)


def _install(adapter: Path, metadata: str, python: Path) -> dict[str, str]:
    venv = python.parents[1]
    variables = os.environ | {"VIRTUAL_ENV": str(venv), "XDG_CACHE_HOME": str(cache_folder())}

    def output_of(*command: str | Path) -> str:
        return subprocess.run(
            command, cwd=venv.parent, env=variables, capture_output=True, text=True, check=True
        ).stdout

    def uv(*arguments: str | Path) -> str:
        return output_of(find_uv_bin(), "--color", "never", *arguments)

    header, table = tomllib.loads(metadata), _uv_table(metadata)
    wanted = SpecifierSet(header.get("requires-python", "")) & _PYTHON
    base = sys.executable if platform.python_version() in wanted else str(wanted)
    uv("venv", "--quiet", "--no-project", "--clear", "--python", base, venv)
    options = ["--quiet", "--compile-bytecode", f"--python={python}"]
    install = ["pip", "install", *options]
    if table:  # `uv pip` would ignore it
        uv("sync", *options, "--active", "--script", adapter)
        newest = table.get("exclude-newer")
        uv(*install, *([f"--exclude-newer={newest}"] if newest else []), _NUMPY)
    else:
        uv(*install, _NUMPY, *header.get("dependencies", []))
    # A package from a folder is the user's own code, and must be run as it stands after an edit.
    for line in uv("pip", "freeze", "--python", python).splitlines():
        source = urlparse(line.partition(" @ ")[2])
        if source.scheme == "file" and Path(unquote(source.path)).is_dir():
            uv(*install, "--no-deps", "--editable", unquote(source.path))
    packages = json.loads(uv("pip", "list", "--format", "json", "--python", python))
    versions = {package["name"]: package["version"] for package in packages}
    if archives := [found for found in _origin(adapter, metadata)[1:] if found]:
        versions["local archives"] = _short_digest(archives)  # they may change under one version
    return {"python": output_of(python, "-c", _ASK_PYTHON).strip(), **versions}


def _short_digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def _reason(message: str) -> str:
    """Without the tree that uv draws around it."""
    return one_line(message.translate(dict.fromkeys(map(ord, "×╰├─▶│"))), 400)
