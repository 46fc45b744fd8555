"""What a track's files are called. The workflow reads this, so it imports nothing slow."""

CLASSIC, DRAWN = "classic", "drawn"


def stem(track: str) -> str:
    """What the names of a track's figures and tables begin with."""
    return "leaderboard" if track == CLASSIC else f"leaderboard-{track}"
