"""Fingerprints of source code, so that a result is reused only if nothing behind it has changed."""

import ast
import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

import identbench
from identbench import moved
from identbench.files import checksum
from identbench.plugins import discover

PACKAGE = Path(identbench.__file__).resolve().parent


def digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


class Sources:
    """Follows imports without running them. It reads each file once."""

    def __init__(self) -> None:
        self._read, self._closure = cache(_read), cache(self._follow)

    def behind(self, *files: Path) -> dict[str, str]:
        """The checksum by path of these files, and of all project code that they import."""
        return {str(path): self._read(path)[0] for path in self._closure(files)}

    def behind_adapter(self, path: Path) -> dict[str, str]:
        """With the worker that runs it. One that loads plug-ins may be calling any other method."""
        loads_plugins = str(PACKAGE / "plugins.py") in self.behind(path)
        others = discover("methods").values() if loads_plugins else ()
        return self.behind(PACKAGE / "runner" / "launch.py", path, *others)

    def digest(self, files: Iterable[str | Path]) -> str:
        """Of the files' contents and the versions of the libraries they use; not of their place."""
        read = [self._read(path) for path in self._closure(tuple(files))]
        libraries = {name for _, _, imported in read for name in imported}
        return digest(sorted(content for content, _, _ in read), _versions(libraries))

    def _follow(self, files: tuple[str | Path, ...]) -> list[Path]:
        found: set[Path] = set()
        waiting = [part for path in files for part in _parts(Path(path).absolute())]
        while waiting:
            path = waiting.pop()
            if path not in found:
                found.add(path)
                waiting += self._read(path)[1]
        return sorted(found)


def _parts(path: Path) -> list[Path]:
    """A plug-in that is a folder is all the files in it."""
    if path.name != "__init__.py" or PACKAGE in path.parents[:2]:
        return [path]
    files = path.parent.rglob("*")
    return [f for f in files if f.is_file() and "__pycache__" not in f.parts and f.name[0] != "."]


def _read(path: Path) -> tuple[str, list[Path], set[str]]:
    """The file's checksum, and the project's files and the libraries that it imports."""
    try:
        content = path.read_bytes()
    except OSError:
        content = b""  # whoever loads it reports why it cannot be read
    files, libraries = [], set()
    for name in _imports(content) if path.suffix == ".py" else ():
        top, *rest = name.split(".")
        if not top:  # a relative import: each further dot leads one folder up
            up = len(name) - len(name.lstrip(".")) - 1
            files += _files(path.parents[min(up, len(path.parents) - 1)], rest[up:])
        elif top == "identbench":
            files += _library_files(rest)
        elif siblings := _files(path.parent, [top, *rest]):
            files += siblings
        elif top not in sys.stdlib_module_names:
            libraries.add(top)
    return checksum(path), files, libraries


def _imports(source: bytes) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (f"{node.module}." if node.module else "")
            yield from (module + alias.name for alias in node.names)


def _library_files(parts: list[str]) -> list[Path]:
    """Moved names, and those that the package's `__init__` forwards, are traced to their homes."""
    homes = identbench._HOMES
    if parts and parts[0] not in (*homes, "*"):
        paths = moved.destinations(".".join(parts).removesuffix(".*"))
        return [file for path in paths for file in _files(PACKAGE, path.split("."))]
    modules = [homes[parts[0]]] if parts and parts[0] in homes else homes.values()
    return [file for module in modules for file in _files(PACKAGE, module.split(".")[1:])]


def _files(root: Path, parts: list[str]) -> list[Path]:
    prefixes = [root.joinpath(*parts[: n + 1]) for n in range(len(parts))]
    candidates = [f for p in prefixes for f in (p / "__init__.py", p.with_suffix(".py"))]
    return [file for file in candidates if file.is_file()]


def _versions(libraries: set[str]) -> dict[str, list[str]]:
    return {name: _version(name) for name in libraries}


@cache
def _version(library: str) -> list[str]:
    try:
        return [metadata.version(library)]
    except metadata.PackageNotFoundError:
        return [metadata.version(name) for name in sorted(_distributions().get(library, []))]


_distributions = cache(metadata.packages_distributions)
