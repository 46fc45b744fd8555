"""What a method's file says about itself, read without running it.

An adapter may hang or crash on import, so its metadata are plain literals:

    LABEL = "S-IDENT"
    DICTIONARIES = ["S", "W"]
    TRAITS = {"approximation": "SG", ...}    # its row of Table 2
    HANDLES = ["gaps"]                       # optional: what it takes beyond a complete, even grid
    RECONSTRUCTION = True                    # optional: written without its article at hand
    GRID = [{"window": 9}, {"window": 15}]   # optional: settings for `identbench tune` to try
    OURS = True                              # this project's own method says so

    def fit(problem: Problem, rng: Generator, **parameters) -> Found: ...

A block of inline script metadata (PEP 723) gives it an environment of its own.
"""

import ast
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from identbench.errors import describe
from identbench.plugins import discover, shown_if_local

TRAITS = ("approximation", "parameters", "sparsity", "trimming", "selection")
# Further factors come with "inputs" in a Type-S dictionary, and with "functions" in a Type-W one.
HANDLES = ("gaps", "inputs", "functions", "runs", "varying", "second-order")


@dataclass(frozen=True)
class Adapter:
    name: str
    path: Path
    label: str
    dictionaries: tuple[str, ...] = ("S",)
    traits: dict[str, str] = field(default_factory=dict)
    fault: str = ""  # why the file cannot be used, if it cannot
    handles: tuple[str, ...] = ()
    own_environment: bool = False
    reconstruction: bool = False
    grid: tuple[dict[str, Any], ...] = ()
    ours: bool = False


def adapters(*, local: bool = True) -> dict[str, Adapter]:
    return {n: read_adapter(n, path) for n, path in discover("methods", local=local).items()}


def read_adapter(name: str, path: Path) -> Adapter:
    try:
        own = script_metadata(path) is not None
        defaults = {"DICTIONARIES": ["S"], "TRAITS": {}, "HANDLES": [], "RECONSTRUCTION": False}
        values = literals(path, {"LABEL": name, **defaults})
        label, kinds, traits = values["LABEL"], values["DICTIONARIES"], values["TRAITS"]
        if not isinstance(label, str) or not label.strip():
            raise ValueError("LABEL must be a text")
        if not kinds or not set(kinds) <= {"S", "W"}:
            raise ValueError('DICTIONARIES must list "S", "W" or both')
        if not isinstance(traits, dict) or not set(traits) <= set(TRAITS):
            raise ValueError(f"TRAITS must be a dict with keys among {', '.join(TRAITS)}")
        if not isinstance(values["HANDLES"], list | tuple) or set(values["HANDLES"]) - set(HANDLES):
            raise ValueError(f"HANDLES must be a list of some of {', '.join(HANDLES)}")
        if not isinstance(rebuilt := values["RECONSTRUCTION"], bool):
            raise ValueError("RECONSTRUCTION must be True or False")
    except (SyntaxError, ValueError, TypeError, OSError) as error:
        return Adapter(name, path, name, fault=describe(error))
    traits = {key: str(value) for key, value in traits.items()}
    kinds, handles = tuple(sorted(set(kinds))), tuple(values["HANDLES"])
    return Adapter(
        name,
        path,
        label,
        kinds,
        traits,
        handles=handles,
        own_environment=own,
        reconstruction=rebuilt,
        grid=_grid(path),
        ours=not shown_if_local(path) and literals(path, {"OURS": False})["OURS"] is True,
    )


def _grid(path: Path) -> tuple[dict[str, Any], ...]:
    """Only a literal list of dicts is a grid of settings: an adapter may have its own GRID."""
    try:
        grid = literals(path, {"GRID": ()})["GRID"]
    except ValueError:
        return ()
    is_grid = isinstance(grid, list | tuple) and all(isinstance(setting, dict) for setting in grid)
    return tuple(grid) if is_grid else ()


def script_metadata(path: Path) -> str | None:
    """The TOML between `# /// script` and `# ///`, or None. A ValueError if it is unsound."""
    source = path.read_text("utf-8-sig", "replace")
    if not re.search(r"^# /// script$", source, re.MULTILINE):
        return None
    block = re.search(r"^# /// script\n((?:#(?: .*)?\n)*?)# ///$", source, re.MULTILINE)
    if not block:
        raise ValueError("the comment `# /// script` needs a closing `# ///`")
    text = "".join(line[2:] + "\n" for line in block[1].splitlines())
    try:
        _check_metadata(tomllib.loads(text))
    except (ValueError, TypeError) as error:
        raise ValueError(f"in the block `# /// script`: {str(error).splitlines()[0]}") from None
    return text


def _check_metadata(metadata: dict[str, Any]) -> None:
    from packaging.requirements import Requirement  # a worker's environment may lack it
    from packaging.specifiers import SpecifierSet

    pythons, packages = metadata.get("requires-python", ""), metadata.get("dependencies", [])
    if not isinstance(pythons, str) or not isinstance(packages, list):
        raise ValueError("requires-python must be a text, and dependencies a list")
    tool = metadata.get("tool", {})
    if not isinstance(tool, dict) or not isinstance(tool.get("uv", {}), dict):
        raise ValueError("tool.uv must be a table")
    SpecifierSet(pythons)
    if any(Requirement(package).name.lower() == "identbench" for package in packages):
        raise ValueError("leave identbench out of the dependencies; the harness provides it")


def literals(path: Path, defaults: dict[str, Any]) -> dict[str, Any]:
    """The values that the file assigns to these names, without running it."""
    values = dict(defaults)
    for node in ast.parse(path.read_bytes(), path.name).body:
        match node:
            case (
                ast.Assign(targets=[ast.Name(id=key)], value=value)
                | ast.AnnAssign(target=ast.Name(id=key), value=ast.expr() as value)
            ) if key in defaults:
                try:
                    values[key] = ast.literal_eval(value)
                except ValueError:
                    raise ValueError(f"{key} must be written as a plain literal") from None
    return values
