"""What passes between the harness and a worker: arrays and JSON, in one .npz.

The two sides may run different versions of Python and NumPy, which pickles would not survive.
"""

import json
from collections.abc import Mapping
from dataclasses import fields
from io import BytesIO
from numbers import Integral, Real
from typing import Any

import numpy as np

from identbench.dictionary import Dictionary
from identbench.found import Candidate
from identbench.problem import Drawn, Problem, Trajectory
from identbench.runner.outcome import Outcome

# A class comes before its base class.
_RECORDS = {
    kind.__name__: kind for kind in (Problem, Drawn, Trajectory, Dictionary, Outcome, Candidate)
}


def packed(value: object) -> bytes:
    """Takes numbers, texts, arrays, the records above, and lists, tuples and dicts of them.

    Raises a TypeError for anything else. The keys of a dict become texts.
    """
    arrays: list[np.ndarray] = []
    tree = json.dumps(_encoded(value, arrays)).encode()
    content = BytesIO()
    np.savez(content, *arrays, tree=np.frombuffer(tree, np.uint8))
    return content.getvalue()


def unpacked(message: bytes) -> Any:
    with np.load(BytesIO(message), allow_pickle=False) as arrays:
        return _decoded(json.loads(arrays["tree"].tobytes()), arrays)


def can_pass(value: object) -> bool:
    try:
        _encoded(value, [])
    except (TypeError, RecursionError):
        return False
    return True


def _encoded(value: Any, arrays: list[np.ndarray]) -> Any:
    """A plain value as it is, and any other as [its kind, its content]."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        arrays.append(value)
        return ["array", f"arr_{len(arrays) - 1}"]
    if isinstance(value, list | tuple):
        kind = "list" if isinstance(value, list) else "tuple"
        return [kind, [_encoded(item, arrays) for item in value]]
    if isinstance(value, Mapping):
        return ["dict", {str(key): _encoded(item, arrays) for key, item in value.items()}]
    for name, record in _RECORDS.items():
        if isinstance(value, record):
            parts = {part.name: getattr(value, part.name) for part in fields(record)}
            return [name, {key: _encoded(part, arrays) for key, part in parts.items()}]
    raise TypeError(f"a {type(value).__name__} cannot pass between processes; use arrays and JSON")


def _decoded(tree: Any, arrays: Mapping[str, np.ndarray]) -> Any:
    match tree:
        case ["array", name]:
            return arrays[name]
        case ["list", items]:
            return [_decoded(item, arrays) for item in items]
        case ["tuple", items]:
            return tuple(_decoded(item, arrays) for item in items)
        case [kind, items]:
            parts = {key: _decoded(item, arrays) for key, item in items.items()}
            return parts if kind == "dict" else _RECORDS[kind](**parts)
    return tree
