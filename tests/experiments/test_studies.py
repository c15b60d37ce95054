import csv
import dataclasses
import json
import os
import socket
import subprocess
import sys

import distributed
import numpy as np
import pytest

import epw
from epw.experiments import cluster, run, running, sources

SMALL = {"names": "random-maps", "kappa": 0.5}  # four cases


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return run(out=tmp_path_factory.mktemp("plain"), **SMALL)[0]


def assert_same_table(found, expected):
    assert [row.keys() for row in found.table] == [row.keys() for row in expected.table]
    for name in ("value", "residual"):  # errors of a field of size 1, so rounding is absolute
        columns = ([row.get(name, 0) for row in result.table] for result in (found, expected))
        np.testing.assert_allclose(*columns, rtol=1e-3, atol=1e-10)


@pytest.mark.parametrize("study", running.STUDIES, ids=lambda study: study.name)
def test_each_study_writes_its_table_figure_and_parameters(study, tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "_sizes", lambda full: ([36, 64], 64))
    (result,) = run(study.name, tmp_path, kappa=0.75, seed=3)
    table, figure, parameters = result.files
    with table.open(encoding="utf-8") as file:
        assert len(list(csv.DictReader(file))) == len(result.table) > 5
    assert figure.stat().st_size > 10_000
    assert (
        json.loads(parameters.read_bytes()).items()
        >= {"kappa": 0.75, "seed": 3, "full": False}.items()
    )
    assert not any("nan" in finding.measured for finding in result.findings)


def test_full_runs_have_the_sizes_of_the_thesis():
    def sizes(name):
        (study,) = running.select(name)
        return {case.parameters["size"] for case in study.cases(study.kappas[1], True, 0)}

    assert sizes("random-maps") == {2704, 6084}
    assert max(sizes("3.5")) == 9216
    assert 2704 in sizes("7.3") & sizes("7.4")


def test_evanescent_waves_win_the_small_study(plain):
    errors = {(r["strategy"], r["size"]): r["value"] for r in plain.table if r["kind"] == "largest"}
    assert max(errors.values()) < 1e-2
    norms = {r["strategy"]: r["norm"] for r in plain.table if r["kind"] == "fit"}
    assert norms["extremal-sobol"] < norms["propagative"] / 10


def test_an_interrupted_run_resumes_and_other_parameters_do_not(plain, tmp_path, monkeypatch):
    computed, compute = [], running.compute
    monkeypatch.setattr(running, "compute", lambda *job: computed.append(job) or compute(*job))

    def interrupt(name, done):
        if done >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(out=tmp_path, progress=interrupt, **SMALL)
    assert len(computed) == 2
    next((tmp_path / "cases").iterdir()).write_text('[{"kind": "fi')
    assert_same_table(run(out=tmp_path, **SMALL)[0], plain)
    assert len(computed) == 2 + 3
    run(out=tmp_path, seed=1, **SMALL)
    assert len(computed) == 5 + 4


def test_the_users_extremal_points_are_used_and_the_rest_announced(plain, tmp_path):
    for degree in (14, 21):  # the boundaries for 100 and 225 waves
        rule = epw.extremal_points(degree)
        np.savetxt(
            tmp_path / f"md{degree:03}.{len(rule):05}", np.column_stack([rule.points, rule.weights])
        )
    assert "default rule stands in" in plain.notes[0]
    assert run(out=tmp_path, extremal=tmp_path, **SMALL)[0].notes == []


def test_local_workers_give_the_plain_table(plain, tmp_path):
    assert_same_table(run(out=tmp_path, workers=2, **SMALL)[0], plain)


def test_workers_get_their_share_of_threads_and_need_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os\n"
        "from epw import _machine\n"
        "from epw.experiments import cluster\n"
        "_machine.threads()  # threadpoolctl sets a variable of its own\n"
        "before = dict(os.environ)\n"
        "with cluster.mapper(1, None) as each:\n"
        "    [(_, threads)] = each(_machine.threads, [()])\n"
        "print(threads == _machine.threads() == _machine.cores(), before == dict(os.environ))\n"
    )
    env = {name: value for name, value in os.environ.items() if "NUM_THREADS" not in name}
    script = subprocess.run([sys.executable, tmp_path / "script.py"], env=env, capture_output=True)
    assert (script.stdout.split(), script.stderr) == ([b"True", b"True"], b"")


def test_a_worker_that_ends_midway_loses_nothing(plain, tmp_path, monkeypatch):
    marker = tmp_path / "ended"

    def fragile(**parameters):
        if (
            parameters["size"] == 225
            and parameters["strategy"] == "propagative"
            and not marker.exists()
        ):
            marker.touch()
            os._exit(1)
        return epw.experiments.random_fields.random_fit(**parameters)

    (study,) = running.select(SMALL["names"])
    cases = [
        dataclasses.replace(case, function=fragile)
        for case in study.cases(SMALL["kappa"], False, 0)
    ]
    monkeypatch.setattr(running, "STUDIES", [dataclasses.replace(study, cases=lambda *_: cases)])
    with cluster._local_cluster(distributed, 2) as own:
        assert_same_table(run(out=tmp_path, scheduler=own.scheduler_address, **SMALL)[0], plain)
    assert marker.exists()


@pytest.mark.parametrize("listens", [False, True])
def test_a_scheduler_that_does_not_answer_is_an_error(listens, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 1)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listens:
            own.listen()
        with pytest.raises(ConnectionError, match="no Dask scheduler answered"):
            run(out=tmp_path, scheduler=f"tcp://127.0.0.1:{own.getsockname()[1]}", **SMALL)
