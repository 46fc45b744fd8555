"""What the paper says in words about methods and variants, paraphrased, each with its test."""

from collections.abc import Iterator, Mapping

import pandas as pd

from identbench.analysis.evidence import ClaimScope, Evidence, Finding, together
from identbench.analysis.paper import ALLEN_CAHN_SOLVED
from identbench.equations import Pde

S, W = "S-IDENT (S)", "S-IDENT (W)"
SINDY, ROBUST, WEAK_IDENT, WEAK_SINDY = "SINDy-PDE", "Robust-IDENT", "Weak-IDENT", "Weak-SINDy"
DEGREES = {kind: [f"degree {d} ({kind})" for d in range(8, 12)] for kind in "SW"}
FILTERS = ["S2", "S3", "S4", "S5"]
STRATEGIES = {kind: [f"Repeated ({kind})", f"Adaptive ({kind})"] for kind in "SW"}

CONTENDERS = {
    S: ("s-ident", "default", "S"),
    W: ("s-ident", "default", "W"),
    SINDY: ("sindy-pde", "default", "S"),
    ROBUST: ("robust-ident", "default", "S"),
    WEAK_IDENT: ("weak-ident", "default", "W"),
    WEAK_SINDY: ("weak-sindy", "default", "W"),
    **{name: ("s-ident", name.lower(), "S") for name in FILTERS},
    **{f"degree {d} ({k})": ("s-ident", f"degree-{d}", k) for d in range(8, 12) for k in "SW"},
    **{f"{s} ({k})": ("s-ident", s.lower(), k) for s in ("Repeated", "Adaptive") for k in "SW"},
}

