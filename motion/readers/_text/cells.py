"""Between PyArrow's arrays and NumPy's, without the imports that would slow a clean log's start."""

from importlib import import_module
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from motion._signals import Flags

Cells = Any  # a PyArrow array; the library has no type annotations


class _Compute:
    """`pyarrow.compute`, which takes 50 ms to import, at its first use."""

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module("pyarrow.compute"), name)


pc = _Compute()


def numbers_of(cells: Cells) -> NDArray[Any]:
    """With NaN for a null. PyArrow's own conversion imports pandas where that is installed."""
    kind = "f" if pa.types.is_floating(cells.type) else "i"
    if cells.null_count or not len(cells) or pa.types.is_unsigned_integer(cells.type):
        return np.asarray(cells.to_numpy(zero_copy_only=False))
    size = cells.type.byte_width
    return np.frombuffer(cells.buffers()[1], f"{kind}{size}", len(cells), cells.offset * size)


def flags_of(cells: Cells) -> Flags:
    return np.asarray(pc.fill_null(cells, False).to_numpy(zero_copy_only=False))


def text_of(cells: Cells) -> Cells:
    """Trimmed, and empty for a null."""
    text = pc.utf8_trim_whitespace(cells.cast(pa.string()))
    return text.fill_null("") if text.null_count else text


def text_between(data: Any, offsets: NDArray[Any]) -> Cells:
    """The pieces of some bytes of UTF-8, each from one offset to the next."""
    buffers = [None, pa.py_buffer(offsets.astype(np.int32)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)
