"""Problems that a method declines: too short for its windows, or too large for memory."""

from collections.abc import Sequence

from identbench.errors import Unsupported
from identbench.problem import Problem

MEMORY = 2e9  # bytes


def require_points(problem: Problem, least: Sequence[int]) -> None:
    """`least` has one entry per axis, time first."""
    for name, points, needed in zip("txy", problem.shape, least, strict=False):
        if points < needed:
            raise Unsupported(f"needs at least {needed} points along {name}, and has {points}")


def require_memory(problem: Problem, rows: int, *, copies: int) -> None:
    """For a method that holds this many matrices at once, each with a column per term."""
    terms = problem.dictionary.size
    needed = 8 * rows * terms * copies + 3 * sum(u.nbytes for u in problem.fields.values())
    if needed > MEMORY:
        raise Unsupported(
            f"would need about {needed / 1e9:.1f} GB for {terms:,} terms on this grid, and the "
            f"limit is {MEMORY / 1e9:g} GB; use a smaller dictionary or fewer points"
        )
