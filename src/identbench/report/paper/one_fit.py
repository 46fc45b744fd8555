"""Figure 2: the steps of one real S-IDENT fit."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from identbench.equations import load_pde
from identbench.plugins import load
from identbench.report.paper.job import PaperJob
from identbench.report.style import BLACK, BLUE, GREY, RED, new_figure
from identbench.seeds import method_seed
from identbench.terms import Equation

# On Burgers and KdV, trimming mostly leaves too few candidates for any RR score.
PDE, NSR = "harry-dym", 0.01
TERMS_SHOWN = 12
BELOW = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.19), "handlelength": 1.8}
CHOSEN = {"color": RED, "alpha": 0.15, "linewidth": 0}

Candidates = list[dict[str, Any]]


def in_math(term: str) -> str:
    counted = re.sub(r"x{4,}", lambda run: f"{len(run[0])}x", term)  # u_xxxxx becomes u_5x
    return re.sub(r"_(\w+)", r"_{\1}", counted).replace("*", r"\,")


def equation_in_math(equation: Equation) -> str:
    terms = [rf"{value:+#.3g}\,{in_math(term)}" for term, value in list(equation.items())[:4]]
    more = r"+\ldots" if len(equation) > len(terms) else ""
    return f"$u_t = {''.join(terms).removeprefix('+') or 0}{more}$"


def draw_windows(axes: Axes, steps: dict[str, Any]) -> None:
    for (axis, curve), colour, line in zip(
        steps["sure"].items(), [BLUE, RED], ["--", "-"], strict=True
    ):
        window = steps["windows"][axis]
        look: dict[str, Any] = {
            "marker": "o",
            "markevery": [curve["windows"].index(window)],
            "clip_on": False,
        }
        label = f"Along ${axis}$: least at {window}"
        risks = np.array(curve["risks"]) / curve["risks"][0]
        axes.plot(curve["windows"], risks, line, color=colour, label=label, **look)
    axes.set(title="(a) SURE picks the windows", xlabel="Window (points)")
    axes.set_ylabel("SURE, relative to its first value")
    axes.legend(**BELOW)


def draw_candidates(axes: Axes, candidates: Candidates) -> None:
    """Terms that outlive trimming somewhere come first, in the order in which they appear."""
    met = [term for stage in ("trimmed", "pursued") for one in candidates for term in one[stage]]
    terms = list(dict.fromkeys(met))[:TERMS_SHOWN]
    for kept, label, colour in [(True, "Kept", BLACK), (False, "Trimmed", "white")]:
        places = [
            (one["sparsity"], row)
            for one in candidates
            for row, term in enumerate(terms)
            if term in one["pursued"] and (term in one["trimmed"]) == kept
        ]
        x, y = np.reshape(places, (-1, 2)).T
        axes.scatter(x, y, 11, colour, edgecolors=BLACK, linewidths=0.5, label=label, zorder=3)
    axes.set_yticks(range(len(terms)), [f"${in_math(term)}$" for term in terms])
    axes.set(title="(b) Pursuit and trimming", ylim=(len(terms) - 0.4, -0.6))
    axes.set_ylabel(f"Term ({len(terms)} of the {len(set(met))} tried)")
    axes.grid(axis="y")


def draw_scores(axes: Axes, candidates: Candidates, rho: float) -> None:
    sparsities, residuals = ([one[key] for one in candidates] for key in ("sparsity", "residual"))
    scored = [(one["sparsity"], one["score"]) for one in candidates if one["score"] is not None]
    axes.plot(sparsities, residuals, ".-", color=GREY, label="Relative squared residual")
    axes.plot(*np.reshape(scored, (-1, 2)).T, "D", color=BLUE, label="RR score", zorder=3)
    axes.axhline(rho, color=BLUE, linestyle=":", label=f"Threshold ρ = {rho:g}")
    # A score is negative where a later candidate fits worse.
    axes.set_yscale("symlog", linthresh=rho / 5, linscale=0.5)
    values = [*residuals, *(score for _, score in scored)]
    axes.set_ylim(2 * min(-rho / 10, *values), 2 * max(rho, *values))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(title="(c) RR picks a candidate", ylabel="Residual or score")
    axes.legend(**BELOW)


def make(job: PaperJob) -> None:
    pde = load_pde(PDE)
    problem = job.first_trial(PDE, NSR).pose(pde.dictionary("S"))
    found = load("methods", "s-ident").fit(problem, np.random.default_rng(method_seed(job.seed, 0)))
    steps = found.details["fields"]["u"]
    candidates = steps["candidates"]
    chosen = next(one["sparsity"] for one in candidates if one["chosen"])

    figure = new_figure(3.5)
    windows, pursuit, scores = figure.subplots(1, 3, width_ratios=[1, 1.15, 1.15])
    draw_windows(windows, steps)
    draw_candidates(pursuit, candidates)
    draw_scores(scores, candidates, found.details["rho"])
    for axes in (pursuit, scores):
        axes.axvspan(chosen - 0.5, chosen + 0.5, label="Chosen", **CHOSEN)
        axes.set(xlim=(0.3, len(candidates) + 0.7), xticks=[1, *range(5, len(candidates) + 1, 5)])
        axes.set_xlabel("Terms before trimming")
    pursuit.legend(**BELOW)
    answer, truth = equation_in_math(found.equations["u"]), equation_in_math(pde.truth["u"])
    figure.suptitle(f"Found: {answer}          True: {truth}")
    job.figure(2, figure)
