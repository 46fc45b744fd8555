"""Somebody else's text, made safe to store and to print."""

LONGEST_TEXT = 500


def one_line(text: object, width: int | None = LONGEST_TEXT) -> str:
    """Without line breaks, with ? for each control character, and cut to `width` unless None."""
    words = " ".join(str(text).split())
    if width is not None and len(words) > width:
        words = words[: width - 1].rstrip() + "…"
    return "".join(letter if letter.isprintable() else "?" for letter in words)
