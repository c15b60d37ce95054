"""Faces and the names of walls, as each format holds them. Only the extra `mesh` is needed."""

import itertools
import struct

import numpy as np
import pytest

import epw
from epw.geometry.polygons import Polygons
from epw.io.meshes import read_surface

# A box 4 × 3 × 2.5, and the corners of a door 1 × 2 in the wall y = 0.
CORNERS = np.array(
    [
        *((x, y, z) for z in (0, 2.5) for x, y in ((0, 0), (4, 0), (4, 3), (0, 3))),
        *((1.5, 0, 0), (1.5, 0, 2), (2.5, 0, 2), (2.5, 0, 0)),
    ]
)
FLOOR, FRONT, DOOR = (3, 2, 1, 0), (0, 1, 5, 4), (8, 11, 10, 9)
REST = [(1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7), (4, 5, 6, 7)]
AROUND = (0, 8, 9, 10, 11, 1, 5, 4)
BOX = [FLOOR, FRONT, *REST]
TETRAHEDRA = [(0, a, b, 6) for a, b in itertools.pairwise((1, 2, 3, 7, 4, 5, 1))]


@pytest.fixture
def saved(tmp_path):
    def save(suffix, content):
        path = tmp_path / f"room.{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def areas(path):
    """The area of each wall, of a surface that must be closed and made of plane faces."""
    surface = read_surface(path)
    polygons, walls = Polygons(surface.vertices, surface.faces), np.array(surface.walls)
    assert (polygons.edges()[1] == 2).all()
    assert polygons.warps().max() < 1e-4
    return {wall: round(polygons.areas()[walls == wall].sum(), 3) for wall in surface.walls}


def obj(*items, corners=CORNERS, form="{!r}"):
    lines = ["v " + " ".join(map(form.format, corner)) for corner in corners.tolist()]
    lines += [i if isinstance(i, str) else "f " + " ".join(f"{c + 1}" for c in i) for i in items]
    return "\n".join(lines) + "\n"


TURNED = CORNERS @ np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0] + 30


@pytest.mark.parametrize("saving", [{}, {"corners": TURNED, "form": "{:.5f}"}])
@pytest.mark.parametrize(
    "faces",
    [
        [AROUND, (3, 2, 1, 11, 8, 0)],
        [AROUND[::-1], FLOOR, FLOOR[::-1], (0, 0, 1)],
        [(0, 8, 9, 4), (9, 10, 5, 4), (11, 1, 5, 10), FLOOR],
    ],
    ids=["concave", "repeated and collapsed faces", "T-junctions"],
)
def test_a_wall_with_a_door(faces, saving, saved):
    path = saved("obj", obj("usemtl plaster", *faces, *REST, "usemtl oak door", DOOR, **saving))
    assert areas(path) == {"plaster": 57, "oak door": 2}
    assert epw.read_mesh(path).boundary_rule(500).weights.sum() == pytest.approx(59, rel=1e-4)


def test_a_crack_from_rounding_is_closed(saved):
    corners = np.vstack([CORNERS[:8], CORNERS[:4] + 3e-6])
    assert areas(saved("obj", obj((8, 9, 10, 11), *BOX[1:], corners=corners))) == {"default": 59}


def test_a_warped_concave_face_is_cut_without_covering_the_door(saved):
    corners = CORNERS + np.outer(np.arange(12) == 9, (0, 0.005, 0))
    path = saved("obj", obj("g wall", AROUND, FLOOR, *REST, "g door", DOOR, corners=corners))
    assert areas(path) == {"wall": 57, "door": 2}


@pytest.mark.parametrize(
    ("floor", "rest"),
    [
        ("g one\nusemtl floor", "g two\nusemtl rest"),
        ("o floor\nusemtl None", "o rest\nusemtl None"),
        ("o Room\nusemtl Material\ng floor", "g rest"),
        ("g floor", "g other\nusemtl rest"),
    ],
)
def test_obj_walls_are_materials_or_else_groups_or_objects(floor, rest, saved):
    assert areas(saved("obj", obj(floor, FLOOR, rest, *BOX[1:]))) == {"floor": 12, "rest": 47}


def test_obj_with_negative_indices_textures_and_continued_lines(saved):
    face = "vt 0 0\n# C:\\\nf -4/1 -3/1/1 \\\n -2//1\t-1 # a wall"
    content = "mtllib gone.mtl\n" + "".join(obj(face, corners=CORNERS[[*quad]]) for quad in BOX)
    assert areas(saved("obj", content)) == {"default": 59}


def stl_solid(name, quads):
    lines = [f"solid {name}"]
    for a, b, c, d in quads:
        for triangle in ([a, b, c], [a, c, d]):
            corners = ["vertex {} {} {}".format(*corner) for corner in CORNERS[triangle]]
            lines += ["facet normal 0 0 0", "outer loop", *corners, "endloop", "endfacet"]
    return "\n".join([*lines, f"endsolid {name}\n"])


