"""How one fit ended."""

from dataclasses import dataclass, field

from identbench.terms import Equations

LONGEST_TEXT = 500


@dataclass(frozen=True)
class Outcome:
    status: str  # ok, error, timeout or unsupported
    reason: str = ""
    cpu_seconds: float = 0.0
    equations: Equations = field(default_factory=dict)
    standard_errors: Equations = field(default_factory=dict)
    r2: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def one_line(text: object) -> str:
    """Somebody else's text, made short and safe to store and to print."""
    words = " ".join(str(text).split())[:LONGEST_TEXT]
    return "".join(letter if letter.isprintable() else "?" for letter in words)
