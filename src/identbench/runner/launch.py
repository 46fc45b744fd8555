"""Starts a worker, also in an environment that lacks identbench: python -P launch.py ARGUMENTS.

The package is loaded by its place. The folder around it holds the harness's libraries, and must
stay off the path.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

# The processes of an adapter's spawned pool run this file too, under the name __mp_main__.
if __name__ in ("__main__", "__mp_main__") and "identbench" not in sys.modules:
    spec = spec_from_file_location("identbench", Path(__file__).parents[1] / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules["identbench"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["identbench"])

    from identbench.runner import imports, worker

    imports.watch()
    if __name__ == "__main__":
        worker.main(*sys.argv[1:])
