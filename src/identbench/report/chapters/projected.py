"""Projected-IDENT against the targets set for it, all computed from the trials."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from identbench.analysis.agreement import FEWEST_TRIALS, NOT_RUN, TOO_FEW, enough_trials
from identbench.analysis.coverage import z_scores
from identbench.analysis.paper import EQUATIONS as PAPER_EQUATIONS
from identbench.analysis.phrases import (
    MISSING,
    counted,
    fraction,
    level,
    listed,
    p_value,
    percent,
    rounded,
    unjudged,
)
from identbench.analysis.statistics import attempted, paired, recovery
from identbench.dictionary import Dictionary
from identbench.report.cases import Case
from identbench.report.chapters.projected_figures import errors_figure
from identbench.report.entries import Entry
from identbench.report.panels import Series
from identbench.report.run import Chapter, Run, entered
from identbench.report.sweeps import recovery_figure
from identbench.report.tables import Cell, Row, Section, Table
from identbench.study.trials import of_experiment

METHOD = "projected-ident"
LEAST_RECOVERY = {0.0: 100, 0.1: 90, 0.3: 70}  # percent, by noise level
ERROR_LEVEL, ERROR_LIMIT = 0.1, 2.0  # median E_in in percent
CPU_LIMIT, LARGE_CPU_LIMIT, LARGE_DICTIONARY = 0.3, 2.0, 3060
MET, MISSED = "met", "missed"
Z_95 = 1.96


def chapter(run: Run) -> Chapter:
    std = run.trials[run.trials["convention"] == "std"]
    targets = measure_targets(run, _own(of_experiment(std, "projected")))
    weak, weak_entries = entered(of_experiment(std, "projected-weak"))
    duels = against_weak_forms(run, weak)
    general = std[std["dictionary"].str.startswith("S")]
    own = _own(general)
    z = z_scores(own, {name: pde.truth for name, pde in run.pdes.items()})
    rivals = of_experiment(general, "leaderboard")
    rivals = rivals[(rivals["variant"] == "default") & (rivals["method"] != METHOD)]
    curves = (
        "Exact recovery with 95% Wilson intervals, which are wider where a cell has fewer trials. "
        "Clean data from a fixed start have one trial, and no interval."
    )
    exhibits = [
        run.table(
            "projected-targets",
            _target_table(run, targets),
            "Projected-IDENT and its targets",
            "One setting for all equations, on the Type-S dictionary. Recovery is in "
            "recovered/attempted trials. CPU time is the median of the noisy fits, on the hardware "
            f"of this run; its limit is {CPU_LIMIT:g} s, or {LARGE_CPU_LIMIT:g} s in 2D or from "
            f"{LARGE_DICTIONARY:,} terms. Bold falls short.",
        ),
        run.figure(
            "projected-recovery",
            _recovery(run, pd.concat([rivals, own]), columns=5, height=1.55),
            "Projected-IDENT among the methods for general dictionaries",
            "Type-S dictionaries. The other methods have their published settings; the "
            f"leaderboard has their variants too. {curves}",
        ),
        run.figure(
            "projected-weak",
            _recovery(run, weak, columns=3, height=2.4),
            "Projected-IDENT against the weak forms",
            f"Type-W dictionaries. {curves}",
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
        "Projected-IDENT is this project's own method. It was developed on these equations, with "
        "other seeds; the other methods were not."
    )
    return Chapter("Projected-IDENT", exhibits, _findings(run, targets, duels, z), introduction)


def _recovery(run: Run, trials: pd.DataFrame, *, columns: int, height: float) -> Figure:
    panels = [Case(run.names[pde], rows) for pde, rows in attempted(trials).groupby("pde")]
    return recovery_figure(panels, Series.of_entries(trials), columns=columns, height=height)


def _own(trials: pd.DataFrame) -> pd.DataFrame:
    return trials[(trials["method"] == METHOD) & (trials["variant"] == "default")]


def measure_targets(run: Run, rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each equation and target. `shown` is the value as the table prints it."""
    measured = [
        (pde, target, value, shown, (MET if met else MISSED) if enough else TOO_FEW)
        for pde, fits in attempted(rows).groupby("pde")
        for target, value, shown, met, enough in _measures(run, pde, fits)
    ]
    return pd.DataFrame(measured, columns=["pde", "target", "value", "shown", "verdict"])


