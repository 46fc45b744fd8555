"""The model that predicts best as a `Found`, with its rivals and its ladder."""

from identbench.found import Candidate, Found
from identbench.projection.predictions import Prediction
from identbench.projection.settings import CLOSE, RUNNERS_UP
from identbench.terms import Equation


def of_predictions(ranking: list[Prediction]) -> tuple[Found, Found | None]:
    """The first of the ranking, and any other model that does as well."""
    best, *others = [each for each in ranking if not each.form.varies]
    solution, equations = best.solution, best.equations
    keys = list(solution.coefficients)
    keys = [left[:-1] if best.form.time_order == 2 else left[:-2] for left in keys]

    def candidate(prediction: Prediction, side: Equation) -> Candidate:
        return Candidate(
            side, prediction.score, (prediction.error / solution.data.noise_share) ** 2
        )

    rivals: dict[str, list[Candidate]] = {}
    rungs: dict[str, list[Candidate]] = {}
    for equation, key in enumerate(keys):
        rivals[key] = [
            candidate(each, each.equations[key])
            for each in others
            if each.form == best.form.with_side(equation, each.form.sides[equation])
        ]
        ranked = [candidate(best, equations[key]), *rivals[key]]
        by_size = {len(each.equation): each for each in reversed(ranked)}
        rungs[key] = [by_size[size] for size in sorted(by_size) if size]
    found = Found(
        equations,
        r2=dict.fromkeys(keys, 1 - solution.misfit**2),
        standard_errors=dict(zip(keys, solution.standard_errors.values(), strict=True)),
        runners_up={key: each[:RUNNERS_UP] for key, each in rivals.items()},
        scores=dict.fromkeys(keys, best.score),
        ladder=rungs,
        prediction_error=best.error,
    )
    ties = (
        Found(each.equations)
        for each in others
        if each.loss + each.form.cost < best.score + CLOSE
        and not (each.form.added_to(best.form) or best.form.added_to(each.form))
    )
    return found, next(ties, None)
