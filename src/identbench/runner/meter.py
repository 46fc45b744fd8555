"""The time and memory that a worker and the programs it starts have used."""

from collections import deque
from contextlib import suppress

import psutil

from identbench.runner.children import children

TICK = 0.1  # seconds between readings
_WINDOW = 10  # readings
# A process is asleep if over a window it gets less than this share of a core. Its status is only a
# hint: macOS reports a sleeping process as running, and Linux reports the first thread alone.
_LEAST_SHARE = {"running": 0.005, "sleeping": 0.05}


class Meter:
    """Time spent waiting for a core is free; time spent asleep counts as CPU time does."""

    def __init__(self, worker: psutil.Process) -> None:
        self._family = [worker]
        self._readings = 0
        self._start = _usage(self._family)[0]
        self._recent = deque([0.0], maxlen=_WINDOW + 1)
        self.cpu_seconds = self.seconds_asleep = self.megabytes = 0.0

    def read(self) -> None:
        """To be called once in each TICK."""
        self._readings += 1
        # Listing all descendants is costly, so the fit's own process is looked for first.
        has_forked = len(self._family) == 1 and children(self._family[0].pid)
        if has_forked or self._readings % _WINDOW == 0:
            self._family[1:] = descendants(self._family[0])
        total, self.megabytes, running = _usage(self._family)
        self.cpu_seconds = max(total - self._start, self.cpu_seconds)
        self._recent.append(self.cpu_seconds)
        share = (self._recent[-1] - self._recent[0]) / (_WINDOW * TICK)
        if self._readings >= _WINDOW and share < _LEAST_SHARE["running" if running else "sleeping"]:
            self.seconds_asleep += TICK


def descendants(process: psutil.Process) -> list[psutil.Process]:
    try:
        return process.children(recursive=True)
    except psutil.Error:
        return []


def _usage(family: list[psutil.Process]) -> tuple[float, float, bool]:
    """CPU seconds, megabytes in use, and whether any of the processes is reported as running.

    A fit shares the memory of the worker that it was forked from, which is then not counted again.
    """
    cpu, memory, running = 0.0, [], False
    for process in family:
        with suppress(psutil.Error), process.oneshot():
            cpu += sum(process.cpu_times()[:4])
            memory.append(process.memory_info().rss)
            running |= process.status() == psutil.STATUS_RUNNING
    return cpu, max(sum(memory[:1]), sum(memory[1:])) / 1e6, running