def _measures(
    run: Run, pde: str, fits: pd.DataFrame
) -> Iterator[tuple[str, float, str, bool, bool]]:
    for cell in recovery(fits[fits["nsr"].isin(LEAST_RECOVERY)], ["nsr"]).itertuples():
        met = 100 * cell.recovered >= LEAST_RECOVERY[cell.nsr] * cell.trials
        enough = enough_trials(cell.trials, run.pdes[pde], cell.nsr)
        yield _recovery_target(cell.nsr), cell.rate, fraction(cell), met, enough
    if len(errors := fits.loc[fits["nsr"] == ERROR_LEVEL, "e_in"]):
        error = errors.median()
        yield (
            _ERROR_TARGET,
            error,
            rounded(error),
            error < ERROR_LIMIT,
            len(errors) >= FEWEST_TRIALS,
        )
    if len(times := fits.loc[fits["nsr"] > 0, "cpu_seconds"]):
        time, limit = times.median(), _cpu_limit(run, pde, fits["dictionary"].iloc[0])
        shown = f"{rounded(time)} of {limit:g}"
        yield _CPU_TARGET, time, shown, time <= limit, len(times) >= FEWEST_TRIALS


def _recovery_target(nsr: float) -> str:
    return f"≥ {LEAST_RECOVERY[nsr]}% at {level(nsr)} noise" if nsr else "All clean trials"


_ERROR_TARGET = f"E_in < {ERROR_LIMIT:g}% at {level(ERROR_LEVEL)}"
_CPU_TARGET = "CPU (s)"
_TARGETS = [*map(_recovery_target, LEAST_RECOVERY), _ERROR_TARGET, _CPU_TARGET]


def _cpu_limit(run: Run, pde: str, dictionary: str) -> float:
    clean = run.clean[pde]
    size = Dictionary.parse(dictionary, clean.fields, len(clean.space)).size
    return LARGE_CPU_LIMIT if len(clean.space) > 1 or size >= LARGE_DICTIONARY else CPU_LIMIT


def _target_table(run: Run, targets: pd.DataFrame) -> Table:
    present = set(targets["pde"])
    groups = {
        "The paper's equations, for which the targets were set": [
            pde for pde in PAPER_EQUATIONS if pde in present
        ],
        "Other equations, by the same measure": sorted(present - set(PAPER_EQUATIONS)),
    }
    body: list[Row | Section] = []
    for title, equations in groups.items():
        if equations:
            body.append(Section(title))
        for pde in equations:
            own = targets[targets["pde"] == pde]
            cells = {t.target: Cell(t.shown, t.verdict == MISSED) for t in own.itertuples()}
            verdicts = set(own["verdict"]) | ({NOT_RUN} if len(own) < len(_TARGETS) else set())
            worst = next(v for v in (MISSED, TOO_FEW, NOT_RUN, MET) if v in verdicts)
            verdict = Cell("incomplete" if worst == NOT_RUN else worst, bold=worst == MISSED)
            body.append([run.names[pde], *(cells.get(t, MISSING) for t in _TARGETS), verdict])
    return Table(["Equation", *_TARGETS, "Verdict"], body, targets.drop(columns="shown"))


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
                Cell(duel.verdict, bold=duel.verdict == "behind"),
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


def _findings(run: Run, targets: pd.DataFrame, duels: pd.DataFrame, z: pd.DataFrame) -> list[str]:
    sentences = []
    judged = targets[targets["pde"].isin(PAPER_EQUATIONS) & (targets["verdict"] != TOO_FEW)]
    if len(judged):
        missed = judged[judged["verdict"] == MISSED]
        where = [
            f"{target} on {listed(run.names[pde] for pde in own['pde'])}"
            for target, own in missed.replace({_CPU_TARGET: "CPU time"}).groupby("target")
        ]
        sentences.append(
            f"Projected-IDENT meets {len(judged) - len(missed)} of the "
            f"{counted(len(judged), 'target')} on the paper's equations."
            + (f" It misses: {'; '.join(where)}." if where else "")
            + unjudged(len(PAPER_EQUATIONS) * len(_TARGETS) - len(judged))
        )
    if len(verdicts := duels["verdict"]) and TOO_FEW not in set(verdicts):
        sentences.append(
            f"Against the best weak form in each of {counted(len(verdicts), 'cell')}, "
            f"Projected-IDENT is ahead in {sum(verdicts == 'ahead')} and behind in "
            f"{sum(verdicts == 'behind')}; the target is to be behind in none."
        )
    if len(z):
        sentences.append(
            "Where Projected-IDENT finds the right terms, its 95% intervals hold "
            f"{percent(100 * (z['z'].abs() <= Z_95).mean())}% of {len(z):,} true coefficients."
        )
    return sentences
