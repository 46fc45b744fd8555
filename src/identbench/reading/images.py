"""TIFF stacks and single images. Columns run along x, and rows along y."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.extras import extra
from identbench.reading.hints import Hints
from identbench.reading.limits import MAX_VALUES, check_size
from identbench.reading.variables import COMPONENT, Variable, held

TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"BM")

_COLOURS = ("red", "green", "blue")
_COLOUR = "colour"
_DIMS = {"X": "x", "Y": "y", "C": COMPONENT, "S": _COLOUR}  # any other axis counts frames

Spacings = dict[str, tuple[float, str]]  # the step and its unit, by axis


@contextmanager
def open_tiff(path: Path, hints: Hints, notes: list[str]) -> Iterator[list[Variable]]:
    tifffile = extra("tifffile", "TIFF")
    with _logged_errors_raised(), tifffile.TiffFile(path, _multifile=False) as file:
        first, *others = file.series
        shape, letters, load = first.shape, first.axes, first.asarray
        if others and "".join(set(letters) - set(_DIMS)) == "":  # frames saved one at a time
            frames = [series for series in file.series if series.shape == first.shape]
            shape, letters = (len(frames), *shape), "T" + letters
            load = partial(_stacked, frames)
        elif others:
            notes.append(f"only the first of the {len(file.series)} stacks in the file is used")
        check_size("a tile", first.keyframe.chunks)
        dims = tuple(_DIMS.get(letter, "t") for letter in letters)
        yield _variables(Variable("u", shape, load, dims), _calibration(file), hints, notes)


def _stacked(frames: list[Any]) -> NDArray:
    return np.stack([frame.asarray() for frame in frames])


@contextmanager
def _logged_errors_raised() -> Iterator[None]:
    """Of a cut-off file, the library logs an error and goes on with the frames that it has."""
    logger, log = logging.getLogger("tifffile"), BufferingHandler(capacity=2**30)
    logger.addHandler(log)
    try:
        yield
    finally:
        logger.removeHandler(log)
        for entry in log.buffer:
            if entry.levelno >= logging.ERROR:
                raise ValueError(entry.getMessage())


def _calibration(file: Any) -> Spacings:
    """From ImageJ's or OME's description. A plain TIFF's resolution is that of a printer."""
    known: Spacings = {}
    if file.is_ome:
        from xml.etree.ElementTree import fromstring

        pixels = fromstring(file.ome_metadata).findall(".//{*}Pixels")[0].attrib
        keys = {"t": "TimeIncrement", "x": "PhysicalSizeX", "y": "PhysicalSizeY"}
        for axis, key in keys.items():
            if key in pixels:
                usual = "s" if axis == "t" else "µm"
                known[axis] = float(pixels[key]), pixels.get(key + "Unit", usual)
    elif stated := file.imagej_metadata:
        if "finterval" in stated:
            known["t"] = float(stated["finterval"]), stated.get("tunit", "s")
        if "unit" in stated:
            unit = str(stated["unit"]).replace("\\u00B5", "µ")
            densities = zip("xy", file.pages.first.resolution, strict=True)
            known |= {axis: (1 / density, unit) for axis, density in densities if density}
    return {axis: spacing for axis, spacing in known.items() if spacing[0] > 0}


@contextmanager
def open_picture(path: Path, hints: Hints, notes: list[str]) -> Iterator[list[Variable]]:
    from PIL import Image

    try:
        picture = Image.open(path, formats=("PNG", "JPEG", "BMP"))
    except Image.DecompressionBombError:
        raise InputError(f"the image is too large: the limit is {MAX_VALUES:,} values") from None
    with picture:
        grey = len(picture.getbands()) == 1 and picture.mode != "P"
        shape = (picture.height, picture.width, 1 if grey else len(_COLOURS))

        def load() -> NDArray:
            return np.asarray(picture if grey else picture.convert("RGB"))

        yield _variables(Variable("u", shape, load, ("y", "x", _COLOUR)), {}, hints, notes)


def _variables(image: Variable, known: Spacings, hints: Hints, notes: list[str]) -> list[Variable]:
    if image.dims.count("t") > 1:
        raise InputError(
            "the stack has three space axes (x, y, z), and only one or two are supported; save "
            "one slice over time"
        )
    if "x" in hints.steps and "y" not in known:  # pixels are square
        known = known | {"y": (hints.steps["x"], "")}
    if unknown := [axis for axis in "txy" if axis not in known and not hints.spaces(axis)]:
        options = ", ".join(hints.option("d" + axis) for axis in unknown)
        notes.append(f"no scale is stored for {', '.join(unknown)}: steps count as 1 [{options}]")
    spacings = {"t": (1.0, "frames"), "x": (1.0, "px"), "y": (1.0, "px")} | known
    steps = [held(f"d{axis}", np.array(step), unit=unit) for axis, (step, unit) in spacings.items()]
    return _channels(image, hints) + steps


def _channels(image: Variable, hints: Hints) -> list[Variable]:
    """Grey may be stored as three equal colours. Of others the user chooses."""
    if _COLOUR not in image.dims:
        return [image]
    axis = image.dims.index(_COLOUR)
    colours = [image.part(name, axis, i) for i, name in enumerate(_COLOURS[: image.shape[axis]])]
    if hints.fields:
        return colours

    def grey() -> NDArray:
        if not all(np.array_equal(colours[0].values, other.values) for other in colours[1:]):
            raise InputError(
                f"the images are in colour; choose one, as in {hints.option('field', 'u=green')}, "
                "or save the measured values in place of a colour map"
            )
        return colours[0].values

    return [Variable("u", colours[0].shape, grey, colours[0].dims)]
