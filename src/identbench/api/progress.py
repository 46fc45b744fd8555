"""Shows on a terminal that work is going on."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from identbench.progress import listening

PATIENCE = 0.5  # seconds before anything is shown, and between updates


@contextmanager
def working(task: str) -> Iterator[None]:
    """A line with the task and the time it has taken, which is wiped at the end."""
    if not sys.stderr.isatty():
        yield
        return
    done = threading.Event()

    def tick() -> None:
        while not done.wait(PATIENCE):
            line.update()

    shape = "{desc} ... {elapsed}"
    with tqdm(desc=task, bar_format=shape, delay=PATIENCE, leave=False, miniters=1) as line:
        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            with listening(lambda text: line.set_description_str(text, refresh=False)):
                yield
        finally:
            done.set()
            ticker.join()
