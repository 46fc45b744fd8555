"""Every published number beside ours, the paper's claims, and what our readings of it do."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from identbench.analysis.agreement import AGREES, DIFFERS, NOT_RUN, TOO_FEW, rate_p, verdict
from identbench.analysis.claims import SUBJECTS, judge_claims
from identbench.analysis.evidence import FAILS, HOLDS
from identbench.analysis.phrases import MISSING, level, p_value, percent, unjudged
from identbench.analysis.statistics import attempted
from identbench.escaping import for_figure
from identbench.files import write_text
from identbench.report.chapters import allen_cahn
from identbench.report.chapters.readings import readings_table
from identbench.report.run import Chapter, Run
from identbench.report.style import BLUE, GREY, RED, legend_below, new_figure, no_trials
from identbench.report.tables import Row, Section, Table, TableCell

GROUPS = {"Table 3": [3], "Tables 4 and 5": [4, 5]}
METRICS = ["exact", "tpr", "ppv", "e_in", "e_out", "r2"]
TITLES = {
    "exact": "Exact recovery (%)",
    "e_in": r"$E_\mathrm{in}$ (%)",
    "e_out": r"$E_\mathrm{out}$ (%)",
}
VERDICTS = [AGREES, DIFFERS, TOO_FEW, NOT_RUN]
LOOKS = {AGREES: ("o", BLUE), DIFFERS: ("x", RED), TOO_FEW: (".", GREY)}

RULE = (
    "A recovery rate agrees unless Fisher's exact test tells it from the paper's at 1%. A mean "
    "agrees unless Welch's test does, after allowing for the paper's rounding. A single clean fit "
    "agrees if it has the same terms, errors within a tenth or 0.05 points, and R² within 0.005."
)


def chapter(run: Run, published: Path, other_starts: pd.DataFrame) -> Chapter:
    """`run` has the trials of the paper's experiments alone, and its equations their starts.

    `other_starts` has the trials of Allen–Cahn from further starts.
    """
    values = compare(pd.read_csv(published), allen_cahn.as_published(run.trials))
    as_printed = compare(pd.read_csv(published), run.trials)
    printed = pd.read_csv(published, dtype=str).assign(
        ours=values["ours"], verdict=values["verdict"]
    )
    write_text(
        run.folder / "reproduction.csv",
        printed.to_csv(index=False, float_format="%.6g", lineterminator="\n"),
    )
    rates = values[values["metric"] == "exact"]
    claims = judge_claims(run.trials, run.pdes)
    readings, readings_findings = readings_table(run, rates[rates["table"] == 3])
    exhibits = [
        run.table("reproduction-counts", _counts(run, values), "How many numbers agree", RULE),
        run.figure(
            "reproduction",
            _figure(run, values),
            "Our numbers against the paper's",
            "Every entry of Tables 3 to 5. On the diagonal the two are equal. A mean with a very "
            "small spread can differ significantly and still lie close to it.",
        ),
        *(
            run.table(
                f"reproduction-rates-{title.lower().replace(' ', '-')}",
                _rates(run, rates[rates["table"].isin(tables)]),
                f"Every recovery rate of {title}",
                "Exact recovery in percent, with the p-value of Fisher's test. Bold is not "
                "reproduced. reproduction.csv has the other metrics too.",
                folded=True,
            )
            for title, tables in GROUPS.items()
        ),
        *(
            run.table(
                f"reproduction-claims-{subject}",
                _claims(own.drop(columns="subject")),
                f"The paper's claims about {SUBJECTS[subject]}, put to our trials",
                "Each claim is paraphrased, and the test that stands for it is ours. “Ahead” is by "
                "a paired sign test at 5%, and “comparable” is within 10 points of mean recovery. "
                "Unless levels are named, figures are means over the noisy ones.",
            )
            for subject, own in claims.groupby("subject")
        ),
        run.table(
            "reproduction-readings",
            readings,
            "What our readings of the paper do to Table 3",
            "Exact recovery in percent (trials). Our S-IDENT departs from the text twice: noise "
            "is scaled by the standard deviation, not the root mean square, and trimming compares "
            "plain coefficients, not weighted by column norms. The columns undo each reading "
            "alone, then both; discard equal candidates, as the paper's prose does and its "
            "algorithm does not; and move the trimming threshold τ from 0.1. Bold differs from "
            "the paper by Fisher's test at 1%, or, on clean data, at all.",
        ),
        run.table(
            "reproduction-allen-cahn",
            allen_cahn.table(values, as_printed, other_starts),
            "What our reading of Allen–Cahn does to Tables 4 and 5",
            allen_cahn.CAPTION,
        ),
    ]
    introduction = (
        "The published numbers are from Tables 3 to 5 of Roy Y. He and Sung Ha Kang, “PDE "
        "Identification Using Noise Adaptive Differentiation in Strong Form (S-IDENT)”. Three of "
        "our readings of that paper contradict its text: its noise, its trimming, and a "
        "coefficient of its Allen–Cahn equation. They are our inferences, chosen by their fit to "
        "these same numbers, so the agreement below is not an independent confirmation."
    )
    findings = [*_agreement(values), *readings_findings, *_standing_claims(claims)]
    return Chapter("What reproduces", exhibits, findings, introduction)


def compare(values: pd.DataFrame, trials: pd.DataFrame) -> pd.DataFrame:
    """The published values with `ours`, our count of `trials`, the `verdict`, and Fisher's `p`."""
    own = attempted(trials[(trials["method"] == "s-ident") & (trials["convention"] == "std")])
    own = own.assign(exact=100.0 * own["exact"].astype(float))
    cells = own.groupby(["pde", "dictionary", "variant", "nsr"]).indices
    found = []
    for value in values.itertuples():
        variant = "default" if value.strategy == "direct" else value.strategy
        rows = cells.get((value.pde, value.dictionary, variant, value.nsr), [])
        ours = own[value.metric].iloc[rows].astype(float).dropna()
        tested = value.metric == "exact" and len(ours) and pd.notna(value.std)
        p = rate_p(value.mean, ours) if tested else np.nan
        found.append(
            (ours.mean(), len(ours), verdict(value.metric, value.mean, value.std, ours), p)
        )
    return values.join(pd.DataFrame(found, values.index, ["ours", "trials", "verdict", "p"]))


