"""What was chosen from a run's variables, and the names that fields and inputs go by."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading import names
from identbench.reading.hints import Hints
from identbench.reading.limits import MAX_FIELDS, check_size
from identbench.reading.variables import FLAGS, Variable, listed, named
from identbench.terms import is_field_name


@dataclass(frozen=True)
class Selection:
    """Values as they were stored, of any type and not yet checked, with the axes t, x[, y].

    Scattered samples are vectors, and so are their coordinates.
    """

    fields: dict[str, NDArray]
    inputs: dict[str, NDArray]  # shaped like the fields
    coordinates: dict[str, NDArray | None]  # by axis; a single number is a spacing
    units: dict[str, str]  # by field and input
    axis_units: dict[str, str]
    notes: list[str]
    periodic: dict[str, bool] = field(default_factory=dict)  # by axis, where the file says
    spacings_met: str = ""  # axes whose moving points agree with any spacing that was stated

    @property
    def scattered(self) -> bool:
        return any(values.ndim == 1 for values in self.fields.values())

    @property
    def size(self) -> int:
        return sum(values.size for values in (self.fields | self.inputs).values())


def stated_fields(variables: Sequence[Variable], hints: Hints) -> dict[str, Variable]:
    fields: dict[str, Variable] = {}
    for text in hints.fields:
        name, variable = _named_as(variables, text)
        name = name or names.field_name(variable.name)
        if name in fields or variable in fields.values():
            raise InputError(
                f"{variable.name} or its name {name} is taken twice; give each field its own, "
                "as in --field a=FIRST --field b=SECOND"
            )
        fields[name] = variable
    return fields


def stated_inputs(variables: Sequence[Variable], hints: Hints) -> dict[str, tuple[Variable, str]]:
    """Each with the axes that it depends on, if they were stated, as in q(x)."""
    inputs = {}
    for text in hints.inputs:
        match = re.fullmatch(r"(.+)\(([txy](?:, ?[txy])*)\)", text)
        name, variable = _named_as(variables, match[1] if match else text)
        own = names.stem(variable.name)
        plain = is_field_name(own) and variable.name.endswith(own)
        name = name or (own if plain else names.field_name(variable.name))
        if name in inputs:
            raise InputError(f"two inputs are called {name}; give each its own, as in NAME=VAR")
        inputs[name] = variable, re.sub("[, ]", "", match[2]) if match else ""
    return inputs


def _named_as(variables: Sequence[Variable], text: str) -> tuple[str, Variable]:
    """VARIABLE or NAME=VARIABLE, as the name, which may be empty, and the variable."""
    name, renamed, source = text.partition("=")
    if not renamed or any(variable.name == text for variable in variables):
        return "", named(variables, text)
    variable = named(variables, source)
    names.check_field_name(name)
    return name, variable


def by_name(arrays: Sequence[Variable], hints: Hints) -> dict[str, Variable]:
    fields = {names.field_name(array.name): array for array in arrays}
    if len(fields) < len(arrays):
        raise which(arrays, hints)
    return fields


def which(arrays: Sequence[Variable], hints: Hints) -> InputError:
    return InputError(
        f"several arrays could be the field: {listed(arrays)}; choose with "
        f"{hints.option('field', arrays[0].name)}, and repeat the option for a system"
        + (f" of up to {MAX_FIELDS} fields, which is the limit" if len(arrays) > MAX_FIELDS else "")
    )


def check_choice(fields: dict[str, Variable], inputs: dict[str, Variable], hints: Hints) -> None:
    """What can be refused before any of them is loaded."""
    for kind, chosen in (("fields", fields), ("inputs", inputs)):
        if len(chosen) > MAX_FIELDS:
            raise InputError(
                f"{len(chosen)} {kind} exceed the limit of {MAX_FIELDS}: {listed(list(chosen), 12)}"
                "; choose fewer" + ("" if hints.python else f" with --{kind[:-1]}")
            )
    for name, variable in inputs.items():
        if name in fields or variable in fields.values():
            raise InputError(f"{name} is both a field and an input; rename one, or leave one out")
    for array in fields.values():
        check_size(str(array), array.shape)
    largest = max(array.size for array in fields.values())
    check_size("the system", (len(fields) + len(inputs), largest))


def mention(
    fields: dict[str, Variable], unused: Sequence[Variable], hints: Hints, notes: list[str]
) -> None:
    """Name what might be an input: among the fields, and among what fits the grid."""
    others = [array for array in fields.values() if not names.is_solution(array.name)]
    if others and len(others) < len(fields) and not hints.fields:
        notes.append(
            f"{listed([array.name for array in others])} gets an equation too; a known forcing "
            f"should be an input instead [{hints.option('input', others[0].name)}]"
        )
    for option in ("input", "mask"):
        if idle := [v.name for v in unused if (v.role == FLAGS) == (option == "mask")]:
            notes.append(
                f"on the grid but unused: {listed(idle)} [{hints.option(option, idle[0])}]"
            )
