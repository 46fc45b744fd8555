"""A time limit that a method may ask about, to return its best answer so far.

`identify` sets one. A study does not, so no answer in a study depends on the clock.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

USUAL_SECONDS = 120.0


@dataclass
class Deadline:
    start: float
    seconds: float
    reached: bool = False  # whether any work was left out for it


_current: ContextVar[Deadline | None] = ContextVar("deadline", default=None)


@contextmanager
def time_limit(seconds: float) -> Iterator[Deadline]:
    deadline = Deadline(time.monotonic(), seconds)
    token = _current.set(deadline)
    try:
        yield deadline
    finally:
        _current.reset(token)


def out_of_time(share: float = 1.0) -> bool:
    """Whether this share of the limit has passed. Ask only before work that would be skipped."""
    deadline = _current.get()
    if deadline is None or time.monotonic() - deadline.start < share * deadline.seconds:
        return False
    deadline.reached = True
    return True
