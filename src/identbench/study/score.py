"""Step 4: scores the fits, and writes them as the table of trials."""

import json
from functools import cache
from math import nan
from pathlib import Path
from typing import Any

import pandas as pd

from identbench.equations import load_pde
from identbench.errors import InputError, describe
from identbench.files import atomic
from identbench.scoring import Metric, load_metrics
from identbench.study import store
from identbench.study.trials import COLUMNS, FORMAT_VERSION
from identbench.terms import Equations

_KEY = ["method", "variant", "dictionary", "pde", "convention", "nsr", "trial"]
_AS_JSON = ("parameters", "equations", "standard_errors", "warnings", "sigma")
_DIGITS = 6  # of a stored coefficient; models with hundreds of terms make up most of the file


def write_table(plan: dict[str, Any], output: Path, *, paper_only: bool) -> None:
    fit_files = plan["fits"]["paper"] + ([] if paper_only else plan["fits"]["beyond"])
    metrics = load_metrics()
    if taken := sorted(metrics.keys() & COLUMNS.keys()):
        raise InputError(f"the table of trials has its own column {taken[0]}; rename that metric")
    rows = [row for file in fit_files for row in _rows(file, plan["jobs"][file], metrics)]
    table = pd.DataFrame(rows, columns=[*COLUMNS, *metrics]).astype(COLUMNS)
    if "kept" in plan:
        kept = pd.read_parquet(plan["kept"]["file"], page_checksum_verification=True)
        table = _joined(kept[kept["in_paper"]] if paper_only else kept, table, metrics)
    with atomic(output) as part:
        table.sort_values(_KEY).to_parquet(
            part, index=False, compression="zstd", compression_level=15, write_page_checksum=True
        )


def _joined(kept: pd.DataFrame, new: pd.DataFrame, metrics: dict[str, Metric]) -> pd.DataFrame:
    """A metric that is newer than the kept rows scores what they store."""
    added = {name: metric for name, metric in metrics.items() if name not in kept}
    if added:
        scores = [_scores(added, *_comparison(row)) for row in kept.to_dict("records")]
        kept = kept.join(pd.DataFrame(scores, kept.index, list(added)))
    parts = [part[new.columns] for part in (kept, new) if len(part)]
    return pd.concat(parts).drop_duplicates(_KEY, keep="last") if parts else new


def _comparison(row: dict[str, Any]) -> tuple[Equations, Equations, dict[str, float]]:
    """The table holds only the mean of R² over the fields."""
    truth = _truth(row["pde"], row["dictionary"])
    return json.loads(row["equations"]), truth, dict.fromkeys(truth, row.get("r2", nan))


@cache
def _truth(pde: str, dictionary: str) -> Equations:
    equation = load_pde(pde)
    return equation.clean(0).pose(dictionary).dictionary.express(equation.truth) or equation.truth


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
