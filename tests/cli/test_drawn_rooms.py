"""`epw solve` on models that need a choice of air, or that leak."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

import epw
from benchmarks.furnished import as_arrays, box
from epw.cli import app

ROOM = box((0, 0, 0), (5, 4, 3), "wall")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(faces, flags):
    vertices, indices, walls = as_arrays(faces)
    lines = ["v {} {} {}".format(*vertex) for vertex in vertices]
    for face, wall in zip(indices, walls, strict=True):
        lines += [f"usemtl {wall}", "f " + " ".join(str(k + 1) for k in face)]
    Path("room.obj").write_text("\n".join(lines), "utf-8")
    return CliRunner().invoke(app, f"solve room.obj --json {flags}", catch_exceptions=False)


@pytest.mark.parametrize(
    ("flags", "volume", "note"),
    [
        ("--source 4,1,1 --kappa 1 --tol 0.1", 24, "volume 36"),
        ("--list --inside 1,1,1", 36, "volume 24"),
        ("--list --without partition", 60, "Left out 'partition'"),
    ],
)
def test_the_room_is_chosen_and_what_was_left_is_said(flags, volume, note):
    result = run(ROOM + box((3, 0, 0), (5, 4, 3), "partition")[:1], flags)
    facts = json.loads(result.stdout)
    assert facts["volume"] == pytest.approx(volume)
    assert note in " ".join(facts["notes"])
    assert note in result.stderr


@pytest.mark.parametrize(
    ("faces", "flags", "words"),
    [
        (
            ROOM + box((1, 1, -2e-4), (2, 2, 1), "rug")[4:5],
            "--source 4,1,1 --kappa 0.4 --tol 0.1 --wall all=0.02 --wall rug=0.3",
            "no air touches 'rug'",
        ),
        (ROOM + box((-1, -1, -1), (6, 5, 4), "outside"), "--list", "masonry"),
        (ROOM[1:], "--outside --list", "a half of a body"),
    ],
)
def test_what_changes_the_problem_is_a_warning_with_the_status_1(faces, flags, words):
    result = run(faces, flags)
    (warning,) = json.loads(result.stdout)["warnings"]
    assert words in warning
    assert (result.exit_code, result.stderr.count(f"Warning: {warning}")) == (1, 1)


def test_all_leaves_out_the_walls_that_no_air_touches():
    faces = ROOM + box((-1, -1, -1), (6, 5, 4), "outside")
    assert run(faces, "--source 4,1,1 --kappa 0.4 --tol 0.1 --wall all=0.1").exit_code == 0


def test_a_flag_finds_a_decomposed_name():
    faces = ROOM + box((1, 1, 0), (2, 2, 1), "Tu\u0308r")[4:5]
    result = run(faces, "--source 4,1,1 --kappa 0.4 --tol 0.1 --wall T\u00fcr=0.3")
    assert json.loads(result.stdout)["walls"][1]["condition"] == "admittance 0.3"


def test_an_escape_character_in_a_name_is_shown_as_text():
    name = "rug\x1b[2J"
    result = run(ROOM + box((1, 1, 0), (2, 2, 1), name)[4:5], "--list")
    assert json.loads(result.stdout)["walls"][1]["name"] == name
    result = CliRunner().invoke(app, "solve room.obj --list --plot room.svg", color=True)
    for text in (result.stdout, result.stderr, repr(epw.read_cavity("room.obj"))):
        assert ("\x1b[2J" in text, r"rug\x1b[2J" in text) == (False, True)
    assert ElementTree.parse("room.svg").getroot().tag.endswith("svg")


def test_a_leak_is_drawn_and_is_closed_only_on_request():
    faces = ROOM[:5] + box((0, 0, 0), (5, 4, 3.002), "ceiling")[5:]
    result = run(faces, "--list --plot leak.png")
    assert (result.exit_code, "0.002 wide" in result.stderr) == (2, True)
    assert Path("leak.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(run(faces, "--list --gap 0.005").stdout)["volume"] == pytest.approx(60.04)


def test_outside_a_model_the_command_gives_what_the_library_does():
    faces = box((1, 0, 0.5), (2, 1, 1.5), "hut")
    Path("seats.csv").write_text("x,y,z\n4,1,1\n")
    flags = "--outside --ground 0.5 --kappa 2 --incident 1,0,-1 --wall hut=0.2 --tol 0.02"
    facts = json.loads(run(faces, f"{flags} --receivers seats.csv").stdout)
    space = epw.Exterior(*as_arrays(faces), ground=0.5)
    field = epw.solve(space, 2, incident=(1, 0, -1), walls=epw.Robin(0.2), tol=0.01, seed=1)
    (row,) = facts["response"]
    assert complex(row["re"], row["im"]) == pytest.approx(field((4, 1, 1)), rel=0.03)
    assert (facts["ground"], facts["low"], facts["walls"][0]["area"]) == (0.5, [1, 0, 0.5], 5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--incident 1,0,0", "add --outside"),
        ("--outside --inside 1,1,1", "not both"),
        ("--outside", "--incident"),
        ("--outside --source 1,1,1", "inside a body"),
    ],
)
def test_flags_that_do_not_fit_open_space_are_refused(flags, message):
    result = run(ROOM, f"--kappa 1 {flags}")
    assert (result.exit_code, message in result.stderr) == (2, True)
