"""Of terms that the data make equal, takes the plainest.

Variables often obey an identity besides their equations. Where u_x + v_y = 0, the terms u_xx and
−v_xy are the same, and only the luck of the noise gives one of them the lower χ².
"""

import numpy as np

from identbench.projection.criterion import Criterion
from identbench.projection.entries import Regressor
from identbench.projection.fitting import Fitter, ModelFit, flat_entries, with_side
from identbench.projection.settings import SAME_TERM


def plainest(fitter: Fitter, fit: ModelFit, criterion: Criterion) -> ModelFit:
    """The cheaper term wins, and then the one with fewer derivatives of other variables."""
    dictionary, terms = fitter.rows.dictionary, fitter.rows.terms
    if len(dictionary.variables) == 1:
        return fit

    def rank(equation: int, place: int) -> tuple[float, int]:
        others = (f for f in terms[place].factors if f.field != dictionary.fields[equation])
        return criterion.costs[place], sum(len(factor.derivative) for factor in others)

    columns = fitter.all_columns
    norms = np.maximum(np.linalg.norm(columns, axis=1), 1e-100)
    # Each term passes on other noise, and χ² differs by chance up to its standard deviation.
    most = criterion.loss(max(fit.chi2, criterion.plausible)) + np.sqrt(2 * fit.degrees_of_freedom)
    for equation, (place, _) in flat_entries(fit.model):
        side = fit.model[equation]
        if any(entry.mode for entry in side):
            continue
        cosines = columns @ columns[place] / (norms * norms[place])
        equals = [
            other
            for other in np.flatnonzero(abs(cosines) > SAME_TERM).tolist()
            if terms[other].degree == terms[place].degree
        ]
        other = min([place, *equals], key=lambda own: rank(equation, own))
        if other != place:
            side = dict(side)
            ratio = cosines[other] * norms[place] / norms[other]
            value = float(side.pop(Regressor(place)) * ratio)
            side[Regressor(other)] = side.get(Regressor(other), 0.0) + value
            swapped = fitter.refit(with_side(fit.model, equation, side))
            fit = swapped if criterion.loss(swapped.chi2) < most else fit
    return fit
