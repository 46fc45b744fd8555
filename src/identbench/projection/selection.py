"""Choosing the model whose solutions pass closest to the data, for the fewest and plainest terms."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular

from identbench.dictionary import Dictionary
from identbench.problem import Array
from identbench.projection.beam import Support, beam_search
from identbench.projection.linearised import Linearised
from identbench.projection.rows import Jet, Rows

Supports = tuple[Support, ...]  # one per field

MOST_TERMS = 10  # per equation
_ROUNDS = 6
_RIVALS = 3
_MARGIN = 15.0
_TERM_COST = 8.0
_NEGLIGIBLE = 2e-3
_TEMPER = 0.25
DEBUG = False


@dataclass(frozen=True, eq=False)
class Fit:
    supports: Supports
    coefficients: list[Array]
    errors: list[Array]
    chi2: float
    score: float
    linearised: Linearised
    factor: Array  # the lower Cholesky factor of the rows' covariance
    residual: Array  # whitened
    step: float


class Selection:
    def __init__(self, rows: Rows) -> None:
        self.rows, self.observed = rows, rows.jet(rows.data.values)
        self.fields = len(rows.dictionary.fields)
        self.count = rows.count * self.fields
        self.costs = _TERM_COST + description_lengths(rows.dictionary)
        self.move_to(rows.data.values)
        self.null = self.fit(((),) * self.fields, [np.zeros(0)] * self.fields)
        self.costs = self.costs * max(1, _NEGLIGIBLE**2 * self.null.chi2 / 20)
        self.slack = max(1, _NEGLIGIBLE**2 * self.null.chi2 / 20)
        self.null = self.fit(((),) * self.fields, [np.zeros(0)] * self.fields)

    def move_to(self, values: Array) -> None:
        self.estimate = self.rows.data.smooth(values)
        self.about: Jet = self.rows.jet(self.estimate)

    def loss(self, chi2: Array) -> Array:
        slack = getattr(self, "slack", 1)
        expected = self.count + 2 * np.sqrt(2 * self.count)
        freedom = max(_TEMPER * self.count, 50) * slack
        excess = np.maximum(chi2 - expected, 0)
        return chi2 - excess + freedom * np.log1p(excess / freedom)

    def fit(self, supports: Supports, coefficients: list[Array]) -> Fit:
        rows, names = self.rows, self.rows.dictionary.terms
        terms = [[names[i] for i in support] for support in supports]
        model = [dict(zip(t, c, strict=True)) for t, c in zip(terms, coefficients, strict=True)]
        linearised = Linearised(rows, model, self.about)
        covariance = linearised.covariance()
        covariance[np.diag_indices(self.count)] *= 1 + 1e-9
        factor = cholesky(covariance, lower=True, check_finite=False)
        residual = solve_triangular(
            factor, linearised.residual(self.observed), lower=True, check_finite=False
        )
        design = np.hstack(
            [self.whiten(factor, rows.columns(self.about, t), e) for e, t in enumerate(terms)]
        )
        norms = np.linalg.norm(design, axis=0) + 1e-300
        inverse = np.linalg.pinv(design / norms) / norms[:, None]
        step = inverse @ residual
        moved = design @ step
        residual = residual - moved
        chi2 = float(residual @ residual)
        cuts = np.cumsum([len(s) for s in supports])[:-1]
        score = float(self.loss(chi2) + sum(self.costs[list(s)].sum() for s in supports))
        return Fit(
            supports,
            np.split(np.concatenate(coefficients) + step, cuts),
            np.split(np.linalg.norm(inverse, axis=1), cuts),
            chi2,
            score,
            linearised,
            factor,
            residual,
            float(np.max(abs(step) / (abs(np.concatenate(coefficients)) + 1e-300), initial=0)),
        )

    def converge(self, supports, coefficients):
        for _ in range(3):
            fit = self.fit(supports, coefficients)
            coefficients = fit.coefficients
            if DEBUG:
                print(
                    "   ",
                    [[self.rows.dictionary.names[i] for i in s] for s in supports],
                    f"chi2 {fit.chi2:.1f} score {fit.score:.1f} step {fit.step:.3f}",
                )
            if fit.step < 0.05:
                break
        return fit

    def whiten(self, factor: Array, columns: Array, equation: int) -> Array:
        start = equation * self.rows.count
        placed = np.zeros((self.count, len(columns)))
        placed[start : start + self.rows.count] = columns.T
        return solve_triangular(factor, placed, lower=True, check_finite=False)

    def propose(self, leader: Fit, columns: Array):
        options = []
        residual = leader.residual
        supports, coefficients = list(leader.supports), list(leader.coefficients)
        for equation in range(self.fields):
            design = self.whiten(leader.factor, columns, equation).T
            target = residual + coefficients[equation] @ design[list(supports[equation])]
            others = 0
            if leader is self.null:
                own = np.zeros_like(target)
                sl = slice(equation * self.rows.count, (equation + 1) * self.rows.count)
                own[sl] = target[sl]
                loss = lambda x: self.loss(x * self.fields) / self.fields
                scores = beam_search(design, own, self.costs, loss, supports[equation], MOST_TERMS)
            else:
                scores = beam_search(
                    design, target, self.costs, self.loss, supports[equation], MOST_TERMS
                )
            ranked = sorted(scores, key=scores.__getitem__)[: _RIVALS + 1]

            def solve(support):
                a = design[list(support)].T
                norms = np.linalg.norm(a, axis=0) + 1e-300
                return np.linalg.lstsq(a / norms, target)[0] / norms

            supports[equation], coefficients[equation] = ranked[0], solve(ranked[0])
            residual = target - coefficients[equation] @ design[list(ranked[0])]
            options += [(scores[s] - scores[ranked[0]], equation, s, solve(s)) for s in ranked[1:]]
        proposals = [(0.0, tuple(supports), coefficients)]
        for gap, equation, support, values in sorted(options, key=lambda o: o[0])[:_RIVALS]:
            s, c = list(supports), list(coefficients)
            s[equation], c[equation] = support, values
            proposals.append((gap, tuple(s), c))
        return proposals

    def run(self) -> list[Fit]:
        leader = self.null
        seen = {}
        for round_ in range(_ROUNDS):
            if DEBUG:
                print(" round", round_, "rows", self.count, self.rows.data.values.shape)
            proposals = self.propose(leader, self.rows.all_columns(self.about))
            fits = {leader.supports: leader}
            for gap, supports, coefficients in proposals:
                nested = (
                    all(set(a) <= set(b) for a, b in zip(proposals[0][1], supports)) and gap > 0
                )
                if (
                    supports not in fits
                    and gap < _MARGIN * self.slack
                    and not nested
                    and (round_ or not gap)
                ):
                    fits[supports] = self.converge(supports, coefficients)
            seen |= fits
            best = min(fits.values(), key=lambda fit: fit.score)
            if best is leader:
                break
            multipliers = solve_triangular(best.factor, best.residual, lower=True, trans="T")
            share = min(1, self.count / max(best.chi2, 1))
            self.move_to(self.rows.data.values - share * best.linearised.noise_behind(multipliers))
            leader = self.converge(best.supports, best.coefficients)
        return [leader]


@cache
def description_lengths(dictionary: Dictionary) -> Array:
    """Twice the log of the number of terms that are no more complex than each term."""
    complexity = np.array(
        [
            max(term.degree, 1) + len(term.outer) + sum(len(f.derivative) for f in term.factors)
            for term in dictionary.terms
        ]
    )
    return 2 * np.log(np.searchsorted(np.sort(complexity), complexity, side="right"))
