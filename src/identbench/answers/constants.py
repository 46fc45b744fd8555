"""The numbers of an answer as every output shows them: constants with errors and units."""

from math import floor, inf, isfinite, log10, nan
from typing import NamedTuple

from identbench.api.units import units_of_constants
from identbench.found import Candidate, Found
from identbench.nearest import linear_model
from identbench.reading.record import Record


class Quantity(NamedTuple):
    """A named constant, or the coefficient of a term."""

    name: str
    value: float
    error: float = nan
    unit: str = ""
    remark: str = ""

    def __str__(self) -> str:
        number = f"{self.value:.4g}"
        if 0 < self.error < inf:
            digits = floor(log10(abs(self.value) or self.error)) - floor(log10(self.error)) + 2
            number = f"{self.value:.{min(max(digits, 2), 8)}g} ± {self.error:.2g}"
        return f"{self.name} = {number} {self.unit}".strip() + f" ({self.remark})" * bool(
            self.remark
        )


def named_constants(found: Found) -> list[Quantity]:
    units, unknown = found.details.get("estimate_units", {}), found.details.get("undetermined", ())
    return [
        Quantity(
            name,
            value,
            found.estimate_errors.get(name, nan),
            units.get(name, ""),
            "not determined" * (name in unknown),
        )
        for name, value in found.estimates.items()
    ]


def coefficients(record: Record, found: Found, key: str) -> list[Quantity]:
    """Those of one equation."""
    left, side = found.system[key].left, found.equations[key]
    units: dict[tuple[str, str], str] = {}
    for term in side if record.axis_units or record.units else ():
        units |= units_of_constants(linear_model({left: [term]}), record)
    errors, varying = found.standard_errors.get(key, {}), found.profiles.get(key, {})
    return [
        Quantity(
            term,
            value,
            errors.get(term, nan),
            units.get((left, term), ""),
            "mean" * (term in varying),
        )
        for term, value in side.items()
    ]


def ladder_with_answer(found: Found, key: str) -> list[Candidate]:
    """The method's ladder, if it gives one, with the answer's own equation among the rungs."""
    rungs, own = found.ladder.get(key, []), found.equations.get(key, {})
    if not rungs:
        return []
    same = [rung for rung in rungs if rung.equation.keys() == own.keys()]
    score = found.scores.get(key, nan)
    answer = Candidate(own, same[0].score, same[0].misfit) if same else Candidate(own, score)
    others = [rung for rung in rungs if rung.equation.keys() != own.keys()]
    return sorted([answer, *others], key=lambda rung: len(rung.equation))


def prediction_fact(found: Found) -> list[str]:
    if not isfinite(found.prediction_error):
        return []
    return [
        f"Prediction error: {found.prediction_error:.3g} of the data's change, on hidden blocks "
        "(0 is perfect, 1 is useless)"
    ]
