"""`identbench list`: the plug-ins of the package and of the working directory.

It runs none of the working directory's files, which may be unrelated to identbench.
"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

from identbench.adapters import literals, read_adapter
from identbench.errors import InputError, describe
from identbench.plugins import discover, load_file, shown_if_local
from identbench.text import one_line

Rows = Iterator[tuple[str, str]]  # names, and what they stand for


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> int:
    for title, kind, bundled in (
        ("Methods", "methods", _method),
        ("Equations", "pdes", _equation),
        ("Noises", "noises", _noise),
        ("Metrics", "metrics", _metric),
    ):
        print(title)
        for name, text in _rows(kind, bundled):
            print(f"  {name:<22} {one_line(text)}")
    return 0


def _rows(kind: str, bundled: Callable[[str, Path], Rows]) -> Rows:
    try:
        files = discover(kind)
    except InputError as error:
        files = discover(kind, local=False)
        yield f"{kind}/", f"unusable: {error}"
    for name, path in files.items():
        try:
            if file := shown_if_local(path):
                yield name, f"{_local(kind, name, path)}  [{file}]"
            else:
                yield from bundled(name, path)
        except InputError as error:
            yield name, str(error)


def _local(kind: str, name: str, path: Path) -> str:
    if kind == "methods":
        return next(_method(name, path))[1]
    try:
        return str(literals(path, {"LABEL": "no LABEL"})["LABEL"])
    except ValueError:
        return "a computed LABEL"
    except (SyntaxError, TypeError, OSError) as error:
        return f"unusable: {describe(error)}"


def _method(name: str, path: Path) -> Rows:
    adapter = read_adapter(name, path)
    kinds = " and ".join(f"Type-{kind}" for kind in adapter.dictionaries)
    if adapter.reconstruction:
        kinds += ", a reconstruction"
    if adapter.own_environment:
        kinds += ", in its own environment"
    yield name, f"unusable: {adapter.fault}" if adapter.fault else f"{adapter.label} ({kinds})"


def _equation(name: str, path: Path) -> Rows:
    from identbench.equations import load_pde
    from identbench.found import Found

    pde = load_pde(name)
    text = pde.label if pde.drawn else str(Found(pde.truth)).replace("\n", ", ")
    if varying := [term for terms in pde.variation.values() for term in terms]:
        text += f", with a varying factor on {', '.join(varying)}"
    yield name, text


def _noise(name: str, path: Path) -> Rows:
    from identbench.noise import noise_family

    for kind, noise in noise_family(name).items():
        yield kind, f"{noise.label}, usually at {100 * noise.usual_level:g}%"


def _metric(name: str, path: Path) -> Rows:
    yield name.replace("-", "_"), getattr(load_file(path), "LABEL", name)
