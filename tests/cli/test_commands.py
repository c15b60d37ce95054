import json
import subprocess
import sys

import meshio
import numpy as np
import pytest
import trimesh
from typer.testing import CliRunner

import epw
from epw.cli import app

FIT = "fit --kappa 2 --source -3,0.5,0"
SOURCE = epw.PointSource((-3, 0.5, 0), 2)
POINTS = np.array([(0, 0, 0), (0.1, -0.2, 0.3)])


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("points.txt", POINTS)


def run(command, status=0):
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    assert result.exit_code == status, result.output
    assert "--json" in command or max(map(len, result.stdout.splitlines()), default=0) <= 100
    return result


def test_fit_prints_its_figures():
    result = run(FIT)
    assert [line.split()[0] for line in result.stdout.splitlines()] == [
        "waves",
        "residual",
        "error",
        "interior",
        "coefficient",
        "time",
    ]
    assert result.stderr == ""


def test_fit_certifies_and_rounds_its_bound_up():
    command, source = (
        "fit --kappa 2 --source 2,-1,1 --size 60 --certify",
        epw.PointSource((2, -1, 1), 2),
    )
    bound = json.loads(run(f"{command} --json -o u.npz").stdout)["error_bound"]
    assert bound == epw.validation.certify(epw.load("u.npz"), source)
    (line,) = [line for line in run(command).stdout.splitlines() if "proved" in line]
    assert bound <= float(line.split()[-1]) <= 1.1 * bound
    assert [*map(epw.cli.fitting._upwards, (1.01e-7, 9.91, 0.5))] == [
        "1.1e-07",
        "1.0e+01",
        "5.0e-01",
    ]


@pytest.mark.parametrize("domain", ["ball", "cube", "tetrahedron", "box.stl"])
def test_fit_saves_and_eval_reads(domain):
    trimesh.creation.box().export("box.stl")
    assert (
        json.loads(
            run(f"{FIT} --domain {domain} --tol 1e-8 --boundary impedance -o u.npz --json").stdout
        )["error"]
        <= 1e-8
    )
    values = [
        complex(row["re"], row["im"])
        for row in json.loads(run("eval u.npz points.txt --json").stdout)
    ]
    np.testing.assert_allclose(values, SOURCE(POINTS), rtol=1e-7)


def test_eval_writes_each_format(tmp_path):
    run(f"{FIT} -o u.npz")
    expected = epw.load("u.npz")(POINTS)
    for name in ("[bold]a.csv", "a.npy", "a.vtk"):
        assert name in run(f"eval u.npz points.txt -o {name}").stdout
    (tmp_path / "printed").write_text(run("eval u.npz points.txt").stdout)
    for name in ("[bold]a.csv", "a.npy", "printed"):
        np.testing.assert_array_equal(epw.read_samples(name)[1], expected)
    mesh = meshio.read("a.vtk")
    np.testing.assert_array_equal(mesh.points, POINTS)
    np.testing.assert_array_equal(
        (mesh.point_data["re"] + 1j * mesh.point_data["im"]).ravel(), expected
    )


def test_samples_give_a_field_and_a_picture_whatever_the_name(tmp_path):
    points = epw.Ball().boundary_rule(100).points
    np.savetxt("$a^$[b].csv", np.column_stack([points, SOURCE(points)]))
    run("fit --kappa 2 --samples $a^$[b].csv -o u.npz --plot u.png")
    np.testing.assert_allclose(epw.load("u.npz")(POINTS), SOURCE(POINTS), rtol=1e-3)
    assert (tmp_path / "u.png").read_bytes().startswith(b"\x89PNG")
    assert "was not met" in run("fit --kappa 2 --samples $a^$[b].csv --tol 1e-12", 1).stderr


