"""`identbench run`: Snakemake on the package's workflow, in the working directory."""

import os
import sys
from typing import NoReturn

from identbench.caches import cache_folder
from identbench.plugins import HOME


def run(options: list[str]) -> NoReturn:
    cache_folder()  # without one, Snakemake would end in a traceback
    snakemake = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(HOME / "Snakefile")]
    profile = ["--workflow-profile", str(HOME / "profiles" / "default")]
    os.execv(sys.executable, [*snakemake, *profile, *options])
