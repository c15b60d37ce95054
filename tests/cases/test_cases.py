import functools
import os
import socket
import subprocess
import sys

import numpy as np
import pytest

from epw.cases import Case, case, cluster, runner


def squares(count, calls):
    def square(n):
        calls.append(n)
        return [{"square": n**2}]

    return [Case(functools.partial(square, n), n) for n in range(count)]


def test_cases_run_in_order_and_only_the_missing_ones_run_again(tmp_path):
    calls, heard = [], []
    with runner() as run:
        run(squares(4, calls)[1::2], tmp_path / "new")
        found = run(squares(4, calls), tmp_path / "new", heard.append)
    assert found == [[{"square": n}] for n in (0, 1, 4, 9)]
    assert (calls, heard) == ([1, 3, 0, 2], [0.5, 0.75, 1])


def test_without_a_folder_inputs_are_not_read_and_nothing_is_saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with runner() as run:
        assert run([Case(lambda: [{"a": 1}], inputs=print)]) == [[{"a": 1}]]
        assert run([]) == []
    assert not list(tmp_path.iterdir())


def test_other_inputs_or_other_code_never_share_a_file(tmp_path, monkeypatch):
    long = np.zeros(5000)
    nudged = np.where(np.arange(5000) == 2500, 1e-300, 0)
    inputs = [1.0, 1 + 2e-16, "1.0", 1j, 2j, long, nudged, long.reshape(2, -1), long.astype(int)]
    paths = [Case(list, {"x": [value]}).path(tmp_path) for value in inputs]
    assert len(set(paths)) == len(inputs)
    assert Case(list, {"x": [long.copy()]}).path(tmp_path) == paths[5]
    monkeypatch.setattr(case, "_source_digest", lambda: "other")
    assert Case(list, {"x": [long]}).path(tmp_path) not in paths


@pytest.mark.parametrize("inputs", [print, np.array([print])])
def test_inputs_that_cannot_be_told_apart_are_refused(inputs, tmp_path):
    with pytest.raises(TypeError, match="numbers, strings or arrays"):
        Case(list, inputs).path(tmp_path)


def test_workers_get_their_share_of_threads_and_need_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os\n"
        "from epw import _machine\n"
        "from epw.cases import cluster\n"
        "_machine.threads()  # threadpoolctl sets a variable of its own\n"
        "before = dict(os.environ)\n"
        "with cluster.mapper(1, None) as each:\n"
        "    [(_, threads)] = each(_machine.threads, [()])\n"
        "print(threads == _machine.threads() == _machine.cores(), before == dict(os.environ))\n"
    )
    env = {name: value for name, value in os.environ.items() if "NUM_THREADS" not in name}
    script = subprocess.run([sys.executable, tmp_path / "script.py"], env=env, capture_output=True)
    assert (script.stdout.split(), script.stderr) == ([b"True", b"True"], b"")


@pytest.mark.parametrize("listens", [False, True])
def test_a_scheduler_that_does_not_answer_is_an_error(listens, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 1)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listens:
            own.listen()
        with (
            pytest.raises(ConnectionError, match="no Dask scheduler answered"),
            runner(scheduler=f"tcp://127.0.0.1:{own.getsockname()[1]}"),
        ):
            pass
