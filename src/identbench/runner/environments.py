"""The Python environments of adapters that name their own packages.

uv builds each one once, in the user's cache. It holds NumPy, and nothing of the harness.
"""

import fcntl
import hashlib
import json
import os
import platform
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import NamedTuple

from packaging.specifiers import SpecifierSet
from uv import find_uv_bin

from identbench.adapters import script_metadata
from identbench.errors import InputError
from identbench.files import write_text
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
    key = json.dumps([metadata, platform.python_version_tuple()[:2], platform.machine()])
    folder = _cache() / hashlib.sha256(key.encode()).hexdigest()[:16]
    python, record = folder / "venv" / "bin" / "python", folder / "versions.json"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (record.exists() and python.exists()):
                announce(f"Installing the packages of {adapter.name}")
                record.unlink(missing_ok=True)
                write_text(record, json.dumps(_install(metadata, python, folder)))
            return Environment(python, json.loads(record.read_bytes()))
    except subprocess.CalledProcessError as error:
        raise InputError(f"its packages cannot be installed: {_reason(error.stderr)}") from error
    except OSError as error:
        raise InputError(f"its packages cannot be installed: {error}") from error


def _cache() -> Path:
    base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return base.absolute() / "identbench" / "environments"


def _install(metadata: str, python: Path, folder: Path) -> dict[str, str]:
    def output_of(*command: str | Path) -> str:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        return done.stdout

    uv = (find_uv_bin(), "--color", "never")
    wanted = SpecifierSet(tomllib.loads(metadata).get("requires-python", "")) & _PYTHON
    base = sys.executable if platform.python_version() in wanted else str(wanted)
    # uv reads the block itself, and so honours a [tool.uv] table in it.
    lines = ["/// script", *metadata.splitlines(), "///"]
    write_text(folder / "wanted.py", "".join(f"# {line}".rstrip() + "\n" for line in lines))
    output_of(*uv, "venv", "--quiet", "--no-project", "--clear", "--python", base, "venv")
    install = ["install", "--quiet", "--compile-bytecode", "-r", "wanted.py", _NUMPY]
    output_of(*uv, "pip", *install, "--python", python)
    packages = json.loads(output_of(*uv, "pip", "list", "--format", "json", "--python", python))
    versions = {package["name"]: package["version"] for package in packages}
    return {"python": output_of(python, "-c", _ASK_PYTHON).strip(), **versions}


def _reason(message: str) -> str:
    """Without the tree that uv draws around it."""
    return one_line(message.translate(dict.fromkeys(map(ord, "×╰├─▶│"))), 400)
