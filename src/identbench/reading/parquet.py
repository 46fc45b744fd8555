"""Parquet tables, long or wide. A column is loaded only when it is needed."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pyarrow import DataType, parquet, types

from identbench.reading.dialects import Dialect
from identbench.reading.hints import Hints
from identbench.reading.labelled import column_values
from identbench.reading.limits import WIDE, check_count, check_rows, check_size
from identbench.reading.names import is_run, split_unit
from identbench.reading.tables import wide_variables
from identbench.reading.variables import FLAGS, Variable

_NUMBERS = (types.is_integer, types.is_floating, types.is_decimal, types.is_boolean)
_TIMES = (types.is_timestamp, types.is_date, types.is_duration)
_WORDS = (types.is_string, types.is_large_string, types.is_dictionary)
_PANDAS_INDEX = "__index_level_0__"


@contextmanager
def open_parquet(path: Path, hints: Hints, notes: list[str]) -> Iterator[list[Variable]]:
    with path.open("rb") as stream:  # given a name, the library may take it for a URL
        schema = parquet.read_schema(stream)
        check_count("the table", len(schema))
        words = [own.name for own in schema if any(test(own.type) for test in _WORDS)]
        file = parquet.ParquetFile(stream, read_dictionary=words)  # each word is held once
        check_rows(file.metadata.num_rows, min(len(schema), 4))
        dialect = Dialect(",")
        positions = [label for label in schema.names if any(map(str.isdigit, label))]
        is_wide = len(positions) >= WIDE and len(schema) == len(positions) + 1
        is_wide |= len(schema) == len(positions) + 1 and hints.layout == "wide"
        if is_wide or (len(positions) >= WIDE and _PANDAS_INDEX in positions):
            positions = [label for label in positions if label != _PANDAS_INDEX]
            (down,) = set(schema.names) - set(positions)
            check_size("the table", (file.metadata.num_rows, len(schema)))
            columns = [
                _variable(file, own, schema.field(own).type, hints) for own in (down, *positions)
            ]
            table = np.column_stack([column.values for column in columns])
            yield wide_variables([down, *positions], table, dialect, hints, notes)
        else:
            yield [
                _variable(file, own.name, own.type, hints)
                for own in schema
                if own.name != _PANDAS_INDEX
            ]


def _variable(file: parquet.ParquetFile, label: str, kind: DataType, hints: Hints) -> Variable:
    name, unit = split_unit(label)
    is_time = any(test(kind) for test in _TIMES)
    names_runs = any(test(kind) for test in _WORDS) and (is_run(name) or name == hints.run_column)
    if not (is_time or names_runs or any(test(kind) for test in _NUMBERS)):
        return Variable(name, fault="not numbers")
    load = partial(_column, file, label)
    role = FLAGS if types.is_boolean(kind) else ""
    return Variable(name, (file.metadata.num_rows,), load, unit="s" if is_time else unit, role=role)


def _column(file: parquet.ParquetFile, label: str) -> NDArray:
    column = file.read([label], use_pandas_metadata=False).column(0)
    if types.is_decimal(column.type) or types.is_boolean(column.type):
        column = column.cast("double")
    return column_values(column.to_pandas(date_as_object=False))
