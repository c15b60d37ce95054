"""The one place where bytes are read, limited and decoded."""

import codecs
import io
import math
import os
from typing import IO

import numpy as np

from epw._checks import Array
from epw._files import PathLike

MAX_FILE_BYTES = 10**9
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_size(size: int, what: object) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(f"{what} has {size:,} bytes, and the limit is {MAX_FILE_BYTES:,}")


def read_bytes(path: PathLike) -> bytes:
    with open(os.fspath(path), "rb") as file:
        require_size(os.fstat(file.fileno()).st_size, path)
        content = bytearray()
        while block := file.read(2**24):  # a pipe does not tell its size
            content += block
            require_size(len(content), path)
    if not content:
        raise ValueError(f"{path} is empty")
    return bytes(content)


def as_text(content: bytes) -> IO[str] | None:
    """The text with plain line ends, or None for a binary file.

    Numbers are ASCII in UTF-8 and in Windows-1252 alike, so a wrong guess between the two can
    only garble a title.
    """
    head = content[:4096]
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if encoding is None and high_bytes.count(0) > 0.9 * len(high_bytes):
            encoding = name
    if encoding is None:
        try:
            content.decode(encoding := "utf-8-sig")
        except UnicodeDecodeError:
            encoding = "cp1252"
    if any(ord(c) < 9 for c in head.decode(encoding, "replace")):
        return None
    return io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace")


def npy_array(content: bytes) -> Array:
    """The array in an .npy file. Its header is checked first: it could claim any size."""
    file, npy = io.BytesIO(content), np.lib.format
    read_header = (
        npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    )
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise ValueError("it holds Python objects, which are never unpickled")
    if max(dtype.itemsize, 1) * math.prod(shape) > len(content) - file.tell():
        raise ValueError("it is shorter than its header says")
    return np.load(io.BytesIO(content), allow_pickle=False)
