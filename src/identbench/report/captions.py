"""The paper's figures and tables, numbered as there: file name, title and our own caption."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Item:
    """One figure or table of the paper."""

    kind: str  # "Figure" or "Table"
    number: int
    slug: str
    title: str
    caption: str

    @property
    def name(self) -> str:
        return f"{self.kind} {self.number}"

    @property
    def stem(self) -> str:
        """Its path in the results folder, without a suffix."""
        if self.kind == "Figure":
            return f"figures/fig{self.number:02}-{self.slug}"
        return f"tables/table{self.number}-{self.slug}"

    @property
    def files(self) -> list[str]:
        suffixes = ["png", "pdf"] if self.kind == "Figure" else ["md", "csv", "tex"]
        return [f"{self.stem}.{suffix}" for suffix in suffixes]


_BOXES = (
    "Boxes span the quartiles of the trials, markers are medians, whiskers reach the furthest "
    "trial within 1.5 box lengths, and dots are the trials beyond. The scale of E_in is linear up "
    "to 1% and logarithmic above. A failed fit counts as the empty model."
)
_INTERVALS = (
    "Bars are 95% Wilson intervals; clean data from a fixed start have one trial and no bar. A "
    "failed fit counts as not recovered. Noise levels are evenly spaced, and the curves are "
    "shifted sideways to keep them apart."
)
_TUNED = "“Tuned” marks a method with a parameter set for each equation."
_DEGREES = (
    "S-IDENT with spatial polynomials of degree 7 to 11, on the Type-{} (6,4) dictionary. The "
    "first four rows show means with their standard errors, the last exact recovery with 95% "
    "Wilson intervals. Clean data from a fixed start have one trial and no bar."
)
_STRATEGIES = (
    "S-IDENT on the Type-{} (6,4) dictionary with the three strategies of Figure 13. Entries are "
    "mean ± standard deviation; exact recovery has its 95% Wilson interval. The best mean of the "
    "three is bold, whether or not the difference is significant."
)

_FIGURES = [
    (
        "noise-amplification",
        "Differentiation amplifies noise",
        "Derivatives of sin x + sin(3x)/2 + sin(6x)/4 on 256 points with 1% noise, by a finite "
        "difference and by a Savitzky–Golay filter of degree 7 whose window minimises Stein's "
        "unbiased risk estimate (SURE-SG). Panel (c) is a detail of (b). The paper does not give "
        "its signal; this one is ours.",
    ),
    (
        "one-fit",
        "One S-IDENT fit, step by step",
        "Trial 0 of the Harry Dym equation with 1% noise, on 330 terms. (a) SURE picks a window "
        "for each axis. (b) Subspace Pursuit proposes 1 to 20 terms, and trimming drops the "
        "small ones. (c) The answer is the first candidate whose reduction in residual (RR) is "
        "under the threshold. The last three candidates have no score, and one that repeats an "
        "earlier one is scored like any other. A score is negative if a later one fits worse.",
    ),
    (
        "adaptive-window",
        "The window adapts to the noise",
        "The third derivative of the signal of Figure 1 by Savitzky–Golay filters of degree 7. The "
        "fixed window is the one that SURE picks for the clean signal. Errors are root mean "
        "squares, relative to that of the exact derivative.",
    ),
    (
        "filter-weights",
        "Weights of filters and test functions",
        "Weights at unit spacing of finite differences FD(points), Savitzky–Golay filters "
        "SG(window, degree) and MaxPol(flatness, accuracy), for (a) smoothing and (b) the second "
        "derivative. (c) Test functions of the weak form, by (window, degree) or (window, standard "
        "deviation), scaled to sum to 1. As smoothers, all finite differences are the identity.",
    ),
    (
        "filter-responses",
        "Frequency responses of filters and test functions",
        "The gain of each filter of Figure 4 relative to the exact operation. At 0 dB the filter "
        "is exact; below, it damps that frequency. Finite differences damp least, Savitzky–Golay "
        "filters leave side lobes, and MaxPol falls without them.",
    ),
    (
        "sg-and-sdd",
        "Savitzky–Golay against successively denoised differentiation",
        "SG(window, degree) beside SDD(window, degree), which smooths by Gaussian moving least "
        "squares before and after each 5-point difference. (a) Smoothing weights. (b, c) Gain "
        "relative to the exact operation.",
    ),
    (
        "type-s-scores",
        "Methods on the Type-S dictionary: terms and coefficients",
        f"Each method picks from the 330 terms of Type-S (6,4). {_BOXES} {_TUNED}",
    ),
    (
        "type-s-recovery",
        "Methods on the Type-S dictionary: exact recovery",
        f"The share of the trials of Figure 7 with the true terms and no others. {_INTERVALS} "
        f"{_TUNED}",
    ),
    (
        "type-w-scores",
        "Methods on the Type-W dictionary: terms and coefficients",
        "Each method picks from the 29 terms of Type-W (6,4), except S-IDENT (S), which picks from "
        f"the 330 of Type-S. {_BOXES}",
    ),
    (
        "type-w-recovery",
        "Methods on the Type-W dictionary: exact recovery",
        f"The share of the trials of Figure 9 with the true terms and no others. {_INTERVALS}",
    ),
    ("degrees-type-s", "The polynomial degree, Type-S", _DEGREES.format("S")),
    (
        "derivative-filters",
        "Five ways to estimate the derivatives",
        "Exact recovery by S-IDENT on Type-S (6,4) when MaxPol (S2, S3) or successively denoised "
        "differentiation (S4, S5) replaces its Savitzky–Golay filters (S1), at the windows that "
        f"SURE chose for those. {_INTERVALS}",
    ),
    (
        "strategy-responses",
        "Three strategies for higher derivatives",
        "Gain relative to the exact derivative, with the windows that SURE picks in x for trial "
        "0 of viscous Burgers. Direct differentiates one polynomial of degree 7, Repeated "
        "applies its first derivative again and again, and Adaptive fits a degree one above the "
        "order.",
    ),
    (
        "correlations",
        "Correlation between the terms of a dictionary",
        "Absolute Pearson correlations of all pairs of terms but the constant, estimated by "
        "SURE-SG from trial 0, clean and with 20% noise. The small differences between the two "
        "change with the random start.",
    ),
    (
        "singular-values",
        "Singular values of the feature matrices",
        "Type-S (7,2) and Type-W (6,6), which are of about the same size, without the constant, by "
        "SURE-SG from trial 0. Above, the columns as they are: Type-S falls faster, as the paper "
        "says. Below, scaled to unit length, as Subspace Pursuit meets them: most of the gap is "
        "gone, so it came from the columns' scales rather than from their angles.",
    ),
    (
        "trajectories",
        "The trajectories of equations (A) to (F)",
        "The clean data behind Table 3. Equations in one space dimension are shown whole, those in "
        "two at four times.",
    ),
    ("degrees-type-w", "The polynomial degree, Type-W", _DEGREES.format("W")),
]

_TABLES = [
    (
        "dictionary-sizes",
        "Sizes of the dictionaries",
        "The number of terms with derivatives up to order p and up to q factors, for N fields in D "
        "space dimensions. C(n, k) is the binomial coefficient.",
    ),
    (
        "methods",
        "How the methods are built",
        "Each method as its adapter describes it. A reconstruction was written without its article "
        "at hand, so its results may understate the original.",
    ),
    (
        "general-equations",
        "S-IDENT on equations (A) to (F)",
        "Type-S dictionaries of 330 terms for (A) and (B), 816 for (C) to (E) and 3,060 for (F). "
        "Noise is scaled by each field's standard deviation. Entries are mean ± standard deviation "
        "over the trials; exact recovery has its 95% Wilson interval. Clean data from a fixed "
        "start need one trial.",
    ),
    ("strategies-type-s", "Strategies for higher derivatives, Type-S", _STRATEGIES.format("S")),
    ("strategies-type-w", "Strategies for higher derivatives, Type-W", _STRATEGIES.format("W")),
]

FIGURES = {n: Item("Figure", n, *texts) for n, texts in enumerate(_FIGURES, 1)}
TABLES = {n: Item("Table", n, *texts) for n, texts in enumerate(_TABLES, 1)}