@pytest.mark.parametrize(
    ("options", "word"), [("--kappa 2 --tol 1e-17", "not met"), (f"--kappa {np.pi}", "resonance")]
)
def test_a_doubtful_fit_exits_1_and_is_still_saved(options, word):
    result = run(f"fit --source 3,0,0 {options} --json -o u.npz", 1)
    assert word in result.stderr
    assert word in json.loads(result.stdout)["warnings"][0]
    assert word in run("eval u.npz points.txt", 1).stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit --kappa 2", "exactly one of --source"),
        ("fit --kappa -2 --source 3,0,0", "kappa must be a positive"),
        ("fit --kappa 2 --source 3,0", "three numbers"),
        ("fit --kappa 2 --source 0,0,0", "inside"),
        ("fit --kappa 2 --samples gone.csv", "gone.csv: No such file"),
        ("fit --kappa 2 --samples points.txt -o points.txt", "would be overwritten"),
        (f"{FIT} --tol 1e-3 --size 9", "not both"),
        (f"{FIT} --domain sphere", "ball, cube, tetrahedron or a mesh"),
        (f"{FIT} --size 9000000", "GB of memory"),
        (f"{FIT} --size 9000000 -o gone/u.npz", "folder does not exist"),
        (f"{FIT} --size 9000000 --plot u.doc", "suffix"),
        (f"{FIT} --size 9000000 --domain cube --certify", "can be certified"),
        ("fit --kappa 2 --samples points.txt --certify", "can be certified"),
        ("eval points.txt points.txt", "not a saved epw solution"),
        ("verify jacobi-angr", "nearest are jacobi-anger"),
        ("verify --digits 100000", "digits must be"),
        ("audit betta", "nearest are beta"),
        ("audit --max-degree 1000000", "max_degree must be"),
        ("audit --waves --kappa 500", "max_degree must be|size must be"),
        ("experiment nothing", "unknown study"),
        ("experiment --kappa 90", "GB of memory"),
        ("experiment 3.4 --extremal .", "md051.02704"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(command, message):
    result = run(command, 2)
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    assert any(part in result.stderr for part in message.split("|"))


def test_an_input_is_safe_under_any_name(tmp_path):
    """A hard link is the same file by another name, as A.csv is a.csv where case is ignored."""
    (tmp_path / "other.txt").hardlink_to("points.txt")
    for options in ("--samples points.txt -o other.txt", "--source 3,0,0 -o U.png --plot u.png"):
        assert "would be overwritten" in run(f"fit --kappa 2 {options}", 2).stderr


def test_verify_reports_and_fails(monkeypatch):
    (row,) = json.loads(run("verify 4.7 --json --digits 30").stdout)
    assert (row["name"], row["statement"], row["status"]) == (
        "jacobi-anger",
        "Theorem 4.7",
        "passed",
    )
    assert row["proof"] == "all ℓ"
    assert row["error"] <= row["tolerance"] < 1e-28 < row["fast_error"]
    printed = run("verify 2.4 4.10 5.5").stdout
    assert "Proposition 2.4, corrected" in printed
    assert printed.splitlines()[2].split()[:5] == [
        "regularization-bound",
        *("Proposition", "2.4", "corrected", "all"),
    ]
    for part in ("- Checked by SymPy", "- Argued in words", "- Quoted"):
        assert part in printed.partition("Lemma 5.5, passed")[2]
    monkeypatch.setattr(epw, "beta", lambda *a: np.nan)
    assert json.loads(run("verify beta-formula --json", 1).stdout)[0]["fast_error"] is None


def test_audit_reports_draws_and_fails(monkeypatch, tmp_path):
    options = "--samples 3 --max-degree 30"
    printed = run(f"audit beta herglotz_density {options} --plot figures").stdout
    compile(printed.split("`import epw`:")[1], "pasted", "exec")
    assert sorted(path.name for path in (tmp_path / "figures").iterdir()) == [
        "accuracy-kappa.png",
        "accuracy.png",
    ]
    monkeypatch.setattr(epw, "beta", lambda *a: np.nan)
    assert not json.loads(run(f"audit beta {options} --json", 1).stdout)[0]["passed"]


def test_audit_of_wave_sets_takes_the_users_directions():
    np.save("d.npy", epw.evanescent_waves(1, 150, 3).directions)
    printed = run("audit --directions d.npy --kappa 1 --plot .").stdout
    assert all(f"{name}: 150 waves" in printed for name in ("yours", "propagative", "evanescent"))
    assert len(json.loads(run("audit --waves --kappa 1 --json").stdout)[1]["degrees"]) == 6


@pytest.mark.parametrize(
    ("command", "name"), [("verify", "jacobi-anger"), ("audit", "beta"), ("experiment", "sampling")]
)
def test_lists(command, name):
    assert name in run(f"{command} --list").stdout
    assert name in [row["name"] for row in json.loads(run(f"{command} --list --json").stdout)]


def test_experiment_prints_the_thesis_beside_the_measurement():
    assert "minutes" in run("experiment --full --estimate").stdout
    assert "rises with ζ" in run("experiment 4.4 --kappa 1 --out results").stdout


def test_python_m_works_in_a_legacy_code_page(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert b"jacobi-anger" in subprocess.check_output(
        [sys.executable, "-m", "epw", "verify", "--list"]
    )
