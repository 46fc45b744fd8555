"""Somebody else's text, made safe to store and to print."""

LONGEST_TEXT = 500


def one_line(text: object, width: int | None = LONGEST_TEXT) -> str:
    """Without line breaks, with ? for each control character, and cut to `width` unless None."""
    words = " ".join(str(text).split())
    if width is not None and len(words) > width:
        words = words[: width - 1].rstrip() + "…"
    return "".join(letter if letter.isprintable() else "?" for letter in words)


def sentence(text: str) -> str:
    """With a full stop, and a capital unless it opens with a symbol such as u or u_x."""
    text = text.strip()
    if not text:
        return ""
    first = text.split()[0]
    if first == "a" or (len(first) > 1 and first.isascii() and first.isalpha()):
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "!", "?")) else f"{text}."
