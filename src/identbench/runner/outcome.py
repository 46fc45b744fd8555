"""How one fit ended."""

from dataclasses import dataclass, field

from identbench.terms import Equations


@dataclass(frozen=True)
class Outcome:
    status: str  # ok, error, timeout or unsupported
    reason: str = ""
    cpu_seconds: float = 0.0
    equations: Equations = field(default_factory=dict)
    standard_errors: Equations = field(default_factory=dict)
    r2: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
