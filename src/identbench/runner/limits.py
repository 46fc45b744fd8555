"""What one fit may use, with all the processes that it starts."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Limits:
    cpu_seconds: float = inf
    memory_mb: float = inf
