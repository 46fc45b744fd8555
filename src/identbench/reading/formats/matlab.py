"""MATLAB files up to v7, with cell arrays and structs."""

import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import numpy as np
from scipy.io.matlab import MatlabOpaque, loadmat, matfile_version, whosmat
from scipy.sparse import issparse

from identbench.errors import InputError
from identbench.reading.limits import MAX_NESTING, check_count, check_size
from identbench.reading.variables import FLAGS, Variable, cell_array, held

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15  # types of element
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CONTAINERS = {1, 2, 3}  # classes of matrix: cell, struct and object
_OPAQUE = 17  # the one class that has no dimensions
_OBJECT = "a MATLAB object, such as a string, a table or a datetime; save plain arrays"
_PEEKED = 4096  # bytes, which hold a variable's name and shape

Declaration = tuple[str, tuple[int, ...], str]  # name, shape and class
Loader = Callable[[], Any]


@contextmanager
def open_matlab(path: Path) -> Iterator[list[Variable]]:
    with path.open("rb") as stream:
        variables = [v for own, load in _declared(stream) for v in _variables(*own, load)]
        yield [variable for variable in variables if not variable.name.startswith("__")]


def _variables(name: str, shape: tuple[int, ...], kind: str, load: Loader) -> list[Variable]:
    if kind in ("cell", "struct"):
        try:
            return _unpacked(name, load())
        except InputError as error:  # matters only if the field is inside
            return [Variable(name, fault=str(error))]
    if kind in ("double", "single", "sparse", "logical") or "int" in kind:
        role = FLAGS if kind == "logical" else ""
        return [Variable(name, shape, partial(_dense, load), role=role)]
    return [Variable(name, fault=_OBJECT if kind == "opaque" else "not numbers")]


def _dense(load: Loader) -> Any:
    if not issparse(value := load()):
        return value
    matrix = value.tocsc()
    matrix.check_format()
    return matrix.toarray()


def _unpacked(name: str, value: Any) -> list[Variable]:
    if issparse(value):
        return [Variable(name, value.shape, partial(_dense, lambda: value))]
    if isinstance(value, MatlabOpaque):
        return [Variable(name, fault=_OBJECT)]
    if not isinstance(value, np.ndarray):
        return [Variable(name, fault="not an array")]
    items = value.ravel(order="F")
    if value.dtype.names:
        members = items[0] if value.size == 1 else items
        return [v for key in value.dtype.names for v in _unpacked(f"{name}.{key}", members[key])]
    if value.dtype.hasobject:
        cells = [v for i, item in enumerate(items, 1) for v in _unpacked(f"{name}{{{i}}}", item)]
        return cell_array(name, cells)
    return [held(name, value)]


def _load(stream: IO[bytes], name: str) -> Any:
    return loadmat(stream, variable_names=[name])[name]


# SciPy lists only the outermost shapes, and allocates whatever a cell inside declares. So the
# tags of a variable are walked before SciPy is handed its bytes.


def _declared(stream: IO[bytes]) -> list[tuple[Declaration, Loader]]:
    if matfile_version(stream)[0] == 0:  # v4 has plain matrices only
        return [(own, partial(_load, stream, own[0])) for own in whosmat(stream)]
    declared: list[tuple[Declaration, Loader]] = []
    end = stream.seek(0, 2)
    stream.seek(0)
    header, start = stream.read(_HEADER), _HEADER
    order = "<" if header.endswith(b"IM") else ">"
    if end < _HEADER:
        raise EOFError("the header is incomplete")
    while start < end:
        stream.seek(start)
        kind, length = struct.unpack(f"{order}II", tag := stream.read(8))
        if start + 8 + length > end:
            raise EOFError("the last variable is incomplete")
        own = _declaration(kind, tag + stream.read(min(length, _PEEKED)), header, order)
        declared.append((own, partial(_load_element, stream, start, own[0], header, order)))
        check_count("the file", len(declared))
        start += 8 + length
    return declared


def _declaration(kind: int, element: bytes, header: bytes, order: str) -> Declaration:
    """SciPy cannot list a file that holds an object, so it is shown one variable at a time."""
    if kind == _COMPRESSED:
        element = zlib.decompressobj().decompress(element[8:], _PEEKED)
    parts = (data for _, data in _elements(memoryview(element)[8:], order))
    if struct.unpack_from(f"{order}I", next(parts))[0] & 0xFF == _OPAQUE:
        return bytes(next(parts)).decode("latin-1"), (), "opaque"
    return whosmat(BytesIO(header + element))[0]


def _load_element(stream: IO[bytes], start: int, name: str, header: bytes, order: str) -> Any:
    stream.seek(start)
    kind, length = struct.unpack(f"{order}II", tag := stream.read(8))
    check_size(name, (length // 16,))
    if kind == _COMPRESSED:
        inflater = zlib.decompressobj()
        tag = inflater.decompress(stream.read(length), 8)
        length = struct.unpack(f"{order}II", tag)[1]
        check_size(name, (length // 16,))
        element = header + tag + inflater.decompress(inflater.unconsumed_tail, length + 8)
        if not inflater.eof:
            raise EOFError(f"{name} does not end where it should")
    else:
        element = header + tag + stream.read(length)
    _check_matrix(name, memoryview(element)[_HEADER + 8 :], order, 0)
    return _load(BytesIO(element), name)


def _check_matrix(name: str, body: memoryview, order: str, depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"nested more than {MAX_NESTING} deep; save plain arrays")
    matrix_class = _OPAQUE
    for index, (kind, data) in enumerate(_elements(body, order)):
        if kind == _MATRIX:
            _check_matrix(name, data, order, depth + 1)
        elif kind not in _PLAIN:
            raise ValueError(f"{name} has an element of unknown type {kind}")
        elif index == 0:
            matrix_class = struct.unpack_from(f"{order}I", data)[0] & 0xFF
        elif index == 1 and matrix_class != _OPAQUE:
            shape = tuple(np.frombuffer(data, f"{order}u4").tolist())
            check_size(name, shape)
            if matrix_class in _CONTAINERS:
                check_count(name, int(np.prod(shape)))


def _elements(body: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    position = 0
    while position < len(body):
        kind, length = struct.unpack_from(f"{order}II", body, position)
        if kind >> 16:  # up to four bytes are packed into the tag
            yield kind & 0xFFFF, body[position + 4 : position + 4 + (kind >> 16)]
            length = 0
        elif position + 8 + length > len(body):
            raise EOFError("an array is shorter than it declares")
        else:
            yield kind, body[position + 8 : position + 8 + length]
        position += 8 + length + -length % 8
