"""Writing a field's values at points: CSV, .npy, or VTK for ParaView."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._files import PathLike, replacing, require_writable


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


def _vtk(file: BinaryIO, points: Array, columns: dict[str, Array]) -> None:
    """The legacy binary format, with a cell at each point so that ParaView draws it."""
    count, ones = len(points), np.ones(len(points), ">i4")
    head = "# vtk DataFile Version 3.0\nepw field\nBINARY\nDATASET UNSTRUCTURED_GRID"
    sections = {
        f"{head}\nPOINTS {count} double": points.astype(">f8"),
        f"CELLS {count} {2 * count}": np.column_stack([ones, np.arange(count)]).astype(">i4"),
        f"CELL_TYPES {count}": ones,
    }
    for index, (name, column) in enumerate(columns.items()):
        start = "" if index else f"POINT_DATA {count}\nFIELD values {len(columns)}\n"
        sections[f"{start}{name} 1 {count} double"] = column.astype(">f8")
    for heading, array in sections.items():
        file.write(f"{heading}\n".encode() + array.tobytes() + b"\n")


_WRITERS = {".csv": _csv, ".npy": _npy, ".vtk": _vtk}


def require_field_path(path: PathLike) -> str:
    suffix = check.option(Path(path).suffix.lower(), f"the suffix of {path}", _WRITERS)
    require_writable(path)
    return suffix


def write_field(path: PathLike, points: Array, values: Array) -> None:
    writer = _WRITERS[require_field_path(path)]
    with replacing(path) as file:
        writer(file, points, value_columns(values))
