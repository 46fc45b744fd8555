"""What a table of trials was made with, and which of its fits gave no answer."""

import json
import os
import platform
import subprocess
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

from identbench.edition import EDITION
from identbench.files import write_text
from identbench.plugins import HOME
from identbench.study import store
from identbench.study.choices import TUNED
from identbench.study.config import resolve
from identbench.study.design import Study
from identbench.study.jobs import Cell, Plan

_LIBRARIES = "identbench numpy scipy pysindy scikit-learn pandas matplotlib seaborn snakemake"


def write_provenance(plan: Plan, output: Path) -> None:
    """`fits` counts the whole table. `earlier_runs` made the rows kept, this run the others."""
    fits, kept = _fits(plan), plan.kept
    jobs = [job for file, job in plan.fits.items() if file in fits]
    hours = {file: stored["cpu_seconds"] / 3600 for file, stored in fits.items()}
    record = {
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "edition": EDITION,
        "commit": _git("rev-parse", "HEAD"),
        "dirty": bool(_git("status", "--porcelain", "--", ".", ":!results")),
        "python": platform.python_version(),
        "versions": {name: version(name) for name in _LIBRARIES.split()},
        "hardware": hardware(),
        "fits": Counter(row["status"] for stored in fits.values() for row in stored["rows"])
        + Counter(kept.statuses if kept else {}),
        "methods": sorted({job.adapter.name for job in jobs}),
        "cpu_hours": {
            "paper": round(sum(hours[file] for file in plan.paper), 3),
            "total": round(sum(hours.values()), 3),
        },
        "environments": {job.adapter.name: job.environment for job in jobs if job.environment},
        "submissions": {j.adapter.name: j.submission.about for j in jobs if j.submission},
        "earlier_runs": kept.runs if kept else [],
        "config": plan.config,
    }
    write_text(output, json.dumps(record, indent=2) + "\n")


def hardware() -> dict[str, Any]:
    return {
        "cpu": _processor(),
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
    }


def summary(plan: Plan, most: int = 3) -> str:
    """The count of fits by status, then each method's faults and refusals, with `most` reasons."""
    statuses: Counter[str] = Counter()
    reasons: dict[tuple[str, str], Counter[str]] = {}
    jobs, untuned = plan.fits, set()
    for file, stored in _fits(plan).items():
        for row in stored["rows"]:
            statuses[row["status"]] += 1
            asked = jobs[file].cells[row["cell"]]
            if row["expressible"] and asked.cell.variant == TUNED and not asked.tuned:
                untuned.add(asked.cell)
            if row["status"] != "ok" and row["expressible"]:
                key = (jobs[file].adapter.name, row["status"])
                reasons.setdefault(key, Counter())[row["reason"]] += 1
    lines = [f"{statuses.total():,} fits: " + ", ".join(f"{n:,} {s}" for s, n in statuses.items())]
    if plan.kept:
        lines[0] = lines[0].removesuffix(": ")
        lines[0] += f"; {sum(plan.kept.statuses.values()):,} published rows kept"
    for (method, status), counts in sorted(reasons.items()):
        lines.append(f"  {method}: {counts.total():,} {status}")
        lines += [f"    {n:,} × {reason}" for reason, n in counts.most_common(most)]
        if len(counts) > most:
            lines.append(f"    and {len(counts) - most} more reasons, in the table of trials")
    return "\n".join(lines + _still_to_tune(untuned))


def _still_to_tune(cells: set[Cell]) -> list[str]:
    """`tune` meets only the cells of the whole study, and a preset may add others."""
    if not cells or not (cells := cells & Study.of(resolve({})[0]).cells().keys()):
        return []
    methods, equations = sorted({c.method for c in cells}), sorted({c.pde for c in cells})
    return [
        f"Still to tune: {', '.join(methods)} ran untuned on {', '.join(equations)}. Run",
        f"  identbench tune {' '.join(methods)} --equation {' --equation '.join(equations)}",
    ]


def _fits(plan: Plan) -> dict[str, Any]:
    """Those that have been computed: the target `paper` leaves the others out."""
    files = [file for file in plan.fits if Path(file).exists()]
    return {file: store.read_json(Path(file)) for file in files}


def _git(*arguments: str) -> str | None:
    if (HOME / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.check_output(["git", *arguments], cwd=HOME, text=True).strip()
    return None


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or "unknown"
