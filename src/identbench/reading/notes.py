"""Notes on what was inferred. Each ends with the option that overrides it, if there is one."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from identbench.errors import InputError

_NOTES: ContextVar[list[str]] = ContextVar("notes")


def note(text: str) -> None:
    if text not in (notes := _NOTES.get([])):
        notes.append(text)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Gathers the notes that are made inside it, and in no inner one."""
    token = _NOTES.set([])
    try:
        yield _NOTES.get()
    finally:
        _NOTES.reset(token)


@contextmanager
def concerning(source: object) -> Iterator[None]:
    """Starts the message of an InputError with the file or run that it is about, if any."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}" if source else str(error)) from error.__cause__
