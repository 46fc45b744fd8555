"""What a paper cites: the package's version, and the edition of its problems and scoring."""

from importlib.metadata import version

EDITION = "2026.1"  # changes when a track's problems or the scoring do


def release() -> str:
    """Such as "identbench 0.2.0, edition 2026.1"."""
    return f"identbench {version('identbench')}, edition {EDITION}"


def bibtex() -> str:
    return (
        f"@misc{{identbench-{EDITION},\n"
        "  author = {{The identbench contributors}},\n"
        "  title = {{identbench}: a reproducible benchmark of methods that find a {PDE} from one "
        "noisy trajectory},\n"
        f"  year = {{{EDITION.partition('.')[0]}}},\n"
        f"  note = {{Version {version('identbench')}, edition {EDITION}}}\n"
        "}\n"
    )
