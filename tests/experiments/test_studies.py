import dataclasses
import os

import distributed
import numpy as np
import pytest

import epw
from epw.cases import cluster
from epw.experiments import random_fields, run, running

SMALL = {"names": "random-maps", "kappa": 0.5}  # four cases


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return run(out=tmp_path_factory.mktemp("plain"), **SMALL)[0]


@pytest.fixture
def computed(plain, monkeypatch):
    """The cases of the small study that are computed from now on."""
    calls, recipe = [], random_fields.Recipe
    monkeypatch.setattr(random_fields, "Recipe", lambda *a: calls.append(a) or recipe(*a))
    return calls


def assert_same_table(found, expected):
    assert [row.keys() for row in found.table] == [row.keys() for row in expected.table]
    for name in ("value", "residual"):  # errors of a field of size 1, so rounding is absolute
        columns = ([row.get(name, 0) for row in result.table] for result in (found, expected))
        np.testing.assert_allclose(*columns, rtol=1e-3, atol=1e-10)


def test_full_runs_have_the_sizes_of_the_thesis():
    def sizes(name):
        (study,) = running.select(name)
        return {case.parameters["size"] for case in study.cases(study.kappas[1], True, 0)}

    assert sizes("random-maps") == {2704, 6084}
    assert max(sizes("3.5")) == 9216
    assert 2704 in sizes("7.3") & sizes("7.4")


def test_an_interrupted_run_resumes_and_other_parameters_do_not(plain, tmp_path, computed):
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


def test_the_users_extremal_points_are_used_and_the_rest_announced(tmp_path):
    for degree in (14, 21):  # the boundaries for 100 and 225 waves
        rule = epw.extremal_points(degree)
        np.savetxt(
            tmp_path / f"md{degree:03}.{len(rule):05}", np.column_stack([rule.points, rule.weights])
        )
    assert "default rule stands in" in run(out=tmp_path, **SMALL)[0].notes[0]
    assert run(out=tmp_path, extremal=tmp_path, **SMALL)[0].notes == []


def test_local_workers_give_the_plain_table(plain, tmp_path):
    assert_same_table(run(out=tmp_path, workers=2, **SMALL)[0], plain)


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
        return random_fields.random_fit(**parameters)

    (study,) = running.select(SMALL["names"])
    cases = [
        dataclasses.replace(case, function=fragile)
        for case in study.cases(SMALL["kappa"], False, 0)
    ]
    monkeypatch.setattr(running, "STUDIES", [dataclasses.replace(study, cases=lambda *_: cases)])
    with cluster._local_cluster(distributed, 2) as own:
        assert_same_table(run(out=tmp_path, scheduler=own.scheduler_address, **SMALL)[0], plain)
    assert marker.exists()
