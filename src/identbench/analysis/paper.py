"""The equations of the S-IDENT paper, with its letters for them, and its convention of noise."""

CLASSICAL = {"burgers": "a", "kdv": "b", "allen-cahn": "c"}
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
