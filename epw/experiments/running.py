"""Choosing studies, running their cases, and writing their tables and figures."""

import csv
import functools
import io
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import epw
from epw import _checks as check
from epw import cases
from epw._files import PathLike, replacing
from epw._machine import require_memory
from epw._names import choose
from epw.experiments import (
    corner,
    densities,
    modal,
    nodes,
    random_fields,
    recipe,
    sizes,
    sources,
    spherical,
    stability,
    vectors,
)
from epw.experiments.study import Case, Finding, Row, Study, Table
from epw.plot import figures

_MODULES = (
    spherical,
    modal,
    densities,
    nodes,
    stability,
    random_fields,
    sources,
    corner,
    vectors,
    sizes,
)
# In the order of the thesis, and then our own.
STUDIES = sorted(
    (study for module in _MODULES for study in module.STUDIES),
    key=lambda study: (study.sections == "-", study.sections),
)
KAPPAS = (0.5, 100)


@dataclass(frozen=True)
class Result:
    """One study's outcome.

    `table` is its list of rows, and `files` are its CSV table, its figure and its parameters.
    `findings` set what the thesis reports beside what was measured. `notes` say where the run
    left the thesis's recipe.

    >>> run("modal-analysis", folder, kappa=1)[0].findings[0]
    Finding(what='strongest degree, ζ = 0', thesis='about κ at most', measured='1')
    """

    name: str
    table: list[Row]
    findings: list[Finding]
    notes: list[str]
    files: tuple[Path, Path, Path]


def select(names: str | Iterable[str] | None) -> list[Study]:
    aliases: dict[str, list[str]] = {}
    for study in STUDIES:
        for section in re.findall(r"\d\.\d", study.sections):
            aliases.setdefault(section, []).append(study.name)
    return choose(names, {study.name: study for study in STUDIES}, aliases, "study")


def _kappa(study: Study, full: bool, kappa: float | None) -> float:
    kappa = check.positive(study.kappas[bool(full)] if kappa is None else kappa, "kappa")
    check.require(
        KAPPAS[0] <= kappa <= KAPPAS[1], "kappa", kappa, f"from {KAPPAS[0]} to {KAPPAS[1]}"
    )
    return kappa


def estimate(
    names: str | Iterable[str] | None = None, *, full: bool = False, kappa: float | None = None
) -> tuple[float, float]:
    """Rough seconds on two cores, and peak bytes, for `run` with these arguments.

    >>> seconds, memory = estimate("7.1", full=True)
    >>> seconds > 3600, memory > 1e10
    (True, True)
    """
    every = [c for study in select(names) for c in study.cases(_kappa(study, full, kappa), full, 0)]
    seconds, memory = np.transpose([recipe.cost(c.parameters.get("size", 1000)) for c in every])
    return float(seconds.sum()), float(memory.max())


def _systems(case: Case, files: dict[int, Path]) -> recipe.Systems:
    wanted = recipe.degrees_wanted(case.parameters["size"]) if "size" in case.parameters else ()
    systems = {
        degree: epw.read_extremal_points(files[degree]) for degree in wanted if degree in files
    }
    for degree, rule in systems.items():
        check.require(
            rule.degree == degree,
            f"the degree of {files[degree]}",
            rule.degree,
            f"{degree}, as its name says",
        )
    return systems


def _extremal_files(folder: PathLike | None) -> dict[int, Path]:
    if folder is None:
        return {}
    named = [
        (re.fullmatch(r"md(\d+)\.\d+(\.txt)?", path.name), path) for path in Path(folder).iterdir()
    ]
    files = {int(match[1]): path for match, path in named if match}
    check.require(bool(files), "extremal", str(folder), "a folder with files such as md051.02704")
    return files


def _runnable(case: Case, systems: recipe.Systems) -> cases.Case:
    more = {"systems": systems} if "size" in case.parameters else {}
    rules = [(rule.points, rule.weights) for rule in systems.values()]
    return cases.Case(
        functools.partial(case.function, **case.parameters, **more),
        [case.function.__name__, case.parameters, rules],
    )


def _write(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


def _finish(study: Study, found: list[Row], parameters: Row, out: Path) -> Result:
    table = Table(row for row in found if row["kind"] != "note")
    notes = [
        f"Note: {note}." for note in dict.fromkeys(row["note"] for row in found if "note" in row)
    ]
    files = (out / f"{study.name}.csv", out / f"{study.name}.png", out / f"{study.name}.json")
    text, findings = io.StringIO(), study.findings(table)
    writer = csv.DictWriter(
        text, list(dict.fromkeys(name for row in table for name in row)), lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(table)
    _write(files[0], text.getvalue())
    described = parameters | {
        "findings": [finding._asdict() for finding in findings],
        "notes": notes,
    }
    _write(files[2], json.dumps(described, indent=1, ensure_ascii=False))
    figures.save(study.draw(table), files[1])
    return Result(study.name, table, findings, notes, files)


def run(
    names: str | Iterable[str] | None = None,
    out: PathLike = "epw-results",
    *,
    full: bool = False,
    kappa: float | None = None,
    seed: int = 0,
    extremal: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, float], None] = lambda name, done: None,
) -> list[Result]:
    """Run studies, chosen by name or section, or all of them. It needs the extra `plot`.

    Each writes NAME.csv, NAME.png and NAME.json into `out`, and keeps finished cases in
    `out`/cases. `full` uses the thesis's sizes; see `estimate` first. `kappa`, from 0.5 to 100,
    replaces each study's own. `extremal` is a folder of Womersley's files. With the extra
    `cluster`, `workers` starts a local Dask cluster, and `scheduler` uses a running one.

    >>> [path.name for path in run("normalization", folder, kappa=2)[0].files]
    ['normalization.csv', 'normalization.png', 'normalization.json']
    """
    studies, out, seed, files = (
        select(names),
        Path(out),
        check.seed(seed),
        _extremal_files(extremal),
    )
    require_memory(
        estimate([study.name for study in studies], full=full, kappa=kappa)[1], "the largest case"
    )
    out.mkdir(parents=True, exist_ok=True)
    figures.require_path(out / f"{studies[0].name}.png")
    results = []
    with cases.runner(workers, scheduler) as run_cases:
        for study in studies:
            settings = {"kappa": _kappa(study, full, kappa), "full": bool(full), "seed": seed}
            jobs = [(case, _systems(case, files)) for case in study.cases(*settings.values())]  # type: ignore[arg-type]
            runnable = [_runnable(*job) for job in jobs]
            parts = run_cases(runnable, out / "cases", functools.partial(progress, study.name))
            listed = [
                {"case": c.function.__name__, **c.parameters, "extremal_files": [*s]}
                for c, s in jobs
            ]
            described = {
                "study": study.name,
                "version": epw.__version__,
                **settings,
                "cases": listed,
            }
            results.append(_finish(study, [row for part in parts for row in part], described, out))
    return results
