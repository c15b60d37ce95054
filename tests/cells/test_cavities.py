"""Cavities from every kind of surface, and their cells."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import epw
from benchmarks.cavities import FURNITURE, L_PLAN, furnished, patched
from epw.cells.scene import layout_of
from epw.geometry.flat import area
from epw.sampling.edges import wedge

BENT = epw.Cavity.prism(L_PLAN, 3)
CORNERS = np.array([*np.ndindex(2, 2, 2)], float)
FACES = [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)]


def cells_volume(cavity):
    return sum(ConvexHull(cell.vertices).volume for cell in cavity.cells)


def moved(cavity, seed, rounding):
    """Turned, shifted and rounded, with faces either way round."""
    rng, (vertices, faces, walls) = np.random.default_rng(seed), layout_of(cavity).surface
    vertices = vertices @ Rotation.random(rng=rng).as_matrix() + 10 * rng.normal(size=3)
    faces = [face[:: rng.choice([-1, 1])] for face in faces]
    return epw.Cavity(rounding(vertices), faces, walls)


roundings = st.sampled_from([np.asarray, np.float32, lambda vertices: vertices.round(5)])


@given(st.integers(0, 10**6), st.integers(4, 14), roundings)
def test_the_cells_of_a_random_plan_fill_it_and_are_narrow_at_its_edges(seed, count, rounding):
    rng = np.random.default_rng(seed)
    angles = (np.arange(count) + rng.uniform(0, 0.8, count)) * 2 * np.pi / count
    plan = rng.uniform(1, 4, count) * np.exp(1j * angles)
    cavity = moved(epw.Cavity.prism(np.column_stack([plan.real, plan.imag]), 2), seed, rounding)
    volume = (plan.conj() * np.roll(plan, -1)).imag.sum()
    # Corners count as on a plane within 1e-5 of the diagonal.
    assert [cavity.volume, cells_volume(cavity)] == pytest.approx([volume] * 2, rel=1e-4)
    layout = layout_of(cavity)
    for ends in layout.creases.ends[layout.reentrant]:
        around = [cell for cell in cavity.cells if cell.contains(ends.mean(axis=0))]
        assert all(wedge(cell.vertices, *ends, 1e-3).angle < np.radians(121) for cell in around)


@settings(max_examples=12)
@given(st.integers(0, 10**6), roundings)
def test_the_cells_fill_a_room_with_pillars_and_furniture(seed, rounding):
    rng, blocks = np.random.default_rng(seed), []
    for x in (0.5, 3.5):
        y, z, top = rng.choice([0, 1.5]), rng.choice([0, 1]), rng.choice([3, rng.uniform(1.2, 2)])
        blocks.append(((x, y, z), (x + rng.uniform(0.3, 2), y + rng.uniform(0.3, 2), top)))
    cavity = moved(furnished(blocks), seed, rounding)
    volume = 72 - sum(np.prod(np.subtract(high, low)) for low, high in blocks)
    assert [cavity.volume, cells_volume(cavity)] == pytest.approx([volume] * 2, rel=1e-4)


def test_a_box_and_a_plan_name_their_walls():
    assert layout_of(epw.Cavity.box((6, 4, 3))).wall_areas() == pytest.approx(
        {"x0": 12, "x1": 12, "y0": 18, "y1": 18, "floor": 24, "ceiling": 24}
    )
    outward = {piece.wall: piece.plane for piece in layout_of(epw.Cavity.box((6, 4, 3))).pieces}
    assert np.allclose(
        [outward[name] for name in ("x0", "y1", "ceiling")],
        [(-1, 0, 0, 0), (0, 1, 0, 4), (0, 0, 1, 3)],
    )
    areas = layout_of(epw.Cavity.prism([*L_PLAN, L_PLAN[0]], 3)).wall_areas()
    assert [*areas.values()] == pytest.approx([23.75, 23.75, 18, 7.5, 7.5, 7.5, 10.5, 15])
    assert BENT.walls == ("floor", "ceiling", *(f"side{k}" for k in range(6)))


def test_furniture_hides_the_floor_under_it_and_has_only_its_open_edges():
    layout = layout_of(furnished(FURNITURE))
    assert layout.reentrant.sum() == 24
    assert layout.wall_areas()["floor"] == pytest.approx(24 - 1.35 - 0.63 - 1.12)
    assert len(layout.partition().cells) < 45


@pytest.mark.parametrize(
    ("blocks", "volume"),
    [
        ([((1, 1, -0.5), (2, 2, 1))], 71),  # sunk into the floor
        ([((1, 1, 0), (3, 2, 1)), ((2, 1.5, 0), (4, 2.5, 0.5))], 69.25),  # overlapping
        ([((1, 1, 0), (3, 3, 1)), ((1.5, 1.5, 1), (2, 2, 2))], 67.75),  # one on the other
        ([((0, 0, 0), (1, 1, 3))], 69),  # a pillar in a corner
        ([((1, 1, 0), (2, 2, 1)), ((2, 1, 0), (3, 2, 1))], 70),  # side by side
        ([((0, 0, 0), (6, 4, 0.2))], 67.2),  # over the whole floor
        ([((5.9, 1, 1), (7, 2, 2))], 71.9),  # mostly outside
    ],
)
def test_solids_may_touch_and_overlap(blocks, volume):
    cavity = furnished(blocks)
    assert [cavity.volume, cells_volume(cavity)] == pytest.approx([volume] * 2)
    assert not cavity.contains([np.mean(block, axis=0) for block in blocks]).any()


def test_a_finely_meshed_room_has_the_pieces_and_cells_of_a_plain_one():
    triangles = layout_of(BENT).triangles  # its floor's diagonal cut makes T-junctions
    for _ in range(3):
        middles = (triangles + np.roll(triangles, 1, axis=1)) / 2
        tips = [
            np.stack([triangles[:, k], middles[:, (k + 1) % 3], middles[:, k]], 1) for k in range(3)
        ]
        triangles = np.vstack([middles, *tips])
    turned = np.float32(triangles.reshape(-1, 3) @ Rotation.random(rng=3).as_matrix())
    cavity = epw.Cavity(turned, np.arange(len(turned)).reshape(-1, 3))
    assert (len(cavity.cells), len(layout_of(cavity).pieces), cavity.walls) == (3, 10, ("default",))
    assert cavity.volume == pytest.approx(71.25, rel=1e-6)


def test_walls_that_almost_lie_in_one_plane_leave_no_gap():
    triangles = layout_of(BENT).triangles
    skew = triangles + 1e-3 * (np.abs(triangles - (6, 0, 3)).max(axis=-1, keepdims=True) < 0.1) * (
        1,
        0,
        0,
    )
    cavity = epw.Cavity(skew.reshape(-1, 3), np.arange(3 * len(skew)).reshape(-1, 3))
    assert cells_volume(cavity) == pytest.approx(cavity.volume, rel=1e-5)


def test_a_dented_mesh_of_a_ball_is_one_cell():
    corners = epw.Ball().boundary_rule(300).points
    triangles = ConvexHull(corners).simplices
    dented = corners * (1 - 0.012 * (np.arange(len(corners)) % 7 == 0))[:, None]
    cavity = epw.Cavity(dented, triangles)
    assert (layout_of(cavity).creases.angles > np.pi + 0.01).any()
    assert len(cavity.cells) == 1
    assert cavity.contains(dented).all()


def test_a_patch_is_a_wall_of_its_own():
    walls = layout_of(patched(1, 1, 0.2)).partition().walls
    assert sum(area(wall.corners) for wall in walls if wall.name == "patch") == pytest.approx(0.04)
    assert sum(area(wall.corners) for wall in walls) == pytest.approx(108)


def comb(teeth):
    top = [
        (x + dx, y) for x in range(2 * teeth, -1, -2) for dx, y in ((1, 1), (1, 2), (0, 2), (0, 1))
    ]
    return epw.Cavity.prism([(0, 0), (2 * teeth + 1, 0), *top[1:-1]], 1)


@pytest.mark.parametrize("teeth", [2, 60])
def test_points_on_walls_are_inside(teeth):
    points = [
        (0.5, 1.5, 0.5),
        (1, 1, 0.5),
        (1.5, 1, 0),
        (0, 0, 0),
        (1.5, 1.01, 0.5),
        (0.5, 0.5, 1.01),
    ]
    assert comb(teeth).contains(points).tolist() == [True] * 4 + [False] * 2
    assert comb(teeth).volume == pytest.approx(3 * teeth + 2)


def test_too_many_edges_are_refused_with_the_limit_and_the_walls_that_have_them(monkeypatch):
    assert len(comb(25).cells) < 80
    monkeypatch.setattr("epw.cells.scene.MOST_EDGES", 30)
    room = furnished(FURNITURE)
    with pytest.raises(ValueError, match=r"48 sharp edges.* is 30.*'furniture' \(75%\).*without"):
        epw.solve(room, 1, source=(0.5, 0.5, 0.5))
    assert room.volume == pytest.approx(69.3495)


def test_a_refusal_for_memory_names_what_costs_most_and_doubts_units_only_with_cause():
    room, source = furnished(FURNITURE), (0.5, 0.5, 0.5)
    with pytest.raises(ValueError, match=r"24 re-entrant edges.*'furniture' \(100%\)"):
        epw.solve(room, 1, source=source, max_memory=1e6)
    with pytest.raises(ValueError, match="Lower the frequency") as refusal:
        epw.solve(room, 100, source=source)
    assert "units" not in str(refusal.value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((CORNERS, FACES[1:]), "open"),
        ((CORNERS, [(0, 1, 2, 3), *FACES[1:]]), "face 0 crosses itself"),
        ((CORNERS, [(0, 1, 8), *FACES]), "faces must be"),
        ((CORNERS, [(0, 1), *FACES]), "3 corners or more"),
        ((CORNERS, [0, 1, 2]), "lists of indices"),
        ((CORNERS, []), "empty"),
        ((CORNERS, FACES, ["a"]), "each of the 6 faces"),
        ((CORNERS, FACES, "abcdef"), "a name for each face"),
        ((CORNERS[:, :2], FACES), "vertices"),
    ],
)
def test_bad_surfaces_are_refused_with_the_cause(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        epw.Cavity(*arguments)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: epw.Cavity.box((1, 0, 1)), "size must be"),
        (lambda: epw.Cavity.box(2), "size"),
        (lambda: epw.Cavity.prism([(0, 0), (2, 1), (2, 0), (0, 2)], 1), "outline crosses itself"),
        (lambda: epw.Cavity.prism(CORNERS, 1), r"shape \(n, 2\)"),
        (lambda: epw.Cavity.prism(L_PLAN, -1), "height"),
    ],
)
def test_bad_boxes_and_plans_are_refused(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_a_file_gives_a_cavity_where_read_mesh_points_to_solve(tmp_path):
    vertices, faces, walls = layout_of(BENT).surface
    lines = [f"v {1000 * x} {1000 * y} {1000 * z}" for x, y, z in vertices]
    for face, wall in zip(faces, walls, strict=True):
        lines += [f"usemtl {wall}", "f " + " ".join(str(corner + 1) for corner in face[::-1])]
    (path := tmp_path / "room.obj").write_text("\n".join(lines))
    cavity = epw.read_cavity(path, scale=0.001)
    assert (cavity.walls, cavity.volume) == (BENT.walls, pytest.approx(71.25))
    with pytest.raises(ValueError, match=r"not convex.*epw\.solve"):
        epw.read_mesh(path)


@pytest.mark.parametrize(("unit", "origin"), [(1, (5e5, 5e6)), (2.0**-30, (0, 0))])
@pytest.mark.parametrize("is_closed", [False, True])
def test_a_plan_keeps_its_corners_in_map_coordinates_and_in_any_unit(unit, origin, is_closed):
    plan = unit * np.array([*L_PLAN, *L_PLAN[:1] * is_closed]) + origin
    room = epw.Cavity.prism(plan, 3 * unit)
    assert room.walls == BENT.walls
    assert room.volume / unit**3 == pytest.approx(BENT.volume, rel=1e-8)  # ε·5e6 is 1e-9
