"""What a method's file says about itself, read without running it.

An adapter may hang or crash on import, so its metadata are plain literals:

    LABEL = "S-IDENT"
    DICTIONARIES = ["S", "W"]
    TRAITS = {"approximation": "SG", ...}    # its row of Table 2
    HANDLES = ["gaps"]                       # optional: what it takes beyond a complete, even grid

    def fit(problem: Problem, rng: Generator, **parameters) -> Found: ...
"""

import ast
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from identbench.errors import describe
from identbench.plugins import discover

TRAITS = ("approximation", "parameters", "sparsity", "trimming", "selection")
HANDLES = ("gaps", "inputs", "runs", "varying", "second-order")  # "inputs" covers further factors


@dataclass(frozen=True)
class Adapter:
    name: str
    path: Path
    label: str
    dictionaries: tuple[str, ...] = ("S",)
    traits: dict[str, str] = field(default_factory=dict)
    fault: str = ""  # why the file cannot be used, if it cannot
    handles: tuple[str, ...] = ()


def adapters(*, local: bool = True) -> dict[str, Adapter]:
    return {n: read_adapter(n, path) for n, path in discover("methods", local=local).items()}


def read_adapter(name: str, path: Path) -> Adapter:
    try:
        values = _literals(
            path, {"LABEL": name, "DICTIONARIES": ["S"], "TRAITS": {}, "HANDLES": []}
        )
        label, kinds, traits = values["LABEL"], values["DICTIONARIES"], values["TRAITS"]
        if not isinstance(label, str) or not label.strip():
            raise ValueError("LABEL must be a text")
        if not kinds or not set(kinds) <= {"S", "W"}:
            raise ValueError('DICTIONARIES must list "S", "W" or both')
        if not isinstance(traits, dict) or not set(traits) <= set(TRAITS):
            raise ValueError(f"TRAITS must be a dict with keys among {', '.join(TRAITS)}")
        if not isinstance(values["HANDLES"], list | tuple) or set(values["HANDLES"]) - set(HANDLES):
            raise ValueError(f"HANDLES must be a list of some of {', '.join(HANDLES)}")
    except (SyntaxError, ValueError, TypeError, OSError) as error:
        return Adapter(name, path, name, fault=describe(error))
    traits = {key: str(value) for key, value in traits.items()}
    return Adapter(
        name, path, label, tuple(sorted(set(kinds))), traits, handles=tuple(values["HANDLES"])
    )


def _literals(path: Path, defaults: dict[str, Any]) -> dict[str, Any]:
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
