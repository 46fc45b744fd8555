"""A track is an experiment with the key `track`: a leaderboard that is ranked by itself."""

import pandas as pd

from identbench.study.config import Config
from identbench.study.design import Cell, Demand, Design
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


def cells_of(design: Design, experiments: set[str]) -> dict[Cell, Demand]:
    """The cells that these experiments ask for, with the trials that others add to them."""
    return {c: d for c, d in design.cells().items() if experiments.intersection(d.experiments)}
