# /// script
# requires-python = ">=3.11"
# dependencies = ["numpy==1.26.4"]
# ///
"""An adapter that runs only in its own environment."""

from importlib.util import find_spec

import numpy as np

from identbench import Found, Unsupported


def fit(problem, rng, size=0.1):
    if len(problem.fields) > 1:
        raise Unsupported("one field only")
    seen = {"numpy": np.__version__, "scipy": find_spec("scipy") is not None}
    return Found({"u": {"u_xx": np.float_(size)}}, details=seen)  # noqa: NPY201
