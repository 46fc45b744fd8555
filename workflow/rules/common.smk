# The plan of this run, and the names that the other rule files share.

import sys

from identbench.errors import InputError
from identbench.plugins import HOME, discover, locate as plugin
from identbench.study.provenance import summary
from identbench.study.workspace import Workspace

try:
    WORKSPACE = Workspace(config, main=workflow.is_main_process)
except InputError as error:
    sys.exit(f"identbench: {error}")

PLAN = WORKSPACE.plan
PYTHON = sys.executable
SEED = int(PLAN["config"]["seed"])
RESULTS = str(WORKSPACE.results)
PAPER_FITS = PLAN["fits"]["paper"]
FITS = PAPER_FITS + PLAN["fits"]["beyond"]
PAPER_TRIALS = str(WORKSPACE.folder / "paper.parquet")
TRIALS = f"{RESULTS}/trials.parquet"
PROVENANCE = f"{RESULTS}/provenance.json"

# Every rule that draws or scores takes a stamp as input, and so reruns when its code changes.
stamp = WORKSPACE.stamp


def plugins(kind):
    return list(discover(kind).values())


onsuccess:
    print(summary(PLAN), file=sys.stderr)
