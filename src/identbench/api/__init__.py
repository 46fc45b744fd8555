"""From a user's data to its equation, for Python and the command line alike."""
