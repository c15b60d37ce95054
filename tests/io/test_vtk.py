import re

import meshio
import numpy as np
import pytest

from epw.io.fields import write_field, write_grid

AXES = np.linspace(-3, -1, 3), np.linspace(10, 13, 4), np.linspace(0.5, 2.5, 5)
GRID = np.stack(np.meshgrid(*AXES, indexing="ij"), axis=-1)
POINTS = GRID.reshape(-1, 3)


def u(points):
    return points @ (1 + 2j, 10 - 3j, 100)


@pytest.mark.parametrize(
    ("write", "names"),
    [
        (lambda path: write_grid(path, AXES, u(GRID)), ["re", "im", "abs"]),
        (lambda path: write_field(path, POINTS, u(POINTS)), ["re", "im"]),
        (
            lambda path: write_field(path, POINTS, np.outer(u(POINTS), (1, 2))),
            ["re_1", "im_1", "re_2", "im_2"],
        ),
    ],
    ids=["grid", "points", "two targets"],
)
def test_one_array_is_the_scalars_and_all_have_one_shape(write, names, tmp_path):
    """By default VTK contours the SCALARS, and drops any further array of that kind."""
    write(path := tmp_path / "u.vtk")
    mesh, (_, scalars) = meshio.read(path), re.split(rb"\nSCALARS ", path.read_bytes())
    exact = u(mesh.points)  # halves and whole numbers, so nothing is rounded
    header, table, numbers = scalars.split(b"\n", 2)
    assert (header.decode(), table) == (f"{names[0]} double 1", b"LOOKUP_TABLE default")
    np.testing.assert_array_equal(np.frombuffer(numbers, ">f8", len(POINTS)), exact.real)
    assert {name: a.shape for name, a in mesh.point_data.items()} == dict.fromkeys(names, (60,))
    np.testing.assert_array_equal(mesh.point_data[names[0]], exact.real)
    np.testing.assert_array_equal(mesh.point_data[names[1]], exact.imag)
