"""A track is an experiment with the key `track`: a leaderboard that is ranked by itself."""

import pandas as pd

from identbench.study.config import Config
from identbench.study.design import Study
from identbench.study.jobs import Cell
from identbench.study.trials import of_experiment


def declared(config: Config) -> dict[str, str]:
    """The experiment of each track."""
    return {e["track"]: name for name, e in config["experiments"].items() if "track" in e}


def published(config: Config, trials: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each track that has been run.

    One that has not may still have the rows that it shares with others, but none of its own.
    """
    return {
        track: of_experiment(trials, experiment)
        for track, experiment in declared(config).items()
        if (trials["experiments"] == experiment).any()
    }


def trials_of(study: Study, experiment: str) -> dict[Cell, int]:
    """The cells of one experiment, with the number of trials that it asks of each."""
    return {
        cell: demand.experiments[experiment]
        for cell, demand in study.cells().items()
        if experiment in demand.experiments
    }
