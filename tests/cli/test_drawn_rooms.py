"""`epw solve` on models that need a choice of air, or that leak."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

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
    Path("room.obj").write_text("\n".join(lines))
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


def test_a_leak_is_drawn_and_is_closed_only_on_request():
    faces = ROOM[:5] + box((0, 0, 0), (5, 4, 3.002), "ceiling")[5:]
    result = run(faces, "--list --plot leak.png")
    assert (result.exit_code, "0.002 wide" in result.stderr) == (2, True)
    assert Path("leak.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(run(faces, "--list --gap 0.005").stdout)["volume"] == pytest.approx(60.04)
