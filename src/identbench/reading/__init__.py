"""From people's files and arrays to checked trajectories.

A format's reader lists `Variable`s without loading them. `runs` splits them into runs, `selection`
picks each run's fields, inputs and coordinates, and `record` checks them and puts them in order.
What the user states comes in as `Hints`; every inference is appended to a list of notes, with the
option that overrides it.
"""
