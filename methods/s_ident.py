"""S-IDENT (He and Kang): SURE-SG derivatives, Subspace Pursuit, trimming, Reduction in Residual.

docs/reproduction.md gives the reading of each point that the paper leaves open.
"""

from typing import Any

from numpy.random import Generator

from identbench.differentiation.features import FeatureSystem
from identbench.differentiation.scheme import AXES, Design, Scheme
from identbench.found import Candidate, Found
from identbench.problem import Problem
from identbench.regression.gram import Gram
from identbench.regression.pursuit import subspace_pursuit
from identbench.regression.selection import Model, Trimming, distinct, reduction_in_residual
from identbench.reuse import reusable
from identbench.terms import Equation

LABEL = "S-IDENT"
DICTIONARIES = ["S", "W"]
HANDLES = ["inputs"]
TRAITS = {
    "approximation": "SG",
    "parameters": "Auto",
    "sparsity": "SP",
    "trimming": "Yes",
    "selection": "RR",
}
GRID = [
    {"trim": 0.2},
    {"trim": 0.01},
    {"trim_by": "contribution"},
    {"trim_by": "contribution", "trim": 0.03},
    {"trim_by": "contribution", "trim": 0.2},
    {"strategy": "adaptive"},
    {"strategy": "adaptive", "trim_by": "contribution"},
]

MOST_TERMS = 20  # M
LAG = 3  # L
RHO = 0.005


def fit(
    problem: Problem,
    rng: Generator,
    *,
    space_degree: int = 7,
    time_degree: int = 5,
    space_filter: str = "sg",
    time_filter: str = "sg",
    strategy: str = "direct",
    trim_by: str = "coefficient",
    trim: float = 0.1,
    window: int | None = None,
    discard_equal: bool = False,
) -> Found:
    """One equation per field. `Scheme` and `Trimming` explain the parameters.

    RR ranks the trimmed candidate of every sparsity, as in the paper's Algorithm 1. With
    `discard_equal` it skips those that repeat an earlier one, as in the paper's section 2.3.

    Scores are residuals ‖b − F c‖² / ‖b‖². RR prefers few terms, so a runner-up may score lower.
    `details["rho"]` is RR's threshold, and `details["fields"][field]` holds:

    - `windows`: the smoother's window by axis name;
    - `sure`: by axis name, the candidate `windows` and their `risks`;
    - `candidates`: for each `sparsity`, the equation as `pursued` and as `trimmed`, the latter's
      `residual`, its RR `score` (None if skipped or among the last L), and whether `chosen`.
    """
    scheme = Scheme(space_degree, time_degree, space_filter, time_filter, strategy, window)
    trimming = Trimming(trim, trim_by)
    system, grams, pursued = _pursue(problem, scheme)
    names = problem.dictionary.names

    def written(model: Model) -> Equation:
        return {names[i]: float(c) for i, c in zip(model.support, model.coefficients, strict=True)}

    found = Found({}, details={"rho": RHO, "fields": {}})
    for field, gram in grams.items():
        trimmed = [trimming(gram, model) for model in pursued[field]]
        models = distinct(trimmed) if discard_equal else trimmed
        index, scores = reduction_in_residual([model.residual for model in models], LAG, RHO)
        chosen, score_of = models[index], dict(zip(models, scores, strict=False))
        found.equations[field], found.r2[field] = system.refit(field, chosen.support)

        designs = system.differentiator.designs[field]
        others = sorted(distinct([chosen, *models])[1:], key=lambda model: model.residual)
        found.noise[field] = min(design.curve.sigma for design in designs)
        found.scores[field] = chosen.residual
        found.runners_up[field] = [Candidate(written(m), m.residual) for m in others]
        found.details["fields"][field] = _windows(designs) | {
            "candidates": [
                {
                    "sparsity": len(before.support),
                    "pursued": written(before),
                    "trimmed": written(after),
                    "residual": after.residual,
                    "score": score_of.get(after),
                    "chosen": after is chosen,
                }
                for before, after in zip(pursued[field], trimmed, strict=True)
            ]
        }
    return found


@reusable
def _pursue(
    problem: Problem, scheme: Scheme
) -> tuple[FeatureSystem, dict[str, Gram], dict[str, list[Model]]]:
    """All that does not depend on trimming: the system, and each field's model of each sparsity."""
    system = FeatureSystem(problem, scheme)
    grams = system.grams()
    sizes = range(1, min(MOST_TERMS, problem.dictionary.size) + 1)
    pursued = {
        field: [Model.on(gram, subspace_pursuit(gram, size)) for size in sizes]
        for field, gram in grams.items()
    }
    return system, grams, pursued


def _windows(designs: list[Design]) -> dict[str, Any]:
    by_axis = dict(zip(AXES, designs, strict=False))
    return {
        "windows": {axis: design.window for axis, design in by_axis.items()},
        "sure": {
            axis: {"windows": list(design.curve.windows), "risks": design.curve.risks.tolist()}
            for axis, design in by_axis.items()
        },
    }
