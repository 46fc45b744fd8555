"""Finds the files in methods/, pdes/, noises/ and metrics/, and imports them by location."""

import os
import re
import sys
from importlib import import_module
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from identbench.errors import InputError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the plug-in folders and the workflow inside the package; a checkout beside it.
HOME = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

_FOLDER = "identbench._folder"

NAME = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")


def plugin_name(stem: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", stem.lower()).strip("-")


def discover(kind: str, *, local: bool = True) -> dict[str, Path]:
    """Source files by plug-in name. With `local`, the working directory's join in and prevail.

    `kind` is "methods", "pdes", "noises" or "metrics". `s_ident.py` and `s_ident/__init__.py`
    are both named `s-ident`. Names that start with an underscore or a dot are left for helpers.
    """
    found = _in_folder(HOME / kind)
    if local:
        found |= _in_folder(Path.cwd() / kind)
    return dict(sorted(found.items()))


def shown_if_local(path: Path) -> str | None:
    """The path of a plug-in from the working directory, or None for a bundled one."""
    plugin = path.parent if path.name == "__init__.py" else path
    return None if plugin.parents[1] == HOME else os.path.relpath(path)


def _in_folder(folder: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in sorted([*folder.glob("*.py"), *folder.glob("*/__init__.py")]):
        stem = path.relative_to(folder).parts[0].removesuffix(".py")
        if stem.startswith(("_", ".")):
            continue
        name = plugin_name(stem)
        if not name:
            raise InputError(f"{path}: give the file a name with Latin letters or digits")
        if name in found:
            raise InputError(f"{found[name]} and {path} are both named {name}; rename one")
        found[name] = path
    return found


def locate(kind: str, name: str, *, local: bool = True) -> Path:
    found = discover(kind, local=local)
    if plugin_name(name) not in found:
        raise InputError(f"there is no {name!r} in {kind}/; choose from {', '.join(found)}")
    return found[plugin_name(name)]


def load(kind: str, name: str) -> ModuleType:
    return load_file(locate(kind, name))


def load_file(path: Path) -> ModuleType:
    """As a module of its folder, so that `from . import _helper` works.

    An adapter may also write `import _helper`, or `import methods._helper`.
    """
    plugin = path.parent if path.name == "__init__.py" else path.with_suffix("")
    folder = plugin.parent.resolve()
    package = import_module(_FOLDER + re.sub(r"[\W_]", lambda c: f"_{ord(c[0])}_", str(folder)))
    name = f"{package.__name__}.{plugin.name.replace('.', '_')}"
    if name not in sys.modules:
        if folder.name == "methods" and any(folder.glob("_[!_]*")):
            sys.path += [str(p) for p in (folder, folder.parent) if str(p) not in sys.path]
        spec = spec_from_file_location(name, path)
        assert spec is not None
        module = sys.modules[name] = module_from_spec(spec)
        try:
            # From source: cached bytecode can miss an edit that keeps the size and the second.
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


class FolderFinder(MetaPathFinder):
    """A folder's package is named after its path, so that a spawned process finds it too."""

    def find_spec(self, fullname: str, *_: object) -> ModuleSpec | None:
        if not (escaped := re.fullmatch(re.escape(_FOLDER) + r"(\w+)", fullname)):
            return None
        spec = ModuleSpec(fullname, None)
        spec.submodule_search_locations = [re.sub(r"_(\d+)_", lambda n: chr(int(n[1])), escaped[1])]
        return spec
