"""Fails if a table of trials holds an error or a timeout. The workflow only records them."""

import sys

from identbench.study.jobs import ELSEWHERE
from identbench.study.trials import read_trials

if __name__ == "__main__":
    failed = read_trials(sys.argv[1]).query("status in ['error', 'timeout']")
    failed = failed[failed["variant"] != ELSEWHERE]  # `identbench check` judges a submission
    if len(failed):
        sys.exit(failed[["method", "variant", "pde", "nsr", "reason"]].to_string())
