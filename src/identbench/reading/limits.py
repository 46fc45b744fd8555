"""How much and how little data is accepted."""

from math import prod

from identbench.errors import InputError

MAX_VALUES = 2**27  # over all fields: 1 GiB in double precision, such as 512 × 512 × 512
MAX_FIELDS = 8
MAX_VARIABLES = 10_000  # arrays in a file, elements of a cell array, columns of a long table
MAX_NESTING = 8  # of cells and structs
MIN_POINTS = 5  # per space axis
MIN_FRAMES = 5
MIN_SAMPLES = 50
# Of a batch, as many runs are taken as stay within both, unless the user chooses.
USUAL_RUNS = 32
USUAL_VALUES = 2**24


def dimensions(shape: tuple[int, ...]) -> str:
    return " x ".join(map(str, shape)) or "a single number"


def check_size(what: str, shape: tuple[int, ...]) -> None:
    if prod(shape) > MAX_VALUES:
        raise InputError(
            f"{what} is too large: {prod(shape):,} values, and the limit is {MAX_VALUES:,}; "
            "save a smaller region, or every second point"
        )


def check_rows(rows: int, width: int) -> None:
    """A long table spends three cells of four on its coordinates."""
    check_size("the table", (rows, max(width - 3, 1)))


def check_count(what: str, count: int, most: int = MAX_VARIABLES) -> None:
    if count > most:
        raise InputError(
            f"{what} holds more than {most:,} items; save the field and its coordinates "
            "as plain arrays in a file of their own"
        )


def check_points(axis: str, count: int, remedy: str = "supply a longer or finer record") -> None:
    if count < (least := MIN_FRAMES if axis == "t" else MIN_POINTS):
        raise InputError(
            f"too few points along {axis}: {count}, and derivatives need at least {least}; {remedy}"
        )
