"""All that a mesh file holds is used, refused or reported."""

import itertools
import struct
import sys
import unicodedata
from collections import Counter

import numpy as np
import pytest

import epw
from epw.io.mesh_formats.gmsh_elements import KINDS
from epw.io.meshes import read_surface
from epw.io.models import read_model

# Three boxes in a row, 1, 3 and 1 long. The nodes 4k to 4k + 3 go round the plane x = ENDS[k].
ENDS = (0, 1, 4, 5)
NODES = [(x, y, z) for x in ENDS for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))]
CUTS = [tuple(range(4 * k, 4 * k + 4)) for k in range(4)]
BOXES = [a + b for a, b in itertools.pairwise(CUTS)]
TITLES = {(2, 1): "screen", (2, 2): "end", (3, 1): "air", (3, 2): "foam"}
AIR, FOAM, SCREEN, END = 1, 2, 1, 2
FORMS = [(version, order) for version in (2.2, 4.0, 4.1) for order in ("", "<", ">")]


@pytest.fixture
def saved(tmp_path):
    def save(suffix, content):
        path = tmp_path / f"room.{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def msh(elements, version=4.1, order="", titles=TITLES, parametric=False, nodes=NODES):
    """Elements are (type, group or 0, nodes), each an entity of its own. Node tags have gaps."""

    def row(form, *values):
        text = " ".join(map(str, values)).encode() + b"\n"
        return struct.pack(order + form, *values) if order else text

    def head(count):
        if version < 4:
            return b"%d\n" % count
        return row("2Q", count, count) if version == 4 else row("4Q", count, count, 1, 999)

    def block(dimension, entity, kind):
        return row("3iQ", *(dimension, entity)[:: 1 if version > 4 else -1], kind, 1)

    tag, extra = "Q" if version > 4 else "i", (0.25, 0.75) * parametric
    points, cells, entities = head(len(nodes)), head(len(elements)), [[], [], [], []]
    for index, node in enumerate(nodes):
        points += block(2, 1, int(parametric)) * (version >= 4) + row(
            f"{tag}3d", 2 * index + 3, *node
        )
        points += row("2i", 2, 1) * (parametric and version < 4) + row(f"{len(extra)}d", *extra)
    for entity, (kind, group, own) in enumerate(elements, 1):
        dimension, own = KINDS[kind].dimension if kind in KINDS else 3, [2 * n + 3 for n in own]
        box, groups = [0] * (6 if dimension or version == 4 else 3), [group] * bool(group)
        start = row(f"i{len(box)}dQ{len(groups)}i", entity, *box, len(groups), *groups)
        entities[dimension].append(start + row("Q", 0) * bool(dimension))
        if version < 4:
            start = (kind, 1, 2, entity) if order else (entity, kind, 2)
            cells += row(f"{6 + len(own)}i", *start, group, entity, *own)
        else:
            cells += block(dimension, entity, kind) + row(f"{1 + len(own)}{tag}", entity, *own)
    names = "".join(f'{d} {number} "{name}"\n' for (d, number), name in titles.items())
    sections = {
        "MeshFormat": f"{version} {int(bool(order))} 8\n".encode() + row("i", 1) * bool(order),
        "PhysicalNames": f"{len(titles)}\n{names}".encode(),
        "Entities": row("4Q", *map(len, entities)) + b"".join(itertools.chain(*entities)),
        "ParametricNodes" if parametric and version < 4 else "Nodes": points,
        "Elements": cells,
    }
    return b"".join(
        f"${name}\n".encode() + body + f"\n$End{name}\n".encode()
        for name, body in sections.items()
        if name != "Entities" or version >= 4
    )


def boxes(*groups):
    return [(5, group, box) for group, box in zip(groups, BOXES, strict=True)]


def walls(model):
    return Counter(model.surface.walls)


def noted(model, words):
    return any(words in note for note in model.notes)


@pytest.mark.parametrize("parametric", [False, True])
@pytest.mark.parametrize(("version", "order"), FORMS)
def test_a_named_surface_in_the_air_is_a_wall(version, order, parametric, saved):
    elements = [(3, END, CUTS[3]), (3, SCREEN, CUTS[1]), *boxes(AIR, AIR, FOAM)]
    path = saved("msh", msh(elements, version, order, parametric=parametric))
    model = read_model(path)
    assert model.surface.walls == ["end", "screen"] + ["default"] * 13
    assert model.surface.vertices[[*model.surface.faces[1]]].tolist() == [*map(list, NODES[4:8])]
    assert model.inside == pytest.approx((2.5, 0.5, 0.5))
    (doubt,) = model.doubts
    assert model.notes[1:] == [doubt]
    assert all(word in doubt for word in ("'air'", "'foam'", "`without`"))
    assert Counter(read_surface(path).walls) == {"default": 13, "end": 1}


