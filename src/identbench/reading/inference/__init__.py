"""From `Variable`s and the user's `Hints` to the `Layout` of each run. `runs` is the way in."""
