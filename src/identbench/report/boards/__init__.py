"""A track's leaderboard, which the report and `identbench compare` both show."""
