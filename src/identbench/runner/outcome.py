"""How one fit ended."""

from dataclasses import dataclass, field, fields

from identbench.found import Found
from identbench.terms import Equations


@dataclass(frozen=True)
class _Ending:
    status: str  # ok, error, timeout or unsupported
    reason: str = ""
    cpu_seconds: float = 0.0


@dataclass(frozen=True)
class Outcome(Found, _Ending):
    """Outcome(status, reason, cpu_seconds), and all that was found if the status is "ok"."""

    equations: Equations = field(default_factory=dict)

    @property
    def found(self) -> Found:
        return Found(**{part.name: getattr(self, part.name) for part in fields(Found)})
