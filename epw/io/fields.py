"""Writing a field's values: CSV, .npy, or VTK for ParaView."""

import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._files import PathLike, replacing, require_writable

_VTK = "# vtk DataFile Version 3.0\nepw field\nBINARY\nDATASET"  # the legacy format


def value_columns(values: Array) -> dict[str, Array]:
    """re and im, or re_1, im_1, re_2 and so on for several targets."""
    if values.ndim == 1:
        return {"re": values.real, "im": values.imag}
    return {
        f"{name}_{target}": part
        for target, column in enumerate(values.T, 1)
        for name, part in value_columns(column).items()
    }


def _csv(file: BinaryIO, points: Array, columns: dict[str, Array]) -> None:
    table, header = np.column_stack([points, *columns.values()]), ",".join([*"xyz", *columns])
    np.savetxt(file, table, "%.17g", ",", header=header, comments="")


def _npy(file: BinaryIO, points: Array, columns: dict[str, Array]) -> None:
    np.save(file, np.column_stack([points, *columns.values()]))


def _vtk_data(file: BinaryIO, columns: dict[str, Array]) -> None:
    """Filters take the SCALARS by default, and VTK reads only one such array unless it is told.

    That one is in the FIELD too, or meshio would give it the shape (n, 1) and the others (n,).
    """
    name, first = next(iter(columns.items()))
    count = len(first)
    file.write(f"POINT_DATA {count}\nSCALARS {name} double 1\nLOOKUP_TABLE default\n".encode())
    file.write(first.astype(">f8").tobytes() + f"\nFIELD values {len(columns)}\n".encode())
    for name, column in columns.items():
        file.write(f"{name} 1 {count} double\n".encode() + column.astype(">f8").tobytes() + b"\n")


def _vtk(file: BinaryIO, points: Array, columns: dict[str, Array]) -> None:
    """With a cell at each point, so that ParaView draws it."""
    count, ones = len(points), np.ones(len(points), ">i4")
    sections = {
        f"{_VTK} UNSTRUCTURED_GRID\nPOINTS {count} double": points.astype(">f8"),
        f"CELLS {count} {2 * count}": np.column_stack([ones, np.arange(count)]).astype(">i4"),
        f"CELL_TYPES {count}": ones,
    }
    for heading, array in sections.items():
        file.write(f"{heading}\n".encode() + array.tobytes() + b"\n")
    _vtk_data(file, columns)


_WRITERS = {".csv": _csv, ".npy": _npy, ".vtk": _vtk}


def require_field_path(path: PathLike) -> str:
    suffix = check.option(Path(path).suffix.lower(), f"the suffix of {path}", _WRITERS)
    require_writable(path)
    return suffix


def write_field(path: PathLike, points: Array, values: Array) -> None:
    writer = _WRITERS[require_field_path(path)]
    with replacing(path) as file:
        writer(file, points, value_columns(values))


def write_grid(path: PathLike, axes: Sequence[Array], values: Array) -> None:
    """VTK of values (nx, ny, nz) on evenly spaced axes."""
    lines = {
        "DIMENSIONS": [len(axis) for axis in axes],
        "ORIGIN": [axis[0] for axis in axes],
        "SPACING": [np.ptp(axis) / (len(axis) - 1) for axis in axes],
    }
    head = "".join(f"{name} {x} {y} {z}\n" for name, (x, y, z) in lines.items())
    flat = values.ravel(order="F")  # x runs fastest
    with replacing(path) as file:
        file.write(f"{_VTK} STRUCTURED_POINTS\n{head}".encode())
        _vtk_data(file, value_columns(flat) | {"abs": np.abs(flat)})


def write_rows(path: PathLike, rows: Iterable[dict[str, Any]], header: Iterable[str] = ()) -> None:
    """CSV of numbers, in the shortest digits that lose nothing. Without rows, it has the header."""
    first = [*itertools.islice(rest := iter(rows), 1)]
    with replacing(path) as file:
        file.write(f"{','.join(header or first[0])}\n".encode())
        for row in itertools.chain(first, rest):
            file.write(f"{','.join(map(str, row.values()))}\n".encode())
