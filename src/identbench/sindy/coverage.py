"""What a method says when its own library holds only a part of the dictionary."""

from identbench.dictionary import Dictionary


def partial_search(dictionary: Dictionary, searched: int) -> list[str]:
    """A warning, unless all the terms were searched."""
    if searched == dictionary.size:
        return []
    return [
        f"only {searched} of the {dictionary.size:,} terms of {dictionary} were searched; "
        "this method has no product of two derivatives, such as u_x^2"
    ]
