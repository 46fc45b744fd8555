"""The libraries that only some formats need."""

from importlib import import_module
from types import ModuleType

from identbench.errors import InputError


def extra(library: str, purpose: str) -> ModuleType:
    try:
        return import_module(library)
    except ImportError:
        raise InputError(
            f"reading {purpose} needs {library}; install it with pip install 'identbench[formats]'"
        ) from None
