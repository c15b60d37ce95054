import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile
from typer.testing import CliRunner

import epw
from benchmarks.box_resonances import box_resonances
from benchmarks.modal_sum import WALLS
from epw.cli import app

ROOM = "solve box:5,4,3 --source 1,1.3,0.8 --receivers seats.csv --sound-speed 330"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("seats.csv").write_text("4,3,2\n2.5,0.5,1.7")
    Path("a=b.csv").write_text("name,63,125\nfelt,0.1,0.3\nrug,0.2,0.4")


def run(command, status=0):
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_resonances_gives_frequencies_decay_times_and_shapes():
    command = "resonances box:5,4,3 --frequency 20:45 --wall all=0.05 --sound-speed 330"
    facts = json.loads(run(f"{command} -o modes.csv --plot modes.png --json").stdout)
    exact = 330 * box_resonances((5, 4, 3), 2 * np.pi * 45 / 330, dict.fromkeys(WALLS, 0.05))
    table = np.genfromtxt("modes.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["frequency"], exact.real / (2 * np.pi), rtol=1e-4)
    np.testing.assert_allclose(
        20 * np.log10(np.exp(exact.imag * table["decay_time"])), -60, rtol=2e-3
    )
    assert [row["frequency"] for row in facts["resonances"]] == table["frequency"].tolist()
    assert facts["shortest_decay_time"] < table["decay_time"].min()
    assert Path("modes.png").read_bytes().startswith(b"\x89PNG")


def test_lossless_resonances_ring_for_ever_and_an_empty_table_keeps_its_header():
    assert ["1", "34.3", "inf"] in [
        [cell[:4] for cell in line.split()[:3]]
        for line in run("resonances box:5,4,3 --frequency 20:40 --sound-speed 343.1").stdout.split(
            "\n"
        )
    ]
    run("resonances box:5,4,3 --frequency 20:30 -o none.csv")
    assert Path("none.csv").read_text() == "frequency,decay_time,kappa_re,kappa_im,error\n"


def test_walls_take_materials():
    flags = "--wall all=alpha:0.3 --wall ceiling=porous:0.1,1e4,0.2 --wall floor=@a=b.csv:rug"
    result = run(f"{ROOM} --frequency 80 {flags} --drive ceiling=0.1 --json")
    walls = dict.fromkeys(WALLS, epw.acoustics.absorbing(100, 0.3))
    walls["ceiling"] = epw.Robin(
        epw.acoustics.porous(0.1, 1e4, gap=0.2, sound_speed=330).admittance, 0.1
    )
    walls["floor"] = epw.acoustics.absorbing([63, 125], [0.2, 0.4], sound_speed=330)
    field = epw.solve(
        epw.Cavity.box((5, 4, 3)), 2 * np.pi * 80 / 330, source=(1, 1.3, 0.8), walls=walls
    )
    row = json.loads(result.stdout)["response"][0]
    assert complex(row["re"], row["im"]) == pytest.approx(field((4, 3, 2)), rel=3e-3)
    assert "rug: absorption 0.2 to 0.4: below 63 Hz and above 125 Hz" in result.stderr


def test_a_colon_may_be_in_the_name_of_a_material():
    Path("t.csv").write_text("normal absorption\nMaterial,63,125\nCurtain 1:2,.2,.4\nRug,.1,.1")
    command = [*shlex.split(ROOM), "--frequency", "20", "--wall", "all=@t.csv:Curtain 1:2"]
    assert "'Curtain 1:2': read as normal absorption" in run(command).stderr


def test_a_band_and_a_wav_file_give_an_impulse_response():
    command = (
        f"{ROOM} --frequency 20:50 --wall all=0.1 --sample-rate 8000 --duration 0.25 --tol 0.01"
    )
    result = run(f"{command} -o seats.wav --plot seats.png")
    assert "from 20 to 50 Hz" in result.stdout
    assert "Warning: at -5 to -45 dB, the decay is largely that of the band-pass" in result.stderr
    rate, values = wavfile.read("seats.wav")
    assert (rate, values.shape, Path("seats.png").exists()) == (8000, (2000, 2), True)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("resonances box:5,4,3 --frequency 50:20", "is empty"),
        ("resonances box:5,4,3 --frequency 50", "LOW:HIGH"),
        ("resonances box:5,4,3 --frequency 20:2000", "resonances"),
        (
            "resonances box:5,4,3 --frequency 20:50 --wall all=@a=b.csv:rug -o a=b.csv",
            "overwritten",
        ),
        (f"{ROOM} --frequency 20:50 -o a.wav", "--duration"),
        (f"{ROOM} --frequency 20:50:1 -o a.wav", "LOW:HIGH"),
        (f"{ROOM} --frequency 50 --wall all=porous:0.1", "THICKNESS,RESISTIVITY"),
        (f"{ROOM} --frequency 50 --wall all=porous:-0.1,1e4", "thickness"),
        (f"{ROOM} --frequency 50 --wall all=alpha:-0.1", "at least 0"),
        (f"{ROOM} --frequency 50 --wall all=@a=b.csv", "2 materials"),
        (f"{ROOM} --frequency 50 --wall all=@none.csv", "none.csv"),
    ],
)
def test_bad_input_is_named(command, message):
    assert message in run(command, 2).stderr
