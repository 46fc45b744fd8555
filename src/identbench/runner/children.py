"""Ends every process that a fit has started, and counts its CPU time.

Linux lets a process adopt its orphaned descendants. Elsewhere, those that were not started through
multiprocessing last until the worker's process group is killed.
"""

import ctypes
import os
import signal
import time
from contextlib import suppress
from pathlib import Path

_SET_CHILD_SUBREAPER = 36  # of prctl
_GRACE = 1.0  # seconds in which a process may tidy up


def adopt_orphans() -> None:
    if _children_file(os.getpid()).exists():
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def end_children() -> float:
    """Returns the CPU seconds that they used. The children of one that ends are adopted next."""
    seconds, deadline = 0.0, time.monotonic() + _GRACE
    while left := children(os.getpid()):
        for child in left:
            with suppress(OSError):
                os.kill(child, signal.SIGTERM if time.monotonic() < deadline else signal.SIGKILL)
                ended, _, usage = os.wait4(child, os.WNOHANG)
                seconds += usage.ru_utime + usage.ru_stime if ended else 0
        time.sleep(0.002)
    return seconds


def children(pid: int) -> list[int]:
    """Those of its main thread, at next to no cost. Empty where the system does not list them."""
    try:
        return [int(child) for child in _children_file(pid).read_text().split()]
    except OSError:
        return []


def _children_file(pid: int) -> Path:
    return Path(f"/proc/{pid}/task/{pid}/children")