def test_a_named_surface_between_volumes_leaves_no_doubt(saved):
    model = read_model(saved("msh", msh([(3, SCREEN, CUTS[2]), *boxes(AIR, AIR, FOAM)])))
    assert (walls(model), model.doubts) == ({"default": 14, "screen": 1}, [])


@pytest.mark.parametrize(("version", "order"), FORMS)
def test_a_volume_that_is_left_out_is_solid(version, order, saved):
    elements = [(3, END, CUTS[3]), (3, SCREEN, CUTS[2]), *boxes(AIR, FOAM, FOAM)]
    model = read_model(saved("msh", msh(elements, version, order)), "foam")
    assert (walls(model), model.doubts) == ({"default": 5, "foam": 1}, [])
    assert model.inside == pytest.approx((0.5, 0.5, 0.5))
    assert noted(model, "'foam' as solid")
    assert noted(model, "2 faces beside solid volumes only, in 'end', 'screen'")


@pytest.mark.parametrize(
    ("titles", "without", "wall"),
    [
        (TITLES, ["foam"], "screen"),
        (TITLES, ["foam", "screen"], "foam"),
        ({(2, 1): "foam", (3, 2): "foam"}, ["foam"], "foam"),
        ({}, [2], "1"),
    ],
)
def test_the_name_of_a_solids_wall(titles, without, wall, saved):
    path = saved("msh", msh([(3, SCREEN, CUTS[2]), *boxes(AIR, AIR, FOAM)], titles=titles))
    assert walls(read_model(path, without)) == {"default": 9, wall: 1}


@pytest.mark.parametrize(("groups", "name"), [((0, 0, 0), "3"), ((AIR, AIR, 0), "volume 3")])
def test_a_volume_in_no_group_goes_by_its_number(groups, name, saved):
    path = saved("msh", msh(boxes(*groups), titles={}))
    assert walls(read_model(path, name)) == {"default": 9, name: 1}
    assert len(read_model(path).doubts) == any(groups)


def test_a_cell_that_comes_again_is_in_both_volumes(saved):
    path = saved("msh", msh([*boxes(AIR, AIR, AIR), (5, FOAM, BOXES[2])], 2.2))
    assert walls(read_model(path, "foam")) == {"default": 9, "foam": 1}


def test_inside_is_in_the_largest_volume_not_in_the_largest_cell(saved):
    nodes = [({4: 2.5, 5: 3.5}.get(x, x), y, z) for x, y, z in NODES]
    model = read_model(saved("msh", msh(boxes(AIR, FOAM, AIR), nodes=nodes)))
    assert model.inside[0] in (0.5, 3)


def test_a_volume_mesh_about_a_large_hollow_leaves_no_doubt_of_its_air(saved):
    nodes = [*itertools.product((0, 0.3, 1.8, 2.1), repeat=3)]
    steps = [0, 16, 20, 4, 1, 17, 21, 5]
    firsts = [16 * i + 4 * j + k for i, j, k in np.ndindex(3, 3, 3) if (i, j, k) != (1, 1, 1)]
    cells = [(5, AIR, [first + step for step in steps]) for first in firsts]
    room = epw.read_cavity(saved("msh", msh(cells, nodes=nodes)), scale=2)
    assert room.volume == pytest.approx(4.2**3 - 3**3)


def test_gmsh_faces_that_are_no_sides_or_have_no_name(saved):
    elements = [(2, SCREEN, (0, 1, 6)), (2, 0, (0, 1, 7)), (3, 0, CUTS[1]), *boxes(AIR, AIR, AIR)]
    model = read_model(path := saved("msh", msh(elements)))
    assert walls(model) == {"default": 14, "screen": 1}
    assert noted(model, "1 face within the air")
    assert noted(model, "no faces or cells in 'end', 'foam'")
    assert ["1 face on no volume element" in doubt for doubt in model.doubts] == [True]
    assert walls(read_model(path, "screen")) == {"default": 14}


def test_what_else_gmsh_holds_is_noted(saved):
    elements = [(15, 0, [0]), (1, 5, (0, 1)), (3, END, CUTS[0]), (3, SCREEN, CUTS[0])]
    content = msh(elements, 2.2, titles=TITLES | {(1, 5): "wire"}) + b"$Periodic\n0\n$EndPeriodic"
    model = read_model(saved("msh", content))
    assert (model.surface.walls, model.inside) == (["screen"], None)
    for words in ("1 point", "1 line, in 'wire'", "'$Periodic'", "No wall is named 'end'"):
        assert noted(model, words)


