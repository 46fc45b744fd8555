"""What a leaderboard shows, in a sentence."""

from identbench.analysis.phrases import counted, estimate, level
from identbench.report.boards.board import Board

METHODS_NAMED = 3


def headline(board: Board, track: str) -> list[str]:
    """The first few methods, each by its best entry and in the same words. Nothing if none."""
    if not board.ranked:
        return []
    where, whole = f"On {track} ({scope(board)})", board.summary.drop(list(board.parts))
    if not whole["ahead"].any():
        entries = counted(whole["rank"].count(), "entry", "entries")
        return [f"{where}, none of {entries} is ahead of another by the paired test."]
    best = best_entries(board)
    named = [
        f"{estimate(*board.first_rates.loc[key])} by {board.entries[key].label}"
        for key in best[:METHODS_NAMED]
    ]
    ground = "the common" if len(board.common) else "their own"
    return [
        f"{where}, the best-ranked of {counted(len(best), 'method')} recover these percentages of "
        f"{ground} problems: {'; '.join(named)}."
    ]


def best_entries(board: Board) -> list[str]:
    """Of each method that met the whole track, in the order of their ranks."""
    best: dict[str, str] = {}
    for key, entry in board.ranked.items():
        if key not in board.parts:
            best.setdefault(entry.method, key)
    return list(best.values())


def scope(board: Board) -> str:
    """Such as "6 equations, 1% to 100% noise"."""
    nouns = ("kind of equation", "kinds of equation") if board.drawn else ("equation",)
    parts = [counted(len(board.equations), *nouns)]
    if board.is_sweep:
        parts.append(f"{level(board.levels[0])} to {level(board.levels[-1])} noise")
    elif len(board.conditions) == 1:
        parts.append(f"{level(board.levels[0])} noise")
    else:
        parts.append(counted(len(board.conditions), "condition"))
    return ", ".join(parts)
