import json
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
import trimesh
from typer.testing import CliRunner

import epw
from epw.cli import app, flags
from epw.trefftz import answers

ROOM = "solve box:5,4,3 --source 1,1.3,0.8 --wall all=0.2"
SWEEP = f"{ROOM} --frequency 30:50:10 --receivers seats.csv"
SEATS = [(4, 3, 2), (2.5, 0.5, 1.7)]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EPW_CACHE_DIR", str(tmp_path / "cache"))
    Path("seats.csv").write_text("seat;z;y;x\nA;2;3;4\nB;1,7;0,5;2,5\n")


def run(command, status=0):
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    assert result.exit_code == status, result.output
    assert "--json" in command or max(map(len, result.stdout.splitlines()), default=0) <= 100
    return result


def write_l_room(path):
    plan = [(0, 0), (6, 0), (6, 2.5), (3.5, 2.5), (3.5, 5), (0, 5)]
    corners = [f"v {x} {y} {z}" for z in (0, 3) for x, y in plan]
    sides = [f"f {k} {k % 6 + 1} {k % 6 + 7} {k + 6}" for k in range(1, 7)]
    faces = ["usemtl $a^$ rug", "f 1 2 3 4 5 6", "usemtl brick", "f 7 8 9 10 11 12", *sides]
    Path(path).write_text("\n".join(corners + faces))


def is_png(path):
    return Path(path).read_bytes().startswith(b"\x89PNG")


def test_list_gives_the_scaled_walls_and_a_picture():
    write_l_room("l.obj")
    facts = json.loads(run("solve l.obj --list --scale 2 --json --plot l.png").stdout)
    assert facts["extents"] == [12, 10, 6]
    areas = {wall["name"]: wall["area"] for wall in facts["walls"]}
    assert areas == pytest.approx({"$a^$ rug": 95, "brick": 95 + 44 * 6})
    assert (facts["reentrant_edges"], facts["cells"] > 1, is_png("l.png")) == (1, True, True)


def test_a_sweep_writes_the_table_of_the_library_and_says_what_it_solved():
    printed = run(f"{SWEEP} --sound-speed 300 -o out.csv --plot out.png").stdout
    for words in ("5 × 4 × 3 m", "30 to 50 Hz", "admittance 0.2", "cells", "waves", "error"):
        assert words in printed
    assert Path("out.csv").read_text().startswith("frequency,kappa,x,y,z,re,im,error\n")
    table, kappas = np.loadtxt("out.csv", delimiter=",", skiprows=1), np.pi * np.arange(3, 6) / 15
    room = epw.Cavity.box((5, 4, 3))
    response = epw.sweep(room, kappas, SEATS, source=(1, 1.3, 0.8), walls=epw.Robin(0.2))
    places = [(f, k, *seat) for f, k in zip((30, 40, 50), kappas, strict=True) for seat in SEATS]
    np.testing.assert_allclose(table[:, :5], places)
    np.testing.assert_allclose(table[:, 5:7] @ (1, 1j), response.values.ravel(), rtol=1e-3)  # tol
    assert is_png("out.png")
    assert not list(Path("cache/sweeps").iterdir())


def test_a_driven_duct_with_a_soft_end_has_its_closed_form():
    command = "solve box:5,4,3 --kappa 0.5+0.1i --drive x0=2i --wall x1=soft --receivers seats.csv"
    rows = json.loads(run(f"{command} --json --plot u.png").stdout)["response"]
    k, x = 0.5 + 0.1j, np.array(SEATS)[:, 0]
    exact = 2j * np.sin(k * (5 - x)) / (k * np.cos(5 * k))
    np.testing.assert_allclose([complex(r["re"], r["im"]) for r in rows], exact, rtol=1e-3)  # tol
    assert (complex(rows[0]["kappa"]), is_png("u.png")) == (k, True)


def test_the_saved_field_and_the_grid_hold_the_same_values():
    write_l_room("l.obj")
    command = "solve l.obj --frequency 40 --source 1,1.3,0.8 --wall all=0.2 --tol 1e-2 -o"
    run(f"{command} u.npz")
    run(f"{command} u.vtk")
    grid = meshio.read("u.vtk")
    points, values = grid.points, (grid.point_data["re"] + 1j * grid.point_data["im"]).ravel()
    np.testing.assert_allclose(points.max(axis=0), (6, 5, 3))
    outside = (points[:, :2] > (3.501, 2.501)).all(axis=1)
    np.testing.assert_array_equal(np.isnan(values), outside)
    np.save("points.npy", points[~outside][::997])
    run("eval u.npz points.npy -o values.csv")
    # The same waves, summed in another order.
    np.testing.assert_allclose(
        epw.read_samples("values.csv")[1], values[~outside][::997], atol=1e-7
    )


def test_a_doubtful_frequency_exits_1_and_keeps_its_row():
    command = "solve box:5,4,3 --source 1,1,1 --frequency 30.3:34.3:4 --receivers seats.csv"
    assert "1 of 2 frequencies (34.3 Hz)" in run(f"{command} --max-memory 3e7 -o a.csv", 1).stderr
    errors = np.loadtxt("a.csv", delimiter=",", skiprows=1)[:, -1]
    assert (errors > 1e-3).tolist() == [False, False, True, True]


