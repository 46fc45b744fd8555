"""Starts a worker, also in an environment that lacks identbench: python -P launch.py ARGUMENTS.

The package is loaded by its place. The folder around it holds the harness's libraries, and must
stay off the path.
"""

import runpy
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

if __name__ == "__main__":
    spec = spec_from_file_location("identbench", Path(__file__).parents[1] / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules["identbench"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["identbench"])
    runpy.run_module("identbench.runner.worker", run_name="__main__")
