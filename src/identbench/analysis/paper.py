"""The equations of the S-IDENT paper, with its letters for them, and its convention of noise."""

# The paper prints the first, and most likely solved the second: see docs/reproduction.md.
ALLEN_CAHN_PRINTED, ALLEN_CAHN_SOLVED = "allen-cahn", "allen-cahn-paper"
CLASSICAL = {"burgers": "a", "kdv": "b", ALLEN_CAHN_SOLVED: "c"}
GENERAL = {
    "harry-dym": "A",
    "thin-film": "B",
    "hamilton-jacobi": "C",
    "advection-linear": "D",
    "advection-squared": "E",
    "dsw": "F",
}
EQUATIONS = [*GENERAL, *CLASSICAL]
CONVENTION = "std"  # see docs/reproduction.md
