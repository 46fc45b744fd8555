"""Zarr 2 and 3, as a folder or a zip archive. Nothing is unpickled."""

import struct
from base64 import b64decode
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from identbench.errors import InputError
from identbench.reading.formats.labelled import array_variable, extra, numbers
from identbench.reading.formats.numpy_files import PICKLED
from identbench.reading.limits import MAX_NESTING, check_count, check_size
from identbench.reading.variables import NUMERIC, Index, Variable

ZARR_MARKS = ("zarr.json", ".zgroup", ".zarray")


@contextmanager
def open_zarr(path: Path) -> Iterator[list[Variable]]:
    zarr = extra("zarr", "Zarr")
    stores = zarr.storage
    store = stores.LocalStore(path, read_only=True) if path.is_dir() else stores.ZipStore(path)
    with closing(store):
        try:
            root = zarr.open(store, mode="r")
            group = isinstance(root, zarr.Group)
            members = root.members(max_depth=MAX_NESTING) if group else [("u", root)]
            check_count("the store", len(members))
        except ValueError as error:
            if "pickle" in str(error):  # newer versions of the library refuse it themselves
                raise InputError(f"it holds {PICKLED}") from None
            raise
        arrays = {name: node for name, node in members if isinstance(node, zarr.Array)}
        yield [_variable(name, arrays[name]) for name in sorted(arrays)] + numbers(root.attrs)


def _variable(name: str, array: Any) -> Variable:
    if "pickle" in repr((array.filters, array.compressors, array.serializer)).lower():
        return Variable(name, fault=PICKLED)
    if array.dtype.kind not in NUMERIC:
        return Variable(name, fault="not numbers")

    def read(key: Index) -> Any:
        check_size(f"a chunk of {name}", array.shards or array.chunks)
        return array[key]

    attributes = dict(array.attrs)
    dims = attributes.get("_ARRAY_DIMENSIONS") or getattr(array.metadata, "dimension_names", None)
    # The two ways in which xarray notes the value of missing points.
    if isinstance(fill := attributes.get("_FillValue"), str):
        attributes["_FillValue"] = struct.unpack("<d", b64decode(fill))[0]
    elif "_ARRAY_DIMENSIONS" in attributes and (array.fill_value or "scale_factor" in attributes):
        attributes["_FillValue"] = array.fill_value
    named = tuple(dims) if dims and all(dims) else ()
    return array_variable(name, array.shape, array.dtype, read, named, attributes)
