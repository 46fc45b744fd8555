"""How well the standard errors that a method reports describe its real errors."""

import json
from collections.abc import Mapping

import pandas as pd

from identbench.terms import Equations


def z_scores(trials: pd.DataFrame, truths: Mapping[str, Equations]) -> pd.DataFrame:
    """`pde`, `nsr` and `z`, the error in standard errors, of each coefficient that has one.

    Only exact recoveries from noisy data count, since a standard error presumes the right terms
    and describes noise. `truths` is by equation, in the terms of the rows' dictionary.
    """
    rows = []
    for fit in trials[trials["exact"].astype(bool) & (trials["nsr"] > 0)].itertuples():
        found = json.loads(fit.equations)
        for field, errors in json.loads(fit.standard_errors).items():
            for term, true in truths[fit.pde].get(field, {}).items():
                if errors.get(term) and term in found[field]:
                    rows.append((fit.pde, fit.nsr, (found[field][term] - true) / errors[term]))
    return pd.DataFrame(rows, columns=["pde", "nsr", "z"]).astype({"nsr": float, "z": float})