def test_stl_walls_are_solids(saved):
    solids = [("Wände", BOX[1:3]), ("solid normal vertex", [FLOOR]), ("Wände", BOX[3:])]
    content = "".join(stl_solid(*solid) for solid in solids).replace("\n", "\r\n")
    assert areas(saved("stl", content.encode("cp1252"))) == {"Wände": 47, "solid normal vertex": 12}


def packed(order, *fields):
    """Pairs of a `struct` format and its values: binary in this byte order, or text for none."""
    if order:
        return b"".join(struct.pack(order + form, *values) for form, values in fields)
    return "".join(" ".join(map(str, values)) + "\n" for _, values in fields).encode()


@pytest.mark.parametrize(
    ("name", "order"), [("ascii", ""), ("binary_little_endian", "<"), ("binary_big_endian", ">")]
)
def test_ply_with_mixed_concave_faces_and_other_properties(name, order, saved):
    head = (
        f"ply\nformat {name} 1.0\ncomment Tür\nelement vertex 12\nproperty uchar red\n"
        "property float x\nproperty float y\nproperty double z\nelement face 7\n"
        "property list uchar int vertex_indices\nproperty float quality\nend_header\n"
    )
    faces = [(f"B{len(f)}if", (len(f), *f, 0.5)) for f in (AROUND, DOOR, FLOOR, *REST)]
    body = packed(order, *(("Bffd", (255, *corner)) for corner in CORNERS), *faces)
    assert areas(saved("ply", head.encode() + body)) == {"default": 59}
    with pytest.raises(ValueError, match="cut off"):
        read_surface(saved("ply", head.encode() + body[:-9]))


PLY_TYPES = {
    **{name: name for bits in (8, 16, 32, 64) for name in (f"int{bits}", f"uint{bits}")},
    **{name: name for name in ("float16", "float32", "float64")},
    **{"char": "int8", "short": "int16", "int": "int32", "float": "float32"},
    **{"uchar": "uint8", "ushort": "uint16", "uint": "uint32", "double": "float64"},
}


@pytest.mark.parametrize(
    ("form", "order"), [("ascii", ""), ("binary_little_endian", "<"), ("binary_big_endian", ">")]
)
@pytest.mark.parametrize(("name", "kind"), PLY_TYPES.items())
def test_each_ply_type_keeps_its_sign_and_width(name, kind, form, order, saved):
    """Small positive numbers would read the same with a sign or without."""
    kind = np.dtype(kind).newbyteorder(order or "=")
    ends = (-0.1, 1 / 3) if kind.kind == "f" else (np.iinfo(kind).min, np.iinfo(kind).max)
    corners = np.array(ends, kind)[np.sign(CORNERS[:8]).astype(int)]
    head = (
        f"ply\nformat {form} 1.0\nelement vertex 8\n"
        f"property {name} x\nproperty {name} y\nproperty {name} z\n"
        "element face 6\nproperty list uchar int vertex_indices\nend_header\n"
    )
    text = "".join(f"{x} {y} {z}\n" for x, y, z in corners.tolist()).encode()
    body = (corners.tobytes() if order else text) + packed(
        order, *(("B4i", (4, *face)) for face in BOX)
    )
    found = epw.read_mesh(saved("ply", head.encode() + body)).vertices
    assert sorted(found.tolist()) == sorted(corners.astype(float).tolist())


def msh(version, order, **sections):
    form = f"{version} {int(bool(order))} 8\n".encode() + b"\1\0\0\0\n" * bool(order)
    names = '3\n2 1 "all"\n2 2 "Fußboden 1"\n3 2 "air"\n'.encode()
    return b"".join(
        f"${name}\n".encode() + body.removesuffix(b"\n" * (not order)) + f"\n$End{name}\n".encode()
        for name, body in (
            {"MeshFormat": form.rstrip(b"\n"), "PhysicalNames": names} | sections
        ).items()
    )


@pytest.mark.parametrize("sign", [1, -1], ids=["forward", "reversed"])
@pytest.mark.parametrize(("version", "order"), [("4.1", ""), ("4.1", "<"), ("4", "")])
def test_gmsh_4_with_faces_in_two_groups_one_or_none(version, order, sign, saved):
    """A surface that joins a group the other way round has the group's number negated."""
    groups = [(1, 2 * sign), (sign,), (7 * sign,), (), (), ()]
    old, box = version == "4", ("6d", [0] * 6)
    entities = [("4Q", (1, 0, 6, 0)), ("i", [1]), box if old else ("3d", [0] * 3), ("Q", [0])]
    elements = [("4Q", (6, 6, 1, 6)[: 4 - 2 * old])]
    for tag, (face, own) in enumerate(zip(BOX, groups, strict=True), 1):
        entities += [("i", [tag]), box, (f"Q{len(own)}iQ", (len(own), *own, 0))]
        start = (tag, 2) if old else (2, tag)
        elements += [("3iQ", (*start, 3, 1)), ("5Q", (tag, *np.add(face, 1)))]
    nodes = [
        ("", (tag, *corner)) if old else ("3d", corner) for tag, corner in enumerate(CORNERS, 1)
    ]
    head = [("4Q", (1, 12, 1, 12)), ("3iQ", (2, 1, 0, 12)), ("12Q", range(1, 13))]
    nodes = [("", (1, 12)), ("", (1, 2, 0, 12)), *nodes] if old else head + nodes
    parts = {"Entities": entities, "Nodes": nodes, "Elements": elements}
    content = msh(version, order, **{name: packed(order, *part) for name, part in parts.items()})
    assert areas(saved("msh", content)) == {"Fußboden 1": 12, "all": 10, "7": 7.5, "default": 29.5}