def test_groups_that_gmsh_did_not_save_are_a_doubt(saved):
    (doubt,) = read_model(saved("msh", msh(boxes(0, 0, 0), 2.2))).doubts
    assert "Mesh.SaveAll" in doubt


@pytest.mark.parametrize(
    ("kind", "corners", "count", "faces"),
    [
        (20, (0, 1, 2), 9, 1),
        (16, CUTS[0], 8, 1),
        (137, (0, 1, 2, 4), 16, 4),
        (19, (0, 1, 2, 3, 4), 13, 5),
        (18, (0, 1, 2, 4, 5, 6), 15, 5),
        (17, BOXES[0], 20, 6),
    ],
)
def test_an_incomplete_element_counts_by_its_corners(kind, corners, count, faces, saved):
    model = read_model(saved("msh", msh([(kind, 1, [*corners] + [15] * (count - len(corners)))])))
    assert len(model.surface.faces) == faces
    assert set().union(*model.surface.faces) == set(corners)
    assert noted(model, "1 element of higher order")


@pytest.mark.parametrize(
    ("shape", "edges", "complete"),
    [
        ((2, 3), 3, lambda n: n * (n + 1) // 2),
        ((2, 4), 4, lambda n: n**2),
        ((3, 4), 6, lambda n: n * (n + 1) * (n + 2) // 6),
        ((3, 5), 8, lambda n: n * (n + 1) * (2 * n + 1) // 6),
        ((3, 6), 9, lambda n: n * n * (n + 1) // 2),
        ((3, 8), 12, lambda n: n**3),
    ],
)
def test_each_order_has_its_types(shape, edges, complete):
    """With n nodes along an edge. An incomplete element has nodes on its edges only."""
    along = range(2, 12 if shape[0] == 2 or shape == (3, 4) else 11)
    counts = {complete(n) for n in along} | {shape[1] + edges * (n - 2) for n in along}
    assert {kind.nodes for kind in KINDS.values() if kind[:2] == shape} == counts


def test_gmsh_needs_no_extra(saved, monkeypatch):
    for name in ("meshio", "trimesh"):
        monkeypatch.setitem(sys.modules, name, None)
    assert len(epw.read_mesh(saved("msh", msh(boxes(AIR, AIR, AIR)))).vertices) == 8


CORNERS = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n"
OBJ = CORNERS + (
    "o room\nusemtl wood\nf 1 2 3\nf 3 2 1\nusemtl brick\nf 1 2 4\n"
    "o table\ng top legs\nusemtl wood\nf 1 3 4\n"
)
FREE_FORM = OBJ + "cstype bezier\ndeg 1 1\no vase\ng\nsurf 0 1 0 1 1 2 3 4\nend\n"


def test_polygons_stay_as_the_file_has_them(saved):
    surface, *rest = read_model(saved("obj", OBJ))
    assert surface.faces == [(0, 1, 2), (2, 1, 0), (0, 1, 3), (0, 2, 3)]
    assert (surface.walls, rest) == (["wood", "wood", "brick", "wood"], [[], [], None])


@pytest.mark.parametrize("name", ["table", "top", "legs", "top legs", "brick"])
def test_obj_without_an_object_a_group_or_a_material(name, saved):
    model = read_model(saved("obj", OBJ), iter([name]))
    assert len(model.surface.faces) == 3
    assert ((0, 1, 3) if name == "brick" else (0, 2, 3)) not in model.surface.faces
    assert model.notes == [f"Left out {name!r}, with 1 face."]


def test_free_form_geometry_is_refused_unless_it_is_left_out(saved):
    path = saved("obj", FREE_FORM)
    for read in (read_model, read_surface):
        with pytest.raises(ValueError, match=r"room\.obj: 'vase' has free-form.*as polygons"):
            read(path)
    assert len(read_model(path, "vase").surface.faces) == 4


def facet(*corners):
    lines = "".join("vertex {} {} {}\n".format(*NODES[corner]) for corner in corners)
    return f"facet normal 0 0 0\nouter loop\n{lines}endloop\nendfacet\n"


def binary_stl(count, *colours):
    facets = (struct.pack("<12fH", 0, 0, 0, *np.ravel(NODES[:3]), colour) for colour in colours)
    return bytes(80) + struct.pack("<I", count) + b"".join(facets)


def ply(head, body):
    vertex = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
    return f"ply\nformat ascii 1.0\n{vertex}{head}end_header\n{CORNERS.replace('v ', '')}{body}\n"


STL = f"solid a\n{facet(0, 1, 2)}endsolid a\nsolid b\n{facet(0, 1, 4)}endsolid b\n"
LIST = "property list uchar int vertex_indices\n"
FACE = f"element face 1\n{LIST}"


def test_the_solids_of_a_binary_stl_are_walls(saved):
    def solid(name, count):
        return name.encode().ljust(80, b"\0") + binary_stl(count, *[0] * count)[80:]

    content = solid("floor", 2) + solid("nothing", 0) + solid("Tür", 3)
    assert walls(read_model(saved("stl", content))) == {"floor": 2, "Tür": 3}
    assert walls(read_model(saved("stl", solid("by some program", 2)))) == {"default": 2}
    for damaged in (content[:-20], binary_stl(1, *[0] * 9)):
        with pytest.raises(ValueError, match="cut off, or holds more"):
            read_model(saved("stl", damaged))


@pytest.mark.parametrize(
    "change",
    [
        (b"2.2 0 8", b"2.000000 0 8"),
        (b"$Nodes\n", b"$Entities\n1 0 0 0\n1 0\n$EndEntities\n$Nodes\n"),
    ],
    ids=["as Netgen writes it", "with its topology"],
)
def test_version_2_of_gmsh_has_variants(change, saved):
    content = msh([*boxes(AIR, AIR, AIR), (3, END, CUTS[0])], 2.2)
    assert change[0] in content
    assert walls(read_model(saved("msh", content.replace(*change)))) == {"end": 1, "default": 13}


@pytest.mark.parametrize(("lift", "is_doubt"), [(0.002, False), (0.1, True)])
def test_a_strongly_curved_element_is_a_doubt(lift, is_doubt, saved):
    nodes = [(0, 0, 0), (2, 0, 0), (0, 2, 0), (1, 0, lift), (1, 1, 0), (0, 1, 0)]
    model = read_model(saved("msh", msh([(9, 1, range(6))], nodes=nodes)))
    assert noted(model, "higher order")
    assert ["moves walls by 0.1 " in doubt for doubt in model.doubts] == [True] * is_doubt


OFF = "0 0 0\n2 0 0\n2 2 0\n1 0.5 0\n0 0 1e0\n4 0 1 2 3\n3 0 1 4\n"


@pytest.mark.parametrize(
    "content",
    [
        "OFF\n5 2 0\n" + OFF,
        "# a remark\r\nOFF5 2 7\r\n\r\n" + OFF.replace("\n", " # another\r\n"),
        "COFF\n5 2\n" + OFF.replace("\n", " 0.5 0.5 1 1\n"),
        "5 2 0\n" + OFF,
    ],
    ids=["plain", "remarks", "colours", "no keyword"],
)
def test_off_keeps_its_polygons(content, saved):
    vertices, faces, _ = read_model(saved("off", content)).surface
    assert (vertices[3:].tolist(), faces) == ([[1, 0.5, 0], [0, 0, 1]], [(0, 1, 2, 3), (0, 1, 4)])


@pytest.mark.parametrize("forms", [("NFC", "NFD"), ("NFD", "NFC")])
def test_a_name_is_found_however_its_accents_are_stored(forms, saved):
    stored, typed = (unicodedata.normalize(form, "Tür") for form in forms)
    path = saved("obj", f"{CORNERS}g wall\nf 1 2 3\nf 1 2 4\nf 1 3 4\ng {stored}\nf 2 3 4\n")
    assert walls(read_model(path, typed)) == {"wall": 3}
    field = epw.solve(epw.read_cavity(path), 0.05, walls={typed: epw.Dirichlet(2)}, tol=1e-2)
    assert field((0.2, 0.2, 0.2)) == pytest.approx(2, rel=1e-2)  # it is even, up to κ²


def test_the_ground_is_given_in_the_scaled_units(saved):
    path = saved("obj", "v 0 0 1000\nv 2000 0 1000\nv 0 0 3000\nf 1 2 3")
    space = epw.read_exterior(path, scale=0.001, ground=0.5)
    assert space.contains([(1, 1, 0.49), (1, 1, 0.51)]).tolist() == [False, True]
    assert repr(space).startswith("<Exterior of 2 x 0 x 2, ground at 0.5,")


def test_stl_without_a_solid(saved):
    assert read_model(saved("stl", STL), "a").surface.walls == ["b"]


def test_ply_strips_are_triangles(saved):
    content = ply(f"{FACE}element tristrips 1\n{LIST}", "3 3 2 1\n9 0 1 2 3 3 -1 3 0 1")
    faces = read_model(saved("ply", content)).surface.faces
    assert faces == [(3, 2, 1), (0, 1, 2), (1, 2, 3), (3, 0, 1)]


def short(value):
    return value if isinstance(value, str) and len(value) < 50 and "\n" not in value else ""


@pytest.mark.parametrize(
    ("suffix", "content", "faces", "words", "is_doubt"),
    [
        ("obj", OBJ + "l 1 2\nl 2 3", 4, "2 lines, in 'table'", False),
        ("obj", OBJ + "p 1", 4, "1 point, in 'table'", False),
        ("obj", OBJ + "f 1 2", 4, "1 face with under three corners", False),
        ("obj", OBJ + "fo 2 3 4\nface 1 2 3", 5, "'face', from line 16", False),
        ("obj", OBJ + "o lamp", 4, "no faces or cells in 'lamp'", False),
        ("obj", CORNERS + "g a b\nf 1 2 3", 1, "one wall's name: 'a b'", False),
        ("stl", binary_stl(1, 0) + b"\n", 1, "1 byte after", False),
        ("stl", binary_stl(1, 0) + bytes(378), 1, "378 bytes after", False),
        ("stl", binary_stl(2, 0, 31), 2, "colours", False),
        ("stl", STL + "solid c\nendsolid c", 2, "no faces or cells in 'c'", False),
        ("stl", STL.removesuffix("endsolid b\n"), 2, "may be cut off", True),
        ("ply", ply(FACE + "property int material\n", "3 0 1 2 7"), 1, "'material'", False),
        ("ply", ply(FACE + "element edge 1\nproperty int a\n", "3 0 1 2 0"), 1, "'edge'", False),
        ("ply", ply(FACE, "3 0 1 2\n3 0 1 3"), 1, "what follows", True),
    ],
    ids=short,
)
def test_what_is_left_out_is_noted(suffix, content, faces, words, is_doubt, saved):
    model = read_model(saved(suffix, content))
    assert [words in note for note in model.notes] == [True]
    assert (len(model.surface.faces), model.doubts) == (faces, model.notes * is_doubt)


MSH = msh(boxes(AIR, AIR, FOAM), 2.2)


@pytest.mark.parametrize(
    ("suffix", "content", "without", "message"),
    [
        ("obj", OBJ, "Tabel", "'Tabel' to leave out; the nearest are 'table'"),
        ("obj", OBJ, ["room", "table"], "nothing is left without 'room', 'table'"),
        ("obj", OBJ + "call chair.obj", (), "line 15 calls another file"),
        ("obj", OBJ + "cstype bezier", (), "'table' has free-form"),
        ("obj", OBJ + "f 1 2 5", (), "not among its 4"),
        ("obj", OBJ.replace("v 1", "v nan"), (), "must be finite"),
        ("obj", CORNERS + "l 1 2", (), "no faces"),
        ("stl", binary_stl(1, 0, 0), (), "more than the 1 triangle"),
        ("stl", f"solid a\n{facet(0, 1, 2, 3) * 3}endsolid", (), "'a' is no triangle"),
        ("stl", facet(0, 1, 3) + STL, (), "before its first line"),
        ("ply", ply(FACE.replace("vertex_", ""), "3 0 1 2"), (), "no property 'vertex_indices'"),
        ("off", "OFF\n5 3 0\n" + OFF, (), "cut off"),
        ("off", "OFF\n5 1 0\n" + OFF, (), "holds more"),
        ("off", "4OFF\n5 2 0\n" + OFF, (), "does not start with OFF"),
        ("STEP", "ISO-10303-21;", (), r"CAD model.*: gmsh \S*room.STEP -2 .* -o \S*room.msh$"),
        ("msh", MSH, "fom", "the nearest are 'foam'"),
        ("msh", MSH, ["air", "foam"], "no air is left"),
        ("msh", MSH + MSH, (), r"\$Nodes twice"),
        ("msh", MSH.replace(b"$Elements\n3", b"$Elements\n2"), (), "more than it announces"),
        ("msh", MSH.replace(b"\n5 0 1 0", b"\n3 0 1 0"), (), "two with one number"),
        ("msh", MSH + b"$PartitionedEntities\n$EndPartitionedEntities", (), "partitioned"),
        ("msh", msh([(35, 1, BOXES[0])]), (), "type 35"),
    ],
    ids=short,
)
def test_a_refusal_names_the_file_and_the_cause(suffix, content, without, message, saved):
    with pytest.raises(ValueError, match=rf"room\.{suffix}.*{message}"):
        read_model(saved(suffix, content), without)
