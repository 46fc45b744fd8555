"""From people's files and arrays to a checked trajectory.

A format's reader lists `Variable`s without loading them. `selection` picks the fields and their
coordinates, and `record` checks them and puts them on an even grid. What the user states comes
in as `Hints`; every inference is appended to a list of notes, with the option that overrides it.
"""