def msh_2(cells):
    """Cells are (type, group, corners)."""
    points = [("", (tag, *corner)) for tag, corner in enumerate(CORNERS, 1)]
    rows = [("", (n, t, 2, g, 1, *np.add(c, 1))) for n, (t, g, c) in enumerate(cells, 1)]
    bodies = (packed("", ("", [len(part)]), *part) for part in (points, rows))
    return msh("2.2", "", **dict(zip(("Nodes", "Elements"), bodies, strict=True)))


def test_gmsh_2_with_a_volume_in_two_groups(saved):
    cells = [(4, group, cell) for cell in TETRAHEDRA for group in (2, 3)]
    cells += [(2, 2, (0, 1, 2)), (2, 2, (0, 2, 3))]
    assert areas(saved("msh", msh_2(cells))) == {"Fußboden 1": 12, "default": 47}


@pytest.mark.parametrize("depth", [0.0045, 0.0055])
def test_a_dent_is_measured_where_it_is_deepest_along_an_edge(depth, saved):
    """The ceiling sags along a diagonal. Every corner is on the hull, and faces are shallower."""
    rise = depth * np.linalg.norm(CORNERS[6])
    corners = CORNERS[:8] + np.outer(np.isin(range(8), (5, 7)), (0, 0, rise))
    path = saved("obj", obj(*BOX[:-1], (4, 5, 6), (4, 6, 7), corners=corners))
    if depth < 0.005:
        assert len(epw.read_mesh(path).vertices) == 8
    else:
        with pytest.raises(ValueError, match=r"dented by 0\.5% of its diagonal"):
            epw.read_mesh(path)


def twisted_prism(count):
    """As a mesher leaves a cylinder: the diagonals across its side cut into it."""
    turns = [2 * np.pi * (k + z) / count for z in (0, 1) for k in range(count)]
    corners = np.column_stack([np.cos(turns), np.sin(turns), np.repeat([0, 1], count)])
    sides = [(k, (k + 1) % count, count + (k + 1) % count, count + k) for k in range(count)]
    faces = [(a, b, c) for a, b, c, _ in sides] + [(a, c, d) for a, _, c, d in sides]
    return obj(range(count), range(count, 2 * count), *faces, corners=corners)


@pytest.mark.parametrize(
    ("suffix", "content", "message"),
    [
        ("obj", obj(*BOX, (0, 2, 6, 4)), "inner wall"),
        ("obj", obj(*BOX[1:], (0, 1, 2), (0, 2, 3), (0, 2, 7)), "inner wall"),
        ("obj", obj(*BOX, DOOR), "inner wall, or another sheet"),
        ("obj", obj(AROUND, FLOOR, *REST), r"is open.*4 edges, such as \(1.5, 0, 0\)"),
        ("obj", twisted_prism(20), "dented by.*use a finer mesh"),
        ("obj", obj(), "no faces"),
        ("obj", obj((0, 1, 12)), "not among its 12"),
        ("obj", obj("f 0 1 2"), "line 13 must give vertices' numbers"),
        ("obj", obj(*BOX).replace(".", ","), "line 1 must give three numbers"),
        ("obj", obj(*BOX).replace("4.0", "nan"), "must be finite"),
        ("stl", stl_solid("", BOX).replace(".", ","), "decimal points"),
        ("stl", b"solid".ljust(80) + struct.pack("<I", 12) + bytes(300), "cut off"),
        ("ply", "ply\nformat ascii 1.0\nelement vertex many\nend_header\n", "not understood"),
        ("msh", msh_2([(3, 1, FLOOR)]), "is open.*SaveAll = 1"),
        ("msh", msh_2([(3, 1, FLOOR)])[:-20], r"cut off in its section \$Elements"),
        ("msh", msh_2([(3, 1, (0, 1, 2, 99))]), "damaged.*export it again"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_a_faulty_mesh_gets_our_own_message(suffix, content, message, saved):
    with pytest.raises(ValueError, match=rf"room\.{suffix}.*{message}"):
        epw.read_mesh(saved(suffix, content))


@pytest.mark.parametrize("again", [FLOOR, FLOOR[::-1]])
def test_a_face_that_comes_again_goes_to_its_last_wall(again, saved):
    path = saved("obj", obj("usemtl carpet", FLOOR, "usemtl plaster", FRONT, *REST, again))
    assert areas(path) == {"plaster": 59}
