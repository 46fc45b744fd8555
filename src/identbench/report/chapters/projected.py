"""Projected-IDENT on each equation and against its rivals, all computed from the trials."""

import pandas as pd
from matplotlib.figure import Figure

from identbench.analysis.agreement import FEWEST_TRIALS, TOO_FEW, enough_trials
from identbench.analysis.coverage import z_scores
from identbench.analysis.paper import ALLEN_CAHN_PRINTED, EQUATIONS
from identbench.analysis.phrases import (
    MISSING,
    counted,
    fraction,
    level,
    p_value,
    percent,
    rounded,
)
from identbench.analysis.statistics import attempted, paired, recovery
from identbench.report.cases import Case
from identbench.report.chapters.projected_figures import errors_figure
from identbench.report.entries import Entry
from identbench.report.panels import Series
from identbench.report.run import Chapter, Run, entered
from identbench.report.sweeps import recovery_figure
from identbench.report.tables import Row, Section, Table, TableCell

METHOD = "projected-ident"
PAPER_EQUATIONS = [*EQUATIONS, ALLEN_CAHN_PRINTED]
ERROR_LEVEL = 0.1
Z_95 = 1.96


def chapter(run: Run) -> Chapter:
    measured = _own(run.of_experiments("projected"))
    weak, weak_entries = entered(run.of_experiments("projected-weak"))
    duels = against_weak_forms(run, weak)
    own = _own(_type_s(run.of_experiments("projected", "leaderboard")))
    z = z_scores(own, {name: pde.truth for name, pde in run.pdes.items()})
    exhibits = [
        run.table(
            "projected-summary",
            _summary_table(run, measured),
            "Projected-IDENT on each equation",
            "One setting for all equations, on the Type-S dictionary. Recovery is in "
            "recovered/attempted trials. E_in is a median, and so is the CPU time of the noisy "
            "fits, on the hardware of this run.",
        ),
        run.figure(
            "projected-weak",
            _recovery(run, weak),
            "Projected-IDENT against the weak forms",
            "Exact recovery on Type-W dictionaries, with 95% Wilson intervals.",
        ),
        run.table(
            "projected-weak",
            _duel_table(run, duels, weak_entries),
            "Paired tests against the best weak form",
            "At each level the rival is the weak-form method or variant that did best there. "
            "“Only ours” and “only rival” count the data sets that just one of the two recovered. "
            "The verdict is by McNemar's exact test at 5%, not corrected for the number of cells.",
            folded=True,
        ),
        run.figure(
            "projected-errors",
            errors_figure(run, own, z),
            "Projected-IDENT's coefficients and their standard errors",
            "(a) Median E_in of all trials, on Type-S dictionaries. (b) Errors of the coefficients "
            "in units of their reported standard errors, in the noisy trials with exact recovery. "
            "If the standard errors were right, they would follow the normal curve.",
        ),
        run.table(
            "projected-coverage",
            _coverage_table(run, z),
            "Coverage of the standard errors",
            f"The percentage of coefficients within {Z_95} standard errors of the truth, which "
            "should be 95, and (the number of coefficients). Only noisy trials with exact recovery "
            "count. The coefficients of one fit are not independent.",
            folded=True,
        ),
    ]
    introduction = (
        "Projected-IDENT is by this project's authors. It was developed on these equations, with "
        "other seeds; other people's methods were not. The track drawn is the fair test."
    )
    return Chapter("Projected-IDENT", exhibits, _findings(measured, duels, z), introduction)


def _recovery(run: Run, trials: pd.DataFrame) -> Figure:
    panels = [Case(run.names[pde], rows) for pde, rows in attempted(trials).groupby("pde")]
    panels.sort(key=lambda case: case.title)
    return recovery_figure(panels, Series.of_entries(trials), columns=3, height=2.4)


def _type_s(trials: pd.DataFrame) -> pd.DataFrame:
    return trials[trials["dictionary"].str.startswith("S")]


def _own(trials: pd.DataFrame) -> pd.DataFrame:
    return trials[(trials["method"] == METHOD) & (trials["variant"] == "default")]


def _summary_table(run: Run, rows: pd.DataFrame) -> Table:
    fits, levels = attempted(rows), sorted(set(rows["nsr"]))
    rates = recovery(fits, ["pde", "nsr"])
    errors = fits[fits["nsr"] == ERROR_LEVEL].groupby("pde")["e_in"].median()
    times = fits[fits["nsr"] > 0].groupby("pde")["cpu_seconds"].median()
    cells = {(cell.pde, cell.nsr): fraction(cell) for cell in rates.itertuples()}
    present = set(fits["pde"])
    groups = {
        "The paper's equations": [pde for pde in PAPER_EQUATIONS if pde in present],
        "Other equations": sorted(present - set(PAPER_EQUATIONS)),
    }
    body: list[Row | Section] = []
    for title, equations in groups.items():
        if equations:
            body.append(Section(title))
        for pde in equations:
            counts = [cells.get((pde, nsr), MISSING) for nsr in levels]
            body.append(
                [run.names[pde], *counts, rounded(errors.get(pde)), rounded(times.get(pde))]
            )
    header = ["Equation", *(f"{level(nsr)} noise" for nsr in levels)]
    header += [f"E_in (%) at {level(ERROR_LEVEL)}", "CPU (s)"]
    numbers = rates.join(errors.rename("median_e_in"), on="pde").join(times, on="pde")
    return Table(header, body, numbers)