@pytest.mark.parametrize(("seats", "resumed"), [(None, 2), ("1 2 2", 0)])
def test_the_same_command_resumes_unless_a_file_has_changed(seats, resumed, monkeypatch):
    solve_request = answers.solve_request

    def interrupted(request, kappa, start, loads):
        if kappa > 0.9:
            raise KeyboardInterrupt
        return solve_request(request, kappa, start=start, loads=loads)

    with monkeypatch.context() as patch:
        patch.setattr(answers, "solve_request", interrupted)
        run(f"{SWEEP} --json", 130)
    if seats:
        Path("seats.csv").write_text(seats)
    assert json.loads(run(f"{SWEEP} --json").stdout)["resumed"] == resumed


def test_a_modelled_sweep_counts_the_solves_that_it_resumes(monkeypatch):
    solve_request, solved = answers.solve_request, []

    def interrupted(request, kappa, start, loads):
        if len(solved) == 3:
            raise KeyboardInterrupt
        solved.append(kappa)
        return solve_request(request, kappa, start=start, loads=loads)

    command = f"{ROOM} --frequency 20:30:0.05 --receivers seats.csv --tol 0.05 --json"
    with monkeypatch.context() as patch:
        patch.setattr(answers, "solve_request", interrupted)
        run(command, 130)
    assert json.loads(run(command).stdout)["resumed"] == 3


def test_a_sweep_runs_without_a_cache_and_says_so():
    Path("cache").touch()
    assert "cannot be resumed" in run(SWEEP).stderr


def test_a_mesh_in_millimetres_is_refused_for_its_size_not_for_its_positions():
    trimesh.creation.box(bounds=[(-5000, 0, 0), (0, 4000, 3000)]).export("mm.stl")
    stderr = run("solve mm.stl --frequency 20:99:1 --source 1,1,1 --receivers seats.csv", 2).stderr
    assert "--scale 0.001" in stderr
    assert "--scale 0.001" in run("solve mm.stl --list").stderr


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("50", [50]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("20:45:10", [20, 30, 40]),
        ("1:2:0.50001", [1, 1.50001, 2]),
    ],
)
def test_the_last_frequency_survives_rounding(text, expected):
    assert flags.frequencies(text) == expected


def test_a_walls_own_flag_wins_over_all_and_a_later_over_an_earlier():
    walls = ["x0=soft", "all=0.5", "all=0.1", "x1=1", "x1=0.2 − 0.1i", "y0=rigid", "y1=(1+2j)"]
    assert flags.conditions(walls, ["x0=1", "floor=-2i"], epw.Cavity.box((1, 1, 1)), 343) == {
        "x0": epw.Dirichlet(1),
        "x1": epw.Robin(0.2 - 0.1j),
        "y0": epw.Neumann(),
        "y1": epw.Robin(1 + 2j),
        "floor": epw.Robin(0.1, -2j),
        "ceiling": epw.Robin(0.1),
    }


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve box:5,4,3 --frequency 50 --drive x0=0", "nothing drives"),
        ("solve box:5,4 --list", "box:6,4,3"),
        ("solve box:5,4,3 --list -o a.csv", "leave out -o"),
        ("solve box:50,40,30 --frequency 2 --source -1,1,1", "scales only the mesh"),
        (ROOM, "exactly one of"),
        (f"{ROOM} --frequency 50 --kappa 1", "exactly one of"),
        (f"{ROOM} --frequency 20:5:200", "LAST ≥ FIRST"),
        (f"{ROOM} --frequency 20:30", "FIRST:LAST:STEP"),
        (f"{ROOM} --frequency 20:30:0", "positive"),
        (f"{ROOM} --frequency 20:30:1e-9", "longer"),
        (f"{ROOM} --frequency 20:30:1", "needs --receivers"),
        (f"{ROOM} --kappa 1-1i", "imaginary part"),
        (f"{ROOM} --kappa 1 -o u.csv", ".npz or .vtk"),
        (f"{SWEEP} -o u.npz", ".csv with --receivers"),
        (f"{SWEEP} -o ./seats.csv", "overwritten"),
        (f"{SWEEP} -o absent/a.csv", "does not exist"),
        (f"{SWEEP} --plot a.jpg", "suffix"),
        (f"{SWEEP} --source 2,2,2", "only once"),
        (f"{SWEEP} --scale 0.7", "receiver [4.0, 3.0, 2.0] is outside"),
        (f"{SWEEP} --wall flor=1", "nearest are 'floor'"),
        (f"{SWEEP} --wall 0.1", "NAME=ADMITTANCE"),
        (f"{SWEEP} --wall x0=1,2", "a number such as"),
        (f"{SWEEP} --wall x0=-1", "real part"),
        (f"{SWEEP} --workers 1 --scheduler here", "not both"),
    ],
)
def test_bad_input_gets_one_line_and_status_2_before_any_work(command, message, monkeypatch):
    monkeypatch.delattr("epw.trefftz.discrete.Discrete.solve")
    (line,) = run(command, 2).stderr.splitlines()
    assert message in line


def test_a_box_needs_no_extras():
    script = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['matplotlib', 'trimesh', 'meshio', 'distributed']))\n"
        "from epw.cli import app\n"
        "print([app(c.split(), standalone_mode=False) or 0 for c in sys.argv[1:]])"
    )
    commands = ["solve box:5,4,3 --list", f"{SWEEP} -o a.csv", f"{ROOM} --kappa 1 -o a.vtk"]
    printed = subprocess.check_output([sys.executable, "-c", script, *commands])
    assert printed.splitlines()[-1] == b"[0, 0, 0]"
