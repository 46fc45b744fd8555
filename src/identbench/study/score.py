"""Step 4: scores the fits, and writes them as the table of trials."""

import json
import sys
from functools import cache
from math import nan
from pathlib import Path
from typing import Any

import pandas as pd

from identbench.errors import InputError, describe
from identbench.files import atomic
from identbench.found import Found
from identbench.scoring import Comparison, Metric, compare, load_metrics
from identbench.study import store
from identbench.study.design import asking_for
from identbench.study.jobs import FitJob, Plan
from identbench.study.trials import COLUMNS, DATA, FORMAT_VERSION
from identbench.text import one_line
from identbench.trial import Trial

_KEY = ["method", "variant", "dictionary", *DATA]
_AS_JSON = ("parameters", "equations", "profiles", "standard_errors", "warnings", "sigma")


def write_table(
    plan: Plan, output: Path, *, paper_only: bool, about: dict[str, Any] | None = None
) -> None:
    """`about` becomes the table's `attrs`."""
    jobs = {f: job for f, job in plan.fits.items() if f in plan.paper or not paper_only}
    metrics = load_metrics()
    if taken := sorted(metrics.keys() & COLUMNS.keys()):
        raise InputError(f"the table of trials has its own column {taken[0]}; rename that metric")
    rows = [row for file, job in jobs.items() for row in _rows(file, job, metrics)]
    table = pd.DataFrame(rows, columns=[*COLUMNS, *metrics]).astype(COLUMNS)
    if plan.kept:
        kept = pd.read_parquet(plan.kept.file, page_checksum_verification=True)
        table = _joined(kept[kept["in_paper"]] if paper_only else kept, table, metrics)
    table.attrs = about or {}
    with atomic(output) as part:
        table.sort_values(_KEY).to_parquet(
            part, index=False, compression="zstd", compression_level=15, write_page_checksum=True
        )


def _joined(kept: pd.DataFrame, new: pd.DataFrame, metrics: dict[str, Metric]) -> pd.DataFrame:
    """A metric that is newer than the kept rows scores what they store."""
    _warn_of_other_data(kept, new)
    added = {name: metric for name, metric in metrics.items() if name not in kept}
    if added:
        scores = [_scores(added, _comparisons(row)) for row in kept.to_dict("records")]
        kept = kept.join(pd.DataFrame(scores, kept.index, list(added)))
    parts = [part[new.columns] for part in (kept, new) if len(part)]
    return pd.concat(parts).drop_duplicates(_KEY, keep="last") if parts else new


def _warn_of_other_data(kept: pd.DataFrame, new: pd.DataFrame) -> None:
    pairs = kept.merge(new.drop_duplicates(DATA), on=DATA, suffixes=("", "_now"))
    other = pairs[pairs["checksum"] != pairs["checksum_now"]]
    if len(other):
        print(
            f"identbench: warning: {len(other):,} kept rows met other data than the new fits, on "
            f"{', '.join(sorted(set(other['pde'])))}. Another machine's round-off does that. If an "
            "equation or a noise has changed, refit every method.",
            file=sys.stderr,
        )


def _comparisons(row: dict[str, Any]) -> list[Comparison]:
    """The table holds only the mean of R² over the fields."""
    r2 = row.get("r2", nan)
    if profiles := json.loads(row["profiles"]):
        return [Comparison(**stored, r2=r2) for stored in profiles.values()]
    truth = _truth(row["pde"], row["dictionary"])
    found = Found(json.loads(row["equations"]), dict.fromkeys(truth.equations, r2))
    return list(compare(found, truth).values())


@cache
def _truth(pde: str, dictionary: str) -> Found:
    trial = Trial.draw(pde, 0, seed=0, dictionary=dictionary)
    return trial.truth or Found(trial.pde.truth)


def _rows(file: str, job: FitJob, metrics: dict[str, Metric]) -> list[dict[str, Any]]:
    rows = []
    for fit in store.read_json(Path(file))["rows"]:
        asked, compared = job.cells[fit["cell"]], fit["comparisons"]
        row = {
            **asked.cell._asdict(),
            **fit,
            "format_version": FORMAT_VERSION,
            "seed": job.seed,
            "experiments": asking_for(fit["trial"], asked.experiments),
            "label": one_line(job.adapter.label),
            "parameters": asked.parameters,
            "tuned": asked.tuned,
        }
        row["profiles"] = {
            key: {part: stored[part] for part in ("found", "truth", "distances", "spreads")}
            for key, stored in compared.items()
            if fit["varies"]
        }
        # A fit without an answer is scored as the empty model.
        scores = _scores(metrics, [Comparison(**stored) for stored in compared.values()])
        rows.append(row | {key: json.dumps(row[key]) for key in _AS_JSON} | scores)
    return rows


def _scores(metrics: dict[str, Metric], comparisons: list[Comparison]) -> dict[str, float | bool]:
    scores = {}
    for name, metric in metrics.items():
        try:
            scores[name] = metric.over(comparisons)
        except Exception as error:
            model = [comparison.found for comparison in comparisons]
            raise InputError(
                f"the metric {name} failed on the model {model}: {describe(error)}"
            ) from error
    return scores
