"""Copies finished results out of the work folder: python -m ... STAGED RESULTS OUTPUT...

Snakemake deletes a rule's outputs before it runs the rule. So the rules write to a staging folder,
and what the user sees changes only here, once all of it is whole.
"""

import json
import shutil
import sys
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

from identbench.errors import InputError
from identbench.files import atomic, checksum, write_text

WRITTEN = ".written.json"  # in a folder whose files vary: the checksums of those that we wrote


def unpublished(staged: Path, results: Path, outputs: Iterable[str]) -> dict[Path, Path]:
    """The staged files that differ from their published copies, with the places of those."""
    files = [file for output in outputs for file in _files(Path(output))]
    places = {file: results / file.relative_to(staged) for file in files}
    return {file: place for file, place in places.items() if checksum(file) != checksum(place)}


def publish(staged: Path, results: Path, outputs: list[str]) -> None:
    with ExitStack() as copies:  # on a full disk, no file is replaced
        for file, place in unpublished(staged, results, outputs).items():
            shutil.copyfile(file, copies.enter_context(atomic(place)))
    for folder in filter(Path.is_dir, map(Path, outputs)):
        _retire(folder, results / folder.relative_to(staged))


def _retire(staged: Path, published: Path) -> None:
    """Deletes what we wrote there earlier and no longer write, unless it has been edited since."""
    written = {str(file.relative_to(staged)): checksum(file) for file in _files(staged)}
    earlier = {}
    with suppress(OSError, ValueError, TypeError):
        earlier = dict(json.loads((published / WRITTEN).read_bytes()))
    for file in _files(published):
        name = str(file.relative_to(published))
        if name not in written and checksum(file) == earlier.get(name):
            file.unlink()
    write_text(published / WRITTEN, json.dumps(written, indent=0, sort_keys=True) + "\n")


def _files(output: Path) -> list[Path]:
    found = output.rglob("[!.]*") if output.is_dir() else [output]
    return [path for path in found if path.is_file()]


if __name__ == "__main__":
    try:
        publish(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
    except InputError as error:
        sys.exit(f"identbench: {error}")
