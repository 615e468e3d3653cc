"""Python objects as bytes, for a worker that shares no memory with this process.

Cloudpickle sends closures, and classes from the user's script or notebook, as code. This module adds what identical
results need: an array keeps its layout in memory, and a class that comes back is the user's own and not a copy.
"""

import io
import pickle
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from yieldlab.support.arrays import Array


class Parcel(NamedTuple):
    """A packed object, and the classes that occur in it."""

    data: bytes
    classes: list[type]


def _with_strides(values: Array, strides: tuple[int, ...], writeable: bool) -> Array:
    """Copy `values` into an array with these strides. NumPy's sums and products round differently in other layouts."""
    reaches = [(length - 1) * stride for length, stride in zip(values.shape, strides, strict=True)]
    size = sum(map(abs, reaches)) + values.itemsize
    offset = -sum(reach for reach in reaches if reach < 0)
    array: Array = np.ndarray(values.shape, values.dtype, np.zeros(size, np.uint8), offset, strides)
    array[...] = values
    array.flags.writeable = writeable
    return array


class _Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.classes: list[type] = []

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type):
            self.classes.append(value)
        if type(value) is np.ndarray and value.dtype.kind in "fc" and not value.flags.forc:
            return _with_strides, (value.copy(), value.strides, value.flags.writeable)
        return super().reducer_override(value)


def pack(value: Any) -> Parcel:
    """Pack an object for a worker."""
    file = io.BytesIO()
    packer = _Packer(file)
    packer.dump(value)
    classes = list(packer.classes)
    packer.dump(classes)
    return Parcel(file.getvalue(), classes)


def unpack(data: bytes) -> tuple[Any, list[type]]:
    """Return the packed object, and the worker's versions of the parcel's classes."""
    unpacker = pickle.Unpickler(io.BytesIO(data))
    value = unpacker.load()
    classes = unpacker.load()
    return value, classes


class _ReplyPacker(_Packer):
    def __init__(self, file: io.BytesIO, known: list[type]) -> None:
        super().__init__(file)
        self._places = {id(kind): place for place, kind in enumerate(known)}

    def persistent_id(self, value: Any) -> int | None:
        return self._places.get(id(value))


class _ReplyUnpacker(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, known: list[type]) -> None:
        super().__init__(file)
        self._known = known

    def persistent_load(self, place: int) -> type:
        return self._known[place]


def pack_reply(value: Any, known: list[type]) -> bytes:
    """Pack a worker's result, with each `known` class as its place in that list.

    If such a class went back as code, cloudpickle would replace the methods of the user's class with copies.
    """
    file = io.BytesIO()
    _ReplyPacker(file, known).dump(value)
    return file.getvalue()


def unpack_reply(data: bytes, known: list[type]) -> Any:
    """Return a worker's result. `known` lists the classes of the parcels that the worker was sent."""
    return _ReplyUnpacker(io.BytesIO(data), known).load()
