"""The small experiments beside the leaderboard: more methods, real noise, wider equations."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from identbench.analysis.cells import DECLINED, on_the_same_trials
from identbench.analysis.phrases import MISSING, fraction, level, listed
from identbench.analysis.statistics import attempted, recovery
from identbench.errors import InputError
from identbench.noise import load_noise
from identbench.report.run import Chapter, Run, entered
from identbench.report.tables import Row, Table
from identbench.study.trials import of_experiment

METHODS, INSTRUMENT, WIDER = "table2", "instrument", "wider"
_UNABLE = "n/a"
_CELL = ["method", "variant", "dictionary", "pde", "convention", "noise", "nsr"]


def classic(run: Run) -> Run:
    """Without the trials that only these experiments ask for, nor the equations left with none."""
    small = {METHODS, INSTRUMENT, WIDER}
    apart = run.trials["experiments"].map(lambda names: set(names.split()) <= small)
    trials = run.trials[~apart.astype(bool)]
    gone = set(run.trials["pde"]) - set(trials["pde"])
    return replace(run, trials=trials, clean={n: u for n, u in run.clean.items() if n not in gone})


def chapter(run: Run) -> Chapter:
    counts = (
        "Recovered/attempted trials. The last row counts the wrong answers that the method itself "
        "called “explained”; it is empty for a method that gives no verdict."
    )
    methods, instrument, wider = (
        on_the_same_trials(of_experiment(run.trials, name)) for name in (METHODS, INSTRUMENT, WIDER)
    )
    exhibits = [
        run.table(
            "every-method",
            _methods(run, methods),
            "Every method on the same trials",
            "Recovered/attempted trials with white noise, also of the methods that are not on "
            "the leaderboard. A reconstruction was written without its article at hand.",
        ),
        run.table(
            INSTRUMENT,
            _table(instrument, "noise", "Noise", _noise_label),
            "Kinds of noise",
            f"Each kind of noise, over all equations of the experiment. {counts}",
        ),
        run.table(
            WIDER,
            _table(wider, "pde", "Equation", run.names.__getitem__),
            "Wider equations",
            "Second order in time, varying coefficients, sources, inputs and several runs, with "
            f"white noise. “{_UNABLE}” marks an equation that the entry cannot express, which "
            f"“All” leaves out. {counts}",
        ),
    ]
    introduction = (
        "These experiments are small, and do not enter the leaderboard. The CSV files have each "
        "equation and level by itself, with its 95% Wilson interval and median E_in."
    )
    return Chapter(
        "More methods, real noise and wider equations", exhibits, introduction=introduction
    )


def _table(trials: pd.DataFrame, by: str, heading: str, label: Callable[[str], str]) -> Table:
    """A row for each value of the column `by`, and a column for each entry that can express any."""
    if trials.empty:
        return Table([heading, "Levels"], [])
    trials, everyone = entered(_of_entrants(trials))
    able = set(trials.loc[trials["expressible"], "entry"])
    entries = {key: entry for key, entry in everyone.items() if key in able}
    unable = [entry.label for key, entry in everyone.items() if key not in able]
    notes = [f"Entries that can express none of these: {'; '.join(unable)}."] if unable else []

    def row(name: str, levels: str, own: pd.DataFrame, cell: Callable[[pd.DataFrame], str]) -> Row:
        return [name, levels, *(cell(own[own["entry"] == key]) for key in entries)]

    body = [
        row(label(name), ", ".join(map(level, sorted(set(own["nsr"])))), own, _recovered)
        for name, own in trials.groupby(by)
    ]
    body += [row("All", "", trials, _recovered), row("Wrong, yet explained", "", trials, _misled)]
    header = [heading, "Levels", *(entry.label for entry in entries.values())]
    return Table(header, body, _numbers(trials), text_columns=2, notes=notes)


def _of_entrants(trials: pd.DataFrame) -> pd.DataFrame:
    """Without an entry that is capped to no trials, and has only those of other experiments."""
    own = ~trials["experiments"].str.contains(" ")
    entrants = own.groupby(entered(trials)[0]["entry"]).transform("any")
    return trials[entrants] if own.any() else trials


def _methods(run: Run, trials: pd.DataFrame) -> Table:
    """A row for each entry, and a column for each equation, over all levels."""
    if trials.empty:
        return Table(["Entry"], [])
    trials, entries = entered(trials)
    levels = listed(map(level, sorted(set(trials["nsr"]))))
    equations = sorted(set(trials["pde"]))
    body = []
    for key, entry in entries.items():
        own = trials[trials["entry"] == key]
        body.append([entry.label, *(_recovered(own[own["pde"] == pde]) for pde in equations)])
    header = ["Entry", *(run.names[pde] for pde in equations)]
    return Table(header, body, _numbers(trials), notes=[f"The trials are at {levels} noise."])


def _numbers(trials: pd.DataFrame) -> pd.DataFrame:
    errors = attempted(trials).groupby(_CELL)["e_in"].median().rename("median_e_in")
    return recovery(trials, _CELL).join(errors, on=_CELL)


def _recovered(fits: pd.DataFrame) -> str:
    if fits.empty:
        return MISSING
    if attempted(fits).empty:
        return DECLINED if fits["expressible"].any() else _UNABLE
    (cell,) = recovery(fits, ["entry"]).itertuples()
    return fraction(cell)


def _misled(fits: pd.DataFrame) -> str:
    answered = fits[fits["status"] == "ok"]
    if (answered["verdict"] == "unjudged").all():
        return ""
    return str(sum((answered["verdict"] == "explained") & ~answered["exact"].astype(bool)))


def _noise_label(kind: str) -> str:
    try:
        return load_noise(kind).label
    except InputError:  # the table of trials may outlive a kind's file
        return kind
