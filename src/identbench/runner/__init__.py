"""One fit in a process of its own."""
