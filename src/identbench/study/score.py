"""Step 4: scores the fits, and writes them as the table of trials."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from identbench.errors import InputError, describe
from identbench.files import atomic
from identbench.scoring import Metric, load_metrics
from identbench.study import store
from identbench.study.trials import COLUMNS, FORMAT_VERSION
from identbench.terms import Equations

_KEY = ["method", "variant", "dictionary", "pde", "convention", "nsr", "trial"]
_AS_JSON = ("parameters", "equations", "standard_errors", "warnings", "sigma")
_DIGITS = 6  # of a stored coefficient; models with hundreds of terms make up most of the file


def write_table(plan: dict[str, Any], fit_files: list[str], output: Path) -> None:
    metrics = load_metrics()
    if taken := sorted(metrics.keys() & COLUMNS.keys()):
        raise InputError(f"the table of trials has its own column {taken[0]}; rename that metric")
    rows = [row for file in fit_files for row in _rows(file, plan["jobs"][file], metrics)]
    table = pd.DataFrame(rows, columns=[*COLUMNS, *metrics]).astype(COLUMNS)
    with atomic(output) as part:
        table.sort_values(_KEY).to_parquet(
            part, index=False, compression="zstd", compression_level=15, write_page_checksum=True
        )


def _rows(file: str, job: dict[str, Any], metrics: dict[str, Metric]) -> list[dict[str, Any]]:
    rows = []
    for fit in store.read_json(Path(file))["rows"]:
        index = fit["cell"]
        row = {**job, **job["cells"][index], **job["notes"][index], **fit}
        row |= {"format_version": FORMAT_VERSION, "expressible": fit["truth"] is not None}
        row["equations"] = _rounded(fit["equations"])
        # A fit without an answer is scored as the empty model.
        scores = _scores(metrics, row["equations"], fit["truth"] or job["truth"], fit["r2"])
        rows.append(row | {key: json.dumps(row[key]) for key in _AS_JSON} | scores)
    return rows


def _rounded(equations: Equations) -> Equations:
    return {
        field: {term: float(f"{value:.{_DIGITS}g}") for term, value in side.items()}
        for field, side in equations.items()
    }


def _scores(metrics: dict[str, Metric], *comparison: Any) -> dict[str, float | bool]:
    scores = {}
    for name, metric in metrics.items():
        try:
            scores[name] = metric(*comparison)
        except Exception as error:
            raise InputError(
                f"the metric {name} failed on the model {comparison[0]}: {describe(error)}"
            ) from error
    return scores