def _counts(run: Run, values: pd.DataFrame) -> Table:
    body: list[Row | Section] = []
    for title, tables in GROUPS.items():
        body.append(Section(title))
        for metric in METRICS:
            own = values[values["table"].isin(tables) & (values["metric"] == metric)]
            counts = [str(sum(own["verdict"] == v)) for v in VERDICTS]
            if len(own):
                body.append([run.metrics[metric], str(len(own)), *counts])
    header = ["Metric", "Published", "Agree", "Differ", "Too few trials", "Not run"]
    numbers = values.groupby(["table", "metric", "verdict"]).size().reset_index(name="count")
    return Table(header, body, numbers)


def _rates(run: Run, rates: pd.DataFrame) -> Table:
    body: list[Row | Section] = []
    for number, own in rates.groupby("table"):
        body.append(Section(f"Table {number}"))
        body += [
            [
                run.names.get(rate.pde, rate.pde),
                rate.strategy.capitalize(),
                level(rate.nsr),
                percent(rate.mean),
                percent(rate.ours),
                str(rate.trials),
                MISSING if pd.isna(rate.p) else p_value(rate.p),
                TableCell(rate.verdict, bold=rate.verdict == DIFFERS),
            ]
            for rate in own.itertuples()
        ]
    header = ["Equation", "Strategy", "Noise", "Paper", "Ours", "Our trials", "p", "Verdict"]
    return Table(header, body, rates, text_columns=2)


def _claims(claims: pd.DataFrame) -> Table:
    body: list[Row | Section] = []
    for topic, own in claims.groupby("topic", sort=False):
        body.append(Section(topic))
        body += [
            [claim.claim, TableCell(claim.verdict, bold=claim.verdict == FAILS), claim.evidence]
            for claim in own.itertuples()
        ]
    return Table(["Claim", "Verdict", "Our trials"], body, claims, text_columns=3)


def _agreement(values: pd.DataFrame) -> list[str]:
    sentences = []
    is_rate = values["metric"] == "exact"
    for title, tables in GROUPS.items():
        rates = values[is_rate & values["table"].isin(tables)]
        if rates["verdict"].isin([AGREES, DIFFERS]).all():
            sentences.append(
                f"In {title} of the S-IDENT paper, {sum(rates['verdict'] == AGREES)} of "
                f"{len(rates)} recovery rates agree with ours."
            )
    others = values.loc[~is_rate & values["verdict"].isin([AGREES, DIFFERS]), "verdict"]
    if len(others):
        sentences.append(
            f"Of the published scores (TPR, PPV, errors, R²), {sum(others == AGREES)} of "
            f"{len(others)} agree.{unjudged(sum(~is_rate) - len(others))}"
        )
    return [" ".join(sentences)] if sentences else []


def _standing_claims(claims: pd.DataFrame) -> list[str]:
    holding, failing = sum(claims["verdict"] == HOLDS), sum(claims["verdict"] == FAILS)
    finding = (
        f"Of the paper's claims about methods and variants, our trials bear out {holding} of "
        f"{holding + failing}.{unjudged(len(claims) - holding - failing)}"
    )
    return [finding] if holding or failing else []


def _figure(run: Run, values: pd.DataFrame) -> Figure:
    figure = new_figure(4.9)
    for axes, metric in zip(figure.subplots(2, 3).flat, METRICS, strict=True):
        axes.set_title(TITLES.get(metric) or for_figure(run.metrics[metric]))
        _panel(axes, values[values["metric"] == metric].dropna(subset="ours"), metric)
    handles = [
        Line2D([], [], marker=marker, color=colour, mfc="none", ls="none", label=name.capitalize())
        for name, (marker, colour) in LOOKS.items()
        if name in set(values["verdict"])
    ]
    legend_below(figure, handles)
    return figure


def _panel(axes: Axes, values: pd.DataFrame, metric: str) -> None:
    if values.empty:
        no_trials(axes)
        return
    both = values[["mean", "ours"]].to_numpy()
    top = max(both.max(), 100 if metric in ("exact", "e_in", "e_out") else 1)
    limits = (min(both.min(), 0) - 0.04 * top, 1.04 * top)
    if metric in ("e_in", "e_out"):  # errors span four decades, and many are exactly zero
        for scale in (axes.set_xscale, axes.set_yscale):
            scale("symlog", linthresh=0.1, linscale=0.5)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
        limits = (-0.025, 1.5 * top)
    axes.plot(limits, limits, color=GREY, lw=0.6)
    for name, (marker, colour) in LOOKS.items():
        own = values[values["verdict"] == name]
        axes.plot(own["mean"], own["ours"], marker, color=colour, mfc="none", mew=0.8)
    axes.set(xlim=limits, ylim=limits, xlabel="Paper", ylabel="Ours")
