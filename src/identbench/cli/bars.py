"""The progress bar of the commands that run many fits."""

import sys

from tqdm import tqdm

LOG_SECONDS = 30  # between lines of progress, where they go to a file


def progress_bar(task: str, total: int) -> tqdm:
    return tqdm(
        desc=task,
        total=total,
        bar_format="{desc}: {n:,}/{total:,} |{bar:20}| {elapsed}, {remaining} left",
        mininterval=0.2 if sys.stderr.isatty() else LOG_SECONDS,
        maxinterval=LOG_SECONDS,
        miniters=1,
        smoothing=0,
    )
