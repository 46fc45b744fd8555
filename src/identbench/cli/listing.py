"""`identbench list`: the plug-ins of the package and of the working directory."""

import argparse
from collections.abc import Iterator

from identbench.adapters import adapters
from identbench.errors import InputError
from identbench.plugins import discover
from identbench.text import one_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> int:
    parts = {"Methods": _methods, "Equations": _equations, "Noises": _noises, "Metrics": _metrics}
    for title, rows in parts.items():
        print(title)
        for name, text in rows():
            print(f"  {name:<22} {one_line(text)}")
    return 0


def _methods() -> Iterator[tuple[str, str]]:
    for name, adapter in adapters().items():
        kinds = " and ".join(f"Type-{kind}" for kind in adapter.dictionaries)
        yield name, f"unusable: {adapter.fault}" if adapter.fault else f"{adapter.label} ({kinds})"


def _equations() -> Iterator[tuple[str, str]]:
    from identbench.equations import load_pde
    from identbench.found import Found

    for name in discover("pdes"):
        try:
            yield name, str(Found(load_pde(name).truth)).replace("\n", ", ")
        except InputError as error:
            yield name, str(error)


def _noises() -> Iterator[tuple[str, str]]:
    from identbench.noise import noise_family

    for name in discover("noises"):
        try:
            for kind, noise in noise_family(name).items():
                yield kind, f"{noise.label}, usually at {100 * noise.usual_level:g}%"
        except InputError as error:
            yield name, str(error)


def _metrics() -> Iterator[tuple[str, str]]:
    from identbench.scoring import load_metrics

    return ((name, metric.label) for name, metric in load_metrics().items())