def against_weak_forms(run: Run, rows: pd.DataFrame) -> pd.DataFrame:
    """For each equation and level, the paired test against the rival that is hardest to beat."""
    duels = []
    for (pde, nsr), cell in attempted(rows).groupby(["pde", "nsr"]):
        ours, rivals = _own(cell), dict(iter(cell[cell["method"] != METHOD].groupby("entry")))
        tests = {key: test for key in rivals if (test := paired(ours, rivals[key])).pairs}
        if not tests:
            continue
        rival = min(tests, key=lambda k: (not tests[k].behind(), tests[k].wins - tests[k].losses))
        test = tests[rival]
        verdict = "ahead" if test.ahead() else "behind" if test.behind() else "level"
        if not enough_trials(test.pairs, run.pdes[pde], nsr):
            verdict = TOO_FEW
        recovered = ours.loc[ours["trial"].isin(rivals[rival]["trial"]), "exact"].sum()
        duels.append(
            (pde, nsr, rival, test.pairs, recovered, test.wins, test.losses, test.p, verdict)
        )
    columns = ["pde", "nsr", "rival", "pairs", "ours", "only_ours", "only_rival", "p", "verdict"]
    return pd.DataFrame(duels, columns=columns)


def _duel_table(run: Run, duels: pd.DataFrame, entries: dict[str, Entry]) -> Table:
    body: list[Row | Section] = []
    for pde, own in duels.groupby("pde"):
        body.append(Section(run.names[pde]))
        body += [
            [
                level(duel.nsr),
                entries[duel.rival].label,
                f"{duel.ours}/{duel.pairs}",
                f"{duel.ours - duel.only_ours + duel.only_rival}/{duel.pairs}",
                str(duel.only_ours),
                str(duel.only_rival),
                p_value(duel.p),
                TableCell(duel.verdict, bold=duel.verdict == "behind"),
            ]
            for duel in own.itertuples()
        ]
    header = ["Noise", "Best rival", "Ours", "Rival", "Only ours", "Only rival", "p", "Verdict"]
    return Table(header, body, duels, text_columns=2)


def _coverage_table(run: Run, z: pd.DataFrame) -> Table:
    z = z.assign(covered=z["z"].abs() <= Z_95)
    levels = sorted(set(z["nsr"]))

    def row(name: str, own: pd.DataFrame) -> Row:
        parts = [*(own.loc[own["nsr"] == nsr, "covered"] for nsr in levels), own["covered"]]
        return [name, *(f"{100 * c.mean():.0f} ({len(c)})" if len(c) else MISSING for c in parts)]

    body = [row(run.names[pde], own) for pde, own in z.groupby("pde")]
    body += [row("All equations", z)] if body else []
    numbers = z.groupby(["pde", "nsr"])["covered"].agg(coefficients="size", covered="sum")
    return Table(["Equation", *map(level, levels), "All levels"], body, numbers.reset_index())


def _findings(measured: pd.DataFrame, duels: pd.DataFrame, z: pd.DataFrame) -> list[str]:
    sentences = []
    rates = recovery(measured[measured["nsr"] == measured["nsr"].max()], ["nsr", "pde"])
    if len(rates) and rates["trials"].min() >= FEWEST_TRIALS:
        sentences.append(
            f"At {level(rates['nsr'].max())} noise, Projected-IDENT recovers "
            f"{percent(rates['rate'].mean())}% on average over {counted(len(rates), 'equation')}, "
            f"and {percent(rates['rate'].min())}% on the hardest."
        )
    if len(verdicts := duels["verdict"]) and TOO_FEW not in set(verdicts):
        sentences.append(
            f"Against the best weak form in each of {counted(len(verdicts), 'cell')}, "
            f"Projected-IDENT is ahead in {sum(verdicts == 'ahead')} and behind in "
            f"{sum(verdicts == 'behind')}."
        )
    if len(z):
        sentences.append(
            "Where Projected-IDENT finds the right terms in noisy data, its 95% intervals hold "
            f"{percent(100 * (z['z'].abs() <= Z_95).mean())}% of {len(z):,} true coefficients."
        )
    return sentences
