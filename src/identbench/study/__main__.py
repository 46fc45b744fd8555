"""Runs one job of the workflow: python -m identbench.study STEP PLAN OUTPUT."""

import hashlib
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from identbench.errors import InputError
from identbench.study import store


def main(step: str, plan_file: str, output: str) -> None:
    plan = store.read_json(Path(plan_file))
    if step in ("score-paper", "score"):
        from identbench.study.score import write_table

        write_table(plan, Path(output), paper_only=step == "score-paper")
    elif step == "provenance":
        from identbench.study.provenance import write_provenance

        write_provenance(plan, Path(output))
    elif step == "fingerprints":
        from identbench.study.fingerprints import write_fingerprints

        write_fingerprints(plan, Path(output))
    else:
        job = plan["jobs"][output]
        content = import_module(f"identbench.study.{step}").run(job)
        _require_unchanged(job)
        store.write_bytes(Path(output), content, compress=step != "generate")


def _require_unchanged(job: dict[str, Any]) -> None:
    """The output's name vouches for the code as it was when the run began."""
    for file, checksum in job["sources"].items():
        content = Path(file).read_bytes() if Path(file).is_file() else b""
        if hashlib.sha256(content).hexdigest() != checksum:
            raise InputError(f"{file} was edited during the run; run again")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except InputError as error:
        sys.exit(f"identbench: {error}")
