"""Tables of mean scores and exact recovery, with a column for every metric in the trials."""

from collections.abc import Callable, Mapping, Sequence
from math import isfinite, nan
from typing import Any

import pandas as pd

from identbench.analysis.phrases import level
from identbench.analysis.statistics import FAILED, attempted, wilson
from identbench.report.cases import Case, mishaps
from identbench.report.tables import Row, Section, Table, TableCell
from identbench.scoring import load_metrics

_FIRST = ["tpr", "ppv", "e_in", "e_out", "r2"]  # the paper's order
_LATEX = {"e_in": r"$E_\mathrm{in}$ (\%)", "e_out": r"$E_\mathrm{out}$ (\%)", "r2": "$R^2$"}
_BEST: dict[str, Callable] = {"tpr": max, "ppv": max, "e_in": min, "e_out": min, "exact": max}
_KEYS = ["pde", "dictionary", "convention", "nsr", "method", "variant"]
_COUNTS = ["trials", "recovered", "failed", "unsupported", "exact", "exact_low", "exact_high"]

Summary = dict[str, Any]


def score_table(
    sections: Sequence[Case], metrics: Sequence[str], variants: Mapping[str, str] | None = None
) -> Table:
    """A row per noise level. With `variants`, names by variant, a row for each, the best bold."""
    metrics = [name for name in _FIRST if name in metrics] + sorted(set(metrics) - set(_FIRST))
    labels = {name: metric.label for name, metric in load_metrics().items()}
    header: Row = [
        "NSR",
        *(["Strategy"] if variants else []),
        *(TableCell(labels.get(name, name), latex=_LATEX.get(name, "")) for name in metrics),
        "Recovery (%)",
        "95% interval",
        "Trials",
    ]
    rows: list[Row | Section] = []
    summaries: list[Summary] = []
    for case in sections:
        rows.append(Section(case.title))
        for nsr, fits in case.rows.groupby("nsr"):
            groups = sorted(fits.groupby(["method", "variant"]), key=lambda g: _rank(g, variants))
            rivals = [_summary(group, metrics) for _, group in groups]
            for (_, group), own in zip(groups, rivals, strict=True):
                name = [variants.get(own["variant"], own["variant"])] if variants else []
                scores = _cells(own, rivals, metrics)
                rows.append([level(nsr), *name, *scores, _trials(group)])
            summaries += rivals
    columns = [*_KEYS, *(f"{m}_{s}" for m in metrics for s in ("mean", "std")), *_COUNTS]
    return Table(header, rows, pd.DataFrame(summaries, columns=columns), 2 if variants else 1)


def _rank(group: tuple, variants: Mapping[str, str] | None) -> int:
    (_, variant), _ = group
    return [*(variants or []), variant].index(variant)


def _summary(rows: pd.DataFrame, metrics: Sequence[str]) -> Summary:
    tried = attempted(rows)
    count, recovered = len(tried), int(tried["exact"].astype(bool).sum())
    rate, low, high = (recovered / count, *wilson(recovered, count)) if count else (nan, nan, nan)
    summary = {
        **rows.iloc[0][_KEYS].to_dict(),
        "trials": count,
        "recovered": recovered,
        "failed": int(rows["status"].isin(FAILED).sum()),
        "unsupported": len(rows) - count,
        "exact": 100 * rate,
        "exact_low": 100 * float(low),
        "exact_high": 100 * float(high),
    }
    for name in metrics:
        values = tried[name].astype(float)
        summary[f"{name}_mean"] = values.mean()
        summary[f"{name}_std"] = values.std(ddof=0)  # as in the paper
    return summary


def _cells(own: Summary, rivals: Sequence[Summary], metrics: Sequence[str]) -> list[TableCell]:
    def is_best(name: str, column: str) -> bool:
        shown = [round(rival[column], 3) for rival in rivals if isfinite(rival[column])]
        return name in _BEST and len(shown) > 1 and round(own[column], 3) == _BEST[name](shown)

    if not own["trials"]:
        return [TableCell("–")] * (len(metrics) + 2)
    return [
        *(
            TableCell(_mean_and_spread(own, name), is_best(name, f"{name}_mean"))
            for name in metrics
        ),
        TableCell(f"{own['exact']:.0f}", is_best("exact", "exact")),
        TableCell(f"{own['exact_low']:.0f}–{own['exact_high']:.0f}"),
    ]


def _mean_and_spread(summary: Summary, metric: str) -> str:
    mean, spread = summary[f"{metric}_mean"], summary[f"{metric}_std"]
    if pd.isna(mean):
        return "–"
    return f"{_number(mean)} ± {_number(spread)}" if summary["trials"] > 1 else _number(mean)


def _number(value: float) -> str:
    return f"{value:.3f}" if abs(value) < 1e4 else f"{value:.2e}"


def _trials(rows: pd.DataFrame) -> str:
    return mishaps(rows) or str(len(rows))