BURGERS, KDV, ALLEN_CAHN = ["burgers"], ["kdv"], [ALLEN_CAHN_SOLVED]
ALL = BURGERS + KDV + ALLEN_CAHN
LEVELS = [0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
NOISY, CLEAN = ClaimScope(ALL, LEVELS), ClaimScope(ALL, [0.0])

SUBJECTS = {"type-s": "Type-S methods", "type-w": "Type-W methods", "variants": "its variants"}

Claims = Iterator[tuple[str, Finding]]


def judge_claims(trials: pd.DataFrame, pdes: Mapping[str, Pde]) -> pd.DataFrame:
    """A row for each claim: `subject`, `topic`, `claim`, `verdict` and `evidence`."""
    evidence = Evidence(trials, CONTENDERS, pdes)
    topics = [
        ("type-s", "General dictionaries (Figures 7 and 8)", _general_dictionaries),
        ("type-w", "Weak forms (Figures 9 and 10)", _weak_forms),
        ("variants", "The polynomial degree (Figures 11 and 17)", _degrees),
        ("variants", "Other estimators of derivatives (Figure 12)", _filters),
        ("variants", "Strategies for higher derivatives (Tables 4 and 5)", _strategies),
    ]
    rows = [
        (subject, topic, claim, finding.verdict, finding.evidence)
        for subject, topic, claims in topics
        for claim, finding in claims(evidence)
    ]
    return pd.DataFrame(rows, columns=["subject", "topic", "claim", "verdict", "evidence"])


def _general_dictionaries(test: Evidence) -> Claims:
    for rival in (SINDY, ROBUST):
        yield (
            f"With the stated settings, {rival} recovers each equation from clean data "
            "(we ask for half of the trials).",
            together(*(test.between(rival, scope, 50, 100) for scope in CLEAN.each())),
        )
        yield (
            f"S-IDENT is ahead of {rival} in recovery on each equation.",
            together(*(test.ahead(S, rival, scope) for scope in NOISY.each())),
        )
        yield (
            f"At high noise (30% and more), S-IDENT is ahead of {rival} in PPV on each equation.",
            together(*(test.ahead(S, rival, s, "ppv") for s in ClaimScope(ALL, LEVELS[4:]).each())),
        )
    yield (
        "S-IDENT has the best recovery of the three at most levels.",
        test.mostly_best(S, [SINDY, ROBUST], NOISY),
    )
    yield (
        "S-IDENT has the lowest E_in in most cases.",
        test.mostly_best(S, [SINDY, ROBUST], NOISY, "e_in"),
    )
    yield (
        "In E_out, S-IDENT is ahead of SINDy-PDE and not behind Robust-IDENT.",
        together(test.ahead(S, SINDY, NOISY, "e_out"), test.not_behind(S, ROBUST, NOISY, "e_out")),
    )


def _weak_forms(test: Evidence) -> Claims:
    allen_cahn, kdv = ClaimScope(ALLEN_CAHN, LEVELS), ClaimScope(KDV, LEVELS)
    late_burgers = ClaimScope(BURGERS, LEVELS[3:])
    yield (
        "S-IDENT (W) is comparable to Weak-IDENT or better, on each equation.",
        together(*(test.comparable_or_better(W, WEAK_IDENT, scope) for scope in NOISY.each())),
    )
    yield "S-IDENT (W) is ahead of Weak-SINDy.", test.ahead(W, WEAK_SINDY, NOISY)
    yield "S-IDENT (S) is comparable to Weak-SINDy.", test.comparable(S, WEAK_SINDY, NOISY)
    yield "S-IDENT (S) is comparable to S-IDENT (W).", test.comparable(S, W, NOISY)
    yield "On KdV, S-IDENT (S) is ahead of S-IDENT (W) in PPV.", test.ahead(S, W, kdv, "ppv")
    yield "On KdV, S-IDENT (W) is comparable to Weak-IDENT.", test.comparable(W, WEAK_IDENT, kdv)
    yield (
        "On Burgers up to 10% noise, Weak-IDENT is comparable to S-IDENT (W) or better.",
        test.comparable_or_better(WEAK_IDENT, W, ClaimScope(BURGERS, LEVELS[:3])),
    )
    yield (
        "On Burgers above 10% noise, S-IDENT (W) has the best recovery of the four.",
        test.mostly_best(W, [S, WEAK_IDENT, WEAK_SINDY], late_burgers),
    )
    yield (
        "On Burgers above 10% noise, S-IDENT (W) recovers about 75% (we ask for 60 to 90).",
        test.between(W, late_burgers, 60, 90),
    )
    for ours in (S, W):
        yield (
            f"On Allen–Cahn, {ours} is ahead of Weak-IDENT and of Weak-SINDy.",
            together(*(test.ahead(ours, weak, allen_cahn) for weak in (WEAK_IDENT, WEAK_SINDY))),
        )
    for ours, levels in ((S, LEVELS[:2]), (W, LEVELS[:3])):
        yield (
            f"{ours} nearly always recovers Allen–Cahn up to {levels[-1]:.0%} noise "
            "(we ask for 90%).",
            test.between(ours, ClaimScope(ALLEN_CAHN, levels), 90, 100),
        )
    for weak in (WEAK_IDENT, WEAK_SINDY):
        yield (
            f"{weak} fails on Allen–Cahn from 1% noise on (we allow 10% recovery).",
            test.between(weak, allen_cahn, 0, 10),
        )


def _degrees(test: Evidence) -> Claims:
    noisy, highest = ClaimScope(ALL, [0.05, 0.1]), DEGREES["S"][-1]
    yield (
        "On clean data, degrees 7 to 11 are comparable, on each equation.",
        together(*(test.steady([S, *DEGREES["S"]], scope) for scope in CLEAN.each())),
    )
    yield "On noisy data, degree 7 is ahead of degree 11.", test.ahead(S, highest, noisy)
    yield (
        "At 10% noise, degree 7 is ahead of degree 11 in E_in.",
        test.ahead(S, highest, ClaimScope(ALL, [0.1]), "e_in"),
    )
    yield (
        "Degree 7 is the best on noisy Burgers and KdV.",
        test.mostly_best(S, DEGREES["S"], ClaimScope(BURGERS + KDV, noisy.levels)),
    )
    yield "On Type-W, degree 7 is the best in most cases.", test.mostly_best(W, DEGREES["W"], noisy)


def _filters(test: Evidence) -> Claims:
    yield (
        "SURE-SG (S1) is ahead of MaxPol, both S2 and S3.",
        together(*(test.ahead(S, maxpol, NOISY) for maxpol in FILTERS[:2])),
    )
    yield (
        "On Allen–Cahn, S1 is comparable to SDD, both S4 and S5.",
        together(*(test.comparable(S, sdd, ClaimScope(ALLEN_CAHN, LEVELS)) for sdd in FILTERS[2:])),
    )
    yield (
        "On Burgers, S1 is the best of the five at most levels.",
        test.mostly_best(S, FILTERS, ClaimScope(BURGERS, LEVELS)),
    )
    yield (
        "Over all three equations, S1 is comparable to each of S2 to S5 or better.",
        together(*(test.comparable_or_better(S, other, NOISY) for other in FILTERS)),
    )


def _strategies(test: Evidence) -> Claims:
    scope = ClaimScope(ALL, [0.01, 0.1])
    repeated, adaptive = STRATEGIES["S"]
    for kind, direct in (("S", S), ("W", W)):
        yield (
            f"On Type-{kind}, Direct has the best recovery in most cases.",
            test.mostly_best(direct, STRATEGIES[kind], scope),
        )
    yield (
        "Repeated keeps a high PPV (we ask for 85%).",
        test.between(repeated, scope, 85, 100, "ppv"),
    )
    yield "Adaptive is not ahead of Direct.", test.not_behind(S, adaptive, scope)
    yield "With Direct, Type-W is ahead of Type-S.", test.ahead(W, S, scope)
