"""Parquet tables. A column is loaded only when it is needed."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pyarrow import parquet, types

from identbench.reading.formats.labelled import column, column_values
from identbench.reading.limits import check_count, check_rows
from identbench.reading.variables import FLAGS, WORDS, Variable

_NUMBERS = (types.is_integer, types.is_floating, types.is_decimal, types.is_duration)
_WORDS = (types.is_string, types.is_large_string, types.is_dictionary)


@contextmanager
def open_parquet(path: Path) -> Iterator[list[Variable]]:
    with path.open("rb") as stream:  # given a name, the library may take it for a URL
        schema = parquet.read_schema(stream)
        check_count("the table", len(schema))
        words = [own.name for own in schema if any(test(own.type) for test in _WORDS)]
        file = parquet.ParquetFile(stream, read_dictionary=words)  # each word is held once
        check_rows(rows := file.metadata.num_rows, min(len(schema), 4))
        indices = (schema.pandas_metadata or {}).get("index_columns", [])
        columns = []
        for index in (index for index in indices if isinstance(index, dict)):
            ends = index["start"], index["stop"], index["step"]  # pandas keeps no more of a range
            if len(range(*ends)) == rows:
                columns.append(column(str(index["name"] or ""), 0, rows, partial(np.arange, *ends)))
        for own in sorted(schema, key=lambda own: own.name not in indices):
            heading = "" if own.name.startswith("__index_level_") else own.name
            variable = column(heading, len(columns), rows, partial(_column, file, own.name))
            if any(test(own.type) for test in _NUMBERS):
                variable.unit = "s" if types.is_duration(own.type) else variable.unit
            elif own.name in words or types.is_temporal(own.type) or types.is_boolean(own.type):
                variable.role = FLAGS if types.is_boolean(own.type) else WORDS
            else:
                variable = Variable(variable.name, fault="not numbers")
            columns.append(variable)
        yield columns


def _column(file: parquet.ParquetFile, label: str) -> NDArray:
    values = file.read([label], use_pandas_metadata=False).column(0)
    if types.is_decimal(values.type) or types.is_boolean(values.type):
        values = values.cast("double")
    return column_values(values.to_pandas())
