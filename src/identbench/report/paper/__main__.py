"""Writes the items of the named modules. One process saves the cost of their imports."""

from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path

from identbench.report.paper.job import PaperJob

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="+", help="such as derivatives")
    parser.add_argument("--results", type=Path, required=True, help="holds figures/ and tables/")
    parser.add_argument("--seed", type=int, default=0, help="of the study")
    parser.add_argument("--trials", type=Path, help="the table of trials")
    parser.add_argument("--solved", type=Path, nargs="*", default=[], help="clean trajectories")
    options = parser.parse_args()
    job = PaperJob(options.results, options.seed, options.trials, tuple(options.solved))
    for module in options.modules:
        import_module(f"identbench.report.paper.{module}").make(job)
