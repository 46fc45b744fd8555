# The plan of this run, and the names that the other rule files share.

import os
import sys
from functools import partial

from identbench.errors import InputError
from identbench.plugins import HOME, discover, locate as plugin, shown_if_local
from identbench.progress import listening
from identbench.study.jobs import GenerateJob
from identbench.study.provenance import summary
from identbench.study.workspace import Workspace


def or_exit(action, *arguments, **options):
    try:
        return action(*arguments, **options)
    except InputError as error:
        sys.exit(f"identbench: {error}")


with listening(lambda text: print(text, file=sys.stderr)):
    WORKSPACE = or_exit(Workspace, config, main=workflow.is_main_process)

PLAN = WORKSPACE.plan
PYTHON = sys.executable
SEED = int(PLAN.config["seed"])
STAGED = str(WORKSPACE.staged)
PAPER_FITS = PLAN.paper
FITS = list(PLAN.fits)
SOLVED = PLAN.of(GenerateJob)
PAPER_TRIALS = str(WORKSPACE.folder / "paper.parquet")
TRIALS = f"{STAGED}/trials.parquet"
PROVENANCE = f"{STAGED}/provenance.json"
FINGERPRINTS = f"{STAGED}/fingerprints.csv"

# Every rule that draws or scores takes a stamp as input, and so reruns when its code changes.
stamp = partial(or_exit, WORKSPACE.stamp)


def plugins(kind):
    return list(discover(kind).values())


onstart:
    or_exit(WORKSPACE.begin)
    for kind in ("methods", "pdes", "noises", "metrics"):
        for file in filter(None, map(shown_if_local, plugins(kind))):
            print(f"Local plug-in: {file}", file=sys.stderr)


onsuccess:
    print(summary(PLAN), file=sys.stderr)
