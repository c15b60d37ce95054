"""Points, samples and cubature rules from text or .npy files."""

import math
import re

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._files import PathLike
from epw.geometry.domain import Rule
from epw.io import columns
from epw.io.reading import as_text, npy_array, read_bytes
from epw.io.text_table import read_text_table

_AS_NPY = "save the table with numpy.save, or pass its arrays to epw.fit_samples"
# How each binary file starts, and what to do with it.
_OTHER_FORMATS = {
    rb"MATLAB \d": "a MATLAB .mat file; write a CSV with writematrix, or load it with "
    f"scipy.io.loadmat and {_AS_NPY}",
    rb"\x89HDF": f"an HDF5 file; load it with h5py and {_AS_NPY}",
    rb"CDF[\x01\x02\x05]": f"a NetCDF file; load it with netCDF4 and {_AS_NPY}",
    rb"PAR1\x15|ARROW1": "a Parquet or Arrow file; load it with pandas and write it as CSV",
    rb"\x80[\x02-\x05]": f"a pickle, which is never read; load it yourself and {_AS_NPY}",
    rb"PK\x03\x04.{26,200}?\.npy": f"an .npz archive of several arrays; open it and {_AS_NPY}",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "a spreadsheet or a zip archive; save a spreadsheet as CSV",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "compressed; unpack it first",
}


def _text(entry: object) -> str:
    return entry.decode("latin-1") if isinstance(entry, bytes) else str(entry)


def _from_array(table: Array, with_values: bool) -> Array:
    if table.dtype.names and table.ndim == 1:
        named = [columns.column(name) for name in table.dtype.names]
        arrays = [table[name] for name in table.dtype.names]
    elif table.ndim == 2:
        named, arrays = columns.default_columns(table.shape[1]), list(table.T)
    else:
        raise ValueError(f"the array must have one row for each point, got shape {table.shape}")
    if not len(table):
        raise ValueError("there are no rows of numbers")
    places = columns.wanted(named, with_values)
    for place in places:
        name, column = named[place].role, arrays[place]
        if column.dtype.kind not in "iufc" or column.ndim > 1:
            raise ValueError(f"column {name} must hold single numbers, got {column.dtype}")
        bad = ~np.isfinite(column) | ((column.imag != 0) & (name != "value"))
        if bad.any():
            raise ValueError(
                f"row {bad.argmax() + 1}, column {place + 1} ({name}): {column[bad][0]} is not a "
                "finite real number"
            )
    found = columns.joined([arrays[place] for place in places])
    skipped = {k: [*map(_text, array)] for k, array in enumerate(arrays) if k not in places}
    columns.require_skippable(named, skipped, found, lambda k: f"row {k + 1}")
    return found


def _read(path: PathLike, with_values: bool) -> Array:
    content = read_bytes(path)
    try:
        if content.startswith(np.lib.format.MAGIC_PREFIX):
            return _from_array(npy_array(content), with_values)
        for start, advice in _OTHER_FORMATS.items():
            if re.match(start, content, re.DOTALL) and b"\0" in content[:4096]:
                raise ValueError(f"it is {advice}")
        if (text := as_text(content)) is None:
            raise ValueError("it is neither text nor .npy; save the table as CSV")
        return read_text_table(text, with_values)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def read_points(path: PathLike) -> Array:
    """The points (n, 3) in a text or .npy table with the columns x, y and z.

    The forms of table are those of `read_samples`; other columns are not read.

    >>> _ = (folder / "points.txt").write_text("z y x\\n3 2 1")
    >>> read_points(folder / "points.txt")
    array([[1., 2., 3.]])
    """
    return _read(path, with_values=False)


def read_samples(path: PathLike) -> tuple[Array, Array]:
    """The points (n, 3) and complex values (n,) in a text or .npy table, for `fit_samples`.

    The columns are x, y, z and then re and im, or one real or complex value. A header may name
    them in any order. The separator, decimal mark and encoding are detected; a missing value or
    an ambiguous file raises ValueError with the line and column, and so does a header that is not
    understood. COMSOL's and Ansys's exports are read. docs/files.md has the details.

    >>> _ = (folder / "array.csv").write_text("x;y;z;p\\n0;0,5;1;1+2i")
    >>> read_samples(folder / "array.csv")
    (array([[0. , 0.5, 1. ]]), array([1.+2.j]))
    """
    table = _read(path, with_values=True)
    return np.array(table[:, :3]), table[:, 3] + 1j * table[:, 4]


def read_extremal_points(path: PathLike) -> Rule:
    """A rule in R. S. Womersley's format: (L+1)² rows of x, y, z and weight on the unit sphere.

    >>> _ = (folder / "md000.00001").write_text("0 0 1 12.566370614359172")
    >>> read_extremal_points(folder / "md000.00001")
    <Rule of 1 points, exact to degree 0>
    """
    points, weights = read_samples(path)
    degree, total = math.isqrt(len(points)) - 1, weights.sum()
    try:
        check.require(
            (degree + 1) ** 2 == len(points), "the number of rows", len(points), "a square"
        )
        check.directions(points, "each point")
        check.require(
            abs(total / (4 * np.pi) - 1) < 1e-6, "the sum of the weights", total.real, "4π"
        )
        return Rule(points, weights.real, points, degree)
    except ValueError as error:
        raise ValueError(f"{path} is not a system of extremal points: {error}") from None


def read_directions(path: PathLike) -> Array:
    """Real directions from any table of points, or complex ones from an .npy array (n, 3)."""
    content = read_bytes(path)
    return (
        npy_array(content) if content.startswith(np.lib.format.MAGIC_PREFIX) else read_points(path)
    )
