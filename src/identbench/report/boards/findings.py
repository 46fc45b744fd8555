"""What a leaderboard shows, in sentences."""

from identbench.analysis.phrases import counted, level, percent, rounded, share
from identbench.report.boards.board import Board
from identbench.report.boards.names import DRAWN


def headline(board: Board, track: str, *, with_rival: bool = True) -> list[str]:
    """Who leads, and by how much over the next method. Nothing if there is no entry."""
    if not board.ranked:
        return []
    where = f"On the {track} track ({_scope(board, track)})"
    entries = counted(len(board.ranked), "entry", "entries")
    if not board.summary["ahead"].any():
        return [f"{where}, none of {entries} is ahead of another by the paired test."]
    best = leader(board)
    row = board.summary.loc[best]
    methods = counted(len({entry.method for entry in board.ranked.values()}), "method")
    place = f"ranks first of {methods}"
    level_with = {board.entries[k].method for k in _others(board) if board.summary["rank"][k] == 1}
    if level_with:
        place = f"shares the first rank of {methods} with {counted(len(level_with), 'other')}"
    own = "" if row["equations"] == len(board.equations) else f" on {row['equations']:.0f} of them"
    text = f"{where}, {_named(board, best)} {place} and recovers {percent(row['rate'])}%{own}."
    if with_rival and (rival := _best_other(board, "SW")):
        text += f" The best other method, {board.entries[rival].label}, {_gap(board, rival)}."
    return [text]


def by_dictionary(board: Board) -> list[str]:
    """The leader against the best other method of each type."""
    if not board.summary["ahead"].any():
        return []
    return [
        f"The best-ranked other method on Type-{kind} dictionaries is "
        f"{board.entries[rival].label}. It {_gap(board, rival)}."
        for kind in "SW"
        if (rival := _best_other(board, kind))
    ]


def forecasts(board: Board, track: str) -> list[str]:
    """The two methods whose equations forecast best, on the same cells."""
    errors = board.summary["common_forecast_error"].dropna().sort_values()
    errors = errors[~errors.index.map(lambda key: board.entries[key].method).duplicated()]
    if errors.empty or board.common.empty:
        return []
    (best, least), *others = errors.items()
    text = (
        f"Solved from a start that no method saw, the equations found by {_named(board, best)} "
        f"have the least error: {rounded(least)}% of the true change, on average over the "
        f"{counted(board.common['pde'].nunique(), 'equation')} of the {track} track that all "
        "entries attempted."
    )
    if others:
        rival, error = others[0]
        text += f" The best other method, {board.entries[rival].label}, has {rounded(error)}%."
    return [text]


def warnings(board: Board, track: str) -> list[str]:
    """How often the leader's wrong answers pass for right ones, and the other methods'."""
    if not board.ranked:
        return []
    best = leader(board)
    row = board.summary.loc[best]
    if not (row["wrong"] and row["recovered"]):
        return []
    text = (
        f"On the {track} track, {share(row['wrong_unwarned'], row['wrong'])} wrong answers by "
        f"{_named(board, best)} came with no warning, and "
        f"{share(row['right_warned'], row['recovered'])} right ones came with one."
    )
    others = board.summary.loc[_others(board)].sum()
    if others["wrong"]:
        text += (
            f" For the other methods together, {share(others['wrong_unwarned'], others['wrong'])} "
            "wrong answers came with none."
        )
    return [text]


def leader(board: Board) -> str:
    """Of the entries in the first rank, that with the most equations."""
    return board.summary.loc[board.summary["rank"] == 1, "equations"].idxmax()


def _others(board: Board) -> list[str]:
    method = board.entries[leader(board)].method
    return [key for key, entry in board.ranked.items() if entry.method != method]


def _best_other(board: Board, kinds: str) -> str | None:
    met = board.meetings(leader(board)).index
    return next((k for k in _others(board) if k in met and board.entries[k].kind in kinds), None)


def _gap(board: Board, rival: str) -> str:
    met = board.meetings(leader(board)).loc[rival]
    return (
        f"recovers {counted(round(abs(met['lead'])), 'point')} "
        f"{'more' if met['lead'] < 0 else 'less'} on the data that both attempted"
        f"{'' if met['outcome'] else ', which is not significant'}"
    )


def _named(board: Board, key: str) -> str:
    """The label as the subject of a sentence, with a comma to close its qualifiers."""
    entry = board.entries[key]
    return f"{entry.label}," if "," in entry.qualifiers else entry.label


def _scope(board: Board, track: str) -> str:
    nouns = ("kind of equation", "kinds of equation") if track == DRAWN else ("equation",)
    parts = [counted(len(board.equations), *nouns)]
    if board.is_sweep:
        parts.append(f"{level(board.levels[0])} to {level(board.levels[-1])} noise")
    elif len(board.conditions) == 1:
        parts.append(f"{level(board.levels[0])} noise")
    else:
        parts.append(counted(len(board.conditions), "condition"))
    return ", ".join(parts)
