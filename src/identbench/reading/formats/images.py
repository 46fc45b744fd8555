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
from identbench.reading.formats.labelled import extra
from identbench.reading.limits import MAX_VALUES, MIN_FRAMES, check_size
from identbench.reading.notation import axis_of, in_one_unit
from identbench.reading.notes import note
from identbench.reading.variables import COMPONENT, FIELD, PIXEL, Variable, held

TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"BM")

_COLOURS = ("red", "green", "blue")
_COLOUR = "colour"
_DIMS = {"X": "x", "Y": "y", "C": COMPONENT, "S": _COLOUR}  # any other axis counts frames

Scales = dict[str, tuple[Any, str]]  # by axis: the step, or the times, and the unit


@contextmanager
def open_tiff(path: Path) -> Iterator[list[Variable]]:
    tifffile = extra("tifffile", "TIFF")
    with _logged_errors_raised(), tifffile.TiffFile(path, _multifile=False) as file:
        first, *others = file.series
        shape, letters, load = first.shape, first.axes, first.asarray
        if others and "".join(set(letters) - set(_DIMS)) == "":  # frames saved one at a time
            frames = [series for series in file.series if series.shape == first.shape]
            shape, letters = (len(frames), *shape), "T" + letters
            load = partial(_stacked, frames)
        elif others:
            note(f"only the first of the {len(file.series)} stacks in the file is used")
        check_size("a tile", first.keyframe.chunks)
        if set(letters) <= set(_DIMS) and shape[max(letters.find("C"), 0)] >= MIN_FRAMES:
            letters = letters.replace("C", "T")  # tifffile labels a stack as channels by default
        stated = file.imagej_metadata or {}
        image = Variable("u", shape, load, tuple(_DIMS.get(letter, "t") for letter in letters))
        if 0 <= (curve := int(stated.get("cf", -1))) <= 3:  # ImageJ's polynomials of degree 1 to 4
            terms = [float(stated.get(f"c{power}", 0)) for power in range(curve + 2)]
            image.load = lambda: np.polynomial.polynomial.polyval(load().astype(float), terms)
        elif curve >= 0:
            note("the values are as stored, since their calibration is no polynomial")
        yield _variables(image, _ome_scales(file) if file.is_ome else _imagej_scales(file, stated))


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


def _ome_scales(file: Any) -> Scales:
    from xml.etree.ElementTree import fromstring

    pixels = fromstring(file.ome_metadata).findall(".//{*}Pixels")[0]
    keys = {"t": "TimeIncrement", "x": "PhysicalSizeX", "y": "PhysicalSizeY"}
    known: Scales = {
        axis: (float(pixels.get(key, 0)), pixels.get(key + "Unit", "s" if axis == "t" else "µm"))
        for axis, key in keys.items()
    }
    planes = [plane.attrib for plane in pixels.findall("{*}Plane") if "DeltaT" in plane.attrib]
    times = {int(own["TheT"]): float(own["DeltaT"]) for own in reversed(planes)}
    if len(set(times.values())) == int(pixels.attrib["SizeT"]) > 1:
        known["t"] = [times[frame] for frame in sorted(times)], planes[0].get("DeltaTUnit", "s")
    return known


def _imagej_scales(file: Any, stated: dict[str, Any]) -> Scales:
    """Without ImageJ's unit, a TIFF's resolution is that of a printer."""
    known: Scales = {"t": (float(stated.get("finterval", 0)), stated.get("tunit", "s"))}
    for axis, density in zip("xy", file.pages.first.resolution, strict=True):
        if density and (unit := stated.get(f"{axis}unit", stated.get("unit"))):
            known[axis] = 1 / density, str(unit).replace("\\u00B5", "µ")
    return known


@contextmanager
def open_picture(path: Path) -> Iterator[list[Variable]]:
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

        yield _variables(Variable("u", shape, load, ("y", "x", _COLOUR)), {})


def _variables(image: Variable, known: Scales) -> list[Variable]:
    if image.dims.count("t") > 1:
        raise InputError(
            "the stack has three space axes (x, y, z), and only one or two are supported; save "
            "one slice over time"
        )
    scales: Scales = {"t": (1.0, "frames"), "x": (1.0, "px"), "y": (1.0, "px")}
    scales |= {axis: scale for axis, scale in known.items() if np.ndim(scale[0]) or scale[0] > 0}
    for time, space in ("yx", "xy"):
        if axis_of(scales[time][1]) == "t" and "t" not in image.dims:  # a kymograph
            image.dims = tuple({time: "t", space: "x"}.get(dim, dim) for dim in image.dims)
            scales |= {"t": scales[time], "x": scales[space]}
    if sides := in_one_unit([scales[a][0] for a in "xy"], [scales[a][1] for a in "xy"]):
        scales |= {axis: (side, sides[1]) for axis, side in zip("xy", sides[0], strict=True)}
    steps = [held(f"d{a}", np.array(s), unit=unit, role=PIXEL) for a, (s, unit) in scales.items()]
    if steps[0].shape:  # the time of each frame
        steps[0] = held("t", steps[0].values, dims=("t",), unit=steps[0].unit)
    return _channels(image) + steps


def _channels(image: Variable) -> list[Variable]:
    """Grey may be stored as three equal colours. Of others the user chooses."""
    if _COLOUR not in image.dims:
        return [image]
    axis = image.dims.index(_COLOUR)
    colours = [image.part(name, axis, i) for i, name in enumerate(_COLOURS[: image.shape[axis]])]

    def grey() -> NDArray:
        if not all(np.array_equal(colours[0].values, other.values) for other in colours[1:]):
            raise InputError(
                "the images are in colour; choose one, as in --field u=green, or save the measured "
                "values in place of a colour map"
            )
        return colours[0].values

    return [Variable("u", colours[0].shape, grey, colours[0].dims, role=FIELD), *colours]
