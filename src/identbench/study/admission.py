"""Whether a submission may stand on the leaderboard. It need not be right, only readable."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from identbench.errors import InputError
from identbench.study import entrant
from identbench.study.config import resolve
from identbench.study.replies import FAILED, outcome_of
from identbench.study.submissions import NO_ROW, listed, read_submission
from identbench.trial import Trial


def examine_submission(path: Path) -> Iterator[tuple[bool, str, str]]:
    """Whether each check passed, its subject, and what it found."""
    submission = read_submission(path, entrant.problems(entrant.published(resolve({})[0])))
    try:
        yield True, "description", listed(submission).label
    except InputError as error:
        yield False, "description", str(error)
    given = {data: reply for data, reply in submission.replies.items() if reply is not NO_ROW}
    tracks = ", ".join(submission.tracks)
    yield True, "problems", f"{len(given):,} of the {len(submission.replies):,} of {tracks}"

    @cache
    def posed(pde: str, sampling: str) -> Trial:
        """Any trial has the names and the grid that an answer needs."""
        return Trial.draw(pde, 0, seed=1, dictionary=submission.dictionaries[0], sampling=sampling)

    sound = 0
    for data, reply in given.items():
        trial = posed(data.pde, data.sampling)
        outcome = outcome_of(reply, trial.problem_for(submission.handles))
        if outcome.status == "error" and outcome.reason != FAILED:
            yield False, "row", outcome.reason
        else:
            sound += 1
    yield True, "rows", f"{sound:,} can be read"
