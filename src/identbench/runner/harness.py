"""Ends the processes that work for a command when that command is killed."""

import os
import threading
import time
from contextlib import suppress

import psutil

_VARIABLE = "IDENTBENCH_HARNESS"
_INTERVAL = 0.5  # seconds


def become_harness() -> None:
    """For the processes that are started from here on."""
    os.environ[_VARIABLE] = str(os.getpid())


def end_with_harness() -> None:
    def watch(pid: int) -> None:
        with suppress(psutil.NoSuchProcess):
            harness = psutil.Process(pid)
            while harness.is_running() and harness.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_INTERVAL)
        os._exit(1)

    if _VARIABLE in os.environ:
        threading.Thread(target=watch, args=[int(os.environ[_VARIABLE])], daemon=True).start()
