"""The two ways in which identbench says no."""


class InputError(ValueError):
    """Bad data, options or configuration. The message names the cause and the remedy."""


class Unsupported(Exception):
    """Raised by a method to decline a problem, with the reason. It is not a failure."""


def describe(error: BaseException) -> str:
    """One line for an error raised by somebody else's code."""
    return " ".join(f"{type(error).__name__}: {error}".split())
