"""A module for each format, from a path to the `Variable`s that the file holds."""
