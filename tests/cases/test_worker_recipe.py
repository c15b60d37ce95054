"""How we tell users to start a worker, read by Dask's own parser."""

import logging
import re
from pathlib import Path

import dask
import distributed
import pytest
from distributed.cli.dask_worker import main
from distributed.worker_memory import parse_memory_limit

from epw.cases import cluster, runner

PAGE = (Path(__file__).parents[2] / "docs" / "studies.md").read_text("utf-8")


def assert_one_case_at_a_time_without_a_limit(text):
    (arguments,) = re.findall(r"dask worker ([^`#\n]+)", text)
    given = main.make_context("worker", arguments.split()).params
    assert given["nthreads"] == 1
    assert parse_memory_limit(given["memory_limit"], 1, 8, logger=logging.getLogger()) is None


def test_the_recipe_leaves_a_case_the_memory_and_the_cores():
    assert_one_case_at_a_time_without_a_limit(PAGE)
    set_to_one = {
        n for n in dask.config.get("distributed.nanny.pre-spawn-environ") if "THREAD" in n
    }
    assert set(re.findall(r"(\w+_THREADS)=", PAGE)) == set_to_one


def test_a_scheduler_without_workers_gets_the_same_recipe(monkeypatch):
    monkeypatch.setattr(cluster, "_WORKER_PATIENCE", 0.1)
    with (
        distributed.LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as own,
        pytest.raises(ConnectionError, match="has no workers") as caught,
        runner(scheduler=own.scheduler_address),
    ):
        pass
    assert_one_case_at_a_time_without_a_limit(str(caught.value))
