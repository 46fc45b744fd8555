"""The name under which a data set goes abroad, such as drawn-2026.1-seed0-3fa9c2d1e0.

It tells the track, the edition and the seed, and neither the equation nor the noise.
"""

import re
from typing import NamedTuple, Self

from identbench.edition import EDITION
from identbench.study.digests import digest
from identbench.study.jobs import DataSet

PATTERN = re.compile(r"([a-z0-9][a-z0-9-]*)-(\d{4}\.\d+)-seed(0|[1-9]\d{0,9})-([0-9a-f]{10})")


class ProblemName(NamedTuple):
    track: str
    edition: str
    seed: int
    code: str

    @classmethod
    def of(cls, track: str, seed: int, data: DataSet) -> Self:
        return cls(track, EDITION, seed, digest(track, EDITION, seed, data)[:10])

    @classmethod
    def parse(cls, text: str) -> Self | None:
        parts = PATTERN.fullmatch(text.lower())
        return cls(parts[1], parts[2], int(parts[3]), parts[4]) if parts else None

    def __str__(self) -> str:
        return f"{self.track}-{self.edition}-seed{self.seed}-{self.code}"
