"""Tables 1 and 2: the sizes of the dictionaries, and how the methods are built."""

import re

import pandas as pd

from identbench.adapters import TRAITS, Adapter, adapters
from identbench.dictionary import Dictionary
from identbench.report.paper.job import PaperJob
from identbench.report.tables import Row, Section, Table, TableCell

ORDERS = [(4, 3), (6, 4), (6, 6)]
FORMULAS = {
    "S": TableCell("C(q + N·C(p + D, D), q)", latex=r"$C(q + N\,C(p + D, D),\,q)$"),
    "W": TableCell(
        "1 + (C(q + N, N) − 1)·C(p + D, D)", latex=r"$1 + (C(q + N, N) - 1)\,C(p + D, D)$"
    ),
}
# As He and Kang print them, by kind and by D = N.
PRINTED = {
    ("S", 1): [56, 330, 1716],
    ("W", 1): [16, 29, 43],
    ("S", 2): [5456, 487635, 61474519],
    ("W", 2): [121, 365, 729],
}

IN_THE_PAPER = [
    *("sindy-pde", "ident", "robust-ident", "mtee", "gp-ident", "s-ident"),
    *("weak-ident", "wg-ident", "weak-sindy"),
]
ABBREVIATIONS = {
    "AIC": "Akaike information criterion",
    "BIC": "Bayesian information criterion",
    "CEE": "cross-validation estimation error",
    "GPSP": "group projected Subspace Pursuit",
    "MLS": "moving least squares",
    "MSTLS": "modified sequentially thresholded least squares",
    "MTEE": "multi-shooting time evolution error",
    "RR": "reduction in residual",
    "SDD": "successively denoised differentiation",
    "SGTR": "sequential grouped threshold ridge regression",
    "SG": "Savitzky–Golay",
    "SP": "Subspace Pursuit",
    "STRidge": "sequentially thresholded ridge regression",
    "STLSQ": "sequentially thresholded least squares",
    "SURE": "Stein's unbiased risk estimate",
    "TEE": "time evolution error",
}


def dictionary_sizes() -> Table:
    rows: list[Row | Section] = []
    numbers, notes = [], []
    for n in (1, 2):
        rows.append(Section(f"D = {n}, N = {n}"))
        for kind, formula in FORMULAS.items():
            sizes = [Dictionary(kind, p, q, tuple("uv"[:n]), n).size for p, q in ORDERS]
            pairs = list(zip(sizes, PRINTED[kind, n], strict=True))
            shown = [f"{size:,}" if size == printed else f"{size:,}†" for size, printed in pairs]
            rows.append([f"Type-{kind}", formula, *shown])
            numbers += [(kind, n, n, *pq, *pair) for pq, pair in zip(ORDERS, pairs, strict=True)]
            if wrong := [f"{printed:,}" for size, printed in pairs if size != printed]:
                notes.append(
                    f"† Erratum: the paper prints {', '.join(wrong)}, which its own formula does "
                    "not give."
                )
    header = ["Dictionary", "Size", *(f"(p, q) = ({p}, {q})" for p, q in ORDERS)]
    columns = ["type", "dimensions", "fields", "p", "q", "terms", "terms_in_paper"]
    return Table(header, rows, pd.DataFrame(numbers, columns=columns), 2, notes)


def method_row(adapter: Adapter, namesakes: bool) -> list[str]:
    label = f"{adapter.label} [{adapter.name}]" if namesakes else adapter.label
    if adapter.fault:
        return [label, *["–"] * (len(TRAITS) + 1), f"Unusable: {adapter.fault}"]
    traits = [adapter.traits.get(trait, "–") for trait in TRAITS]
    status = "Implemented" if adapter.name in IN_THE_PAPER else "Not in the paper"
    if adapter.reconstruction:
        status = "Reconstruction"
    return [label, ", ".join(adapter.dictionaries), *traits, status]


def methods() -> Table:
    found = adapters()
    labels = [adapter.label for adapter in found.values()]
    names = sorted(found, key=lambda name: [*IN_THE_PAPER, name].index(name))
    rows = [method_row(found[name], labels.count(found[name].label) > 1) for name in names]
    header = ["Method", "Type", *map(str.capitalize, TRAITS), "Status"]
    words = set(re.findall(r"\w+", " ".join(cell for row in rows for cell in row[1:])))
    key = "; ".join(f"{short}: {long}" for short, long in ABBREVIATIONS.items() if short in words)
    return Table(header, rows, text_columns=len(header), notes=[f"{key}."])


def tables() -> dict[int, Table]:
    """Tables 1 and 2 by number."""
    return {1: dictionary_sizes(), 2: methods()}


def make(job: PaperJob) -> None:
    for number, table in tables().items():
        job.table(number, table)
