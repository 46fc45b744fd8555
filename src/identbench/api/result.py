"""One method's answer on a user's data."""

from dataclasses import dataclass, field

from identbench.found import Found


@dataclass(frozen=True)
class Result:
    """One method's answer, or the reason why it has none."""

    method: str
    dictionary: str
    found: Found  # without equations unless the status is ok
    status: str = "ok"  # or unsupported, error, timeout
    reason: str = ""
    passed_over: list[str] = field(default_factory=list)  # why no better method was used

    @property
    def fits(self) -> bool:
        """Whether there is an answer, and its verdict is any but "nothing"."""
        return self.status == "ok" and self.found.verdict != "nothing"

    @property
    def setback(self) -> str:
        """Why there is no answer."""
        return f"{'declined' if self.status == 'unsupported' else 'failed'}: {self.reason}"


def leading(results: list[Result]) -> Result:
    """Of results in the order of the leaderboard, the first with an answer."""
    return next((result for result in results if result.status == "ok"), results[0])
