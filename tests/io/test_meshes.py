import itertools
import sys

import meshio
import numpy as np
import pytest
import trimesh

import epw

BOX = trimesh.creation.box((2, 4, 6))
CORNERS = np.array(list(itertools.product((0.0, 1), repeat=3)))
QUADS = np.array(
    [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
)


def area(domain):
    return domain.boundary_rule(500).weights.sum()


def written(mesh, folder, name="mesh.stl", **options):
    mesh.export(folder / name, **options)
    return folder / name


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.STL", {}),
        ("a.stl", {"file_type": "stl_ascii"}),
        ("a.obj", {}),
        ("a.ply", {}),
        ("a.ply", {"encoding": "ascii"}),
    ],
)
def test_surface_formats(name, options, tmp_path):
    assert area(epw.read_mesh(written(BOX, tmp_path, name, **options))) == pytest.approx(88)


def test_binary_stl_whose_header_says_solid(tmp_path):
    path = written(BOX, tmp_path)
    path.write_bytes(b"solid box".ljust(80) + path.read_bytes()[80:])
    assert area(epw.read_mesh(path)) == pytest.approx(88)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_obj_with_quads_split_vertices_and_no_material(encoding, tmp_path):
    lines = ["v {} {} {}".format(*corner) for corner in CORNERS] + [
        "# Würfel",
        "mtllib gone.mtl",
        "vt 0 0",
    ]
    lines += ["vn 0 0 1"] * 6 + [
        "f " + " ".join(f"{i + 1}/1/{n}" for i in quad) for n, quad in enumerate(QUADS, 1)
    ]
    (tmp_path / "a.obj").write_bytes("\r\n".join(lines).encode(encoding))
    assert area(epw.read_mesh(tmp_path / "a.obj")) == pytest.approx(6)


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize(
    "cells",
    [
        [("quad", QUADS)],
        [("hexahedron", [(0, 4, 6, 2, 1, 5, 7, 3)])],
        [
            ("tetra", [(0, a, a + b, 7) for a, b in itertools.permutations((1, 2, 4), 2)]),
            ("triangle", [(0, 1, 3)]),
        ],
    ],
)
def test_gmsh_surfaces_and_volumes(cells, binary, tmp_path):
    meshio.write_points_cells(
        tmp_path / "a.msh", CORNERS, cells, file_format="gmsh22", binary=binary
    )
    assert area(epw.read_mesh(tmp_path / "a.msh")) == pytest.approx(6)


@pytest.mark.parametrize(("dent", "accepted"), [(0.01, True), (0.05, False)])
def test_a_small_dent_is_accepted(dent, accepted, tmp_path):
    sphere = trimesh.creation.icosphere(3)
    sphere.vertices[0] *= 1 - dent
    if accepted:
        assert area(epw.read_mesh(written(sphere, tmp_path))) == pytest.approx(4 * np.pi, rel=0.01)
    else:
        with pytest.raises(ValueError, match="not convex"):
            epw.read_mesh(written(sphere, tmp_path))


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        (trimesh.Trimesh(BOX.vertices, BOX.faces[1:]), "open"),
        (trimesh.Trimesh(BOX.vertices, BOX.faces[:2]), "open"),
        (trimesh.creation.torus(2, 0.5), "not convex"),
        (trimesh.creation.annulus(1, 2, 0.01), "not convex"),
        (BOX + BOX.copy().apply_scale(0.5), "not convex"),
    ],
)
def test_other_bodies_are_refused(mesh, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        epw.read_mesh(written(mesh, tmp_path))


@pytest.mark.parametrize("suffix", [".stl", ".obj", ".ply", ".msh", ".step"])
def test_a_damaged_file_gets_a_message(suffix, tmp_path):
    (tmp_path / f"a{suffix}").write_bytes(bytes(range(256)))
    with pytest.raises(ValueError, match=f"a{suffix}"):
        epw.read_mesh(tmp_path / f"a{suffix}")


def test_points_follow_the_waves_not_the_triangles(tmp_path):
    body, counts = epw.read_mesh(written(trimesh.creation.icosphere(5), tmp_path)), []
    source = epw.PointSource((3, 0, 0), 2)
    solution = epw.fit(lambda x: counts.append(len(x)) or source(x), 2, body, size=600)
    # 1.75 points a wave; the check adds at most as many corners. The survey comes last.
    assert max(counts[:-1]) <= 2 * 1.75 * 600 < len(body.triangles) / 9
    exact = source(body.vertices)
    assert np.abs(solution(body.vertices) - exact).max() < 2 * solution.error * np.abs(exact).max()
    assert solution.error < 1e-7


def test_a_missing_extra_says_how_to_install_it(tmp_path, monkeypatch):
    path = written(BOX, tmp_path)
    monkeypatch.setitem(sys.modules, "trimesh", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[mesh\]"'):
        epw.read_mesh(path)
