"""Which statements have a written proof, for which degrees, and what each proof takes on trust.

A step that a proof relies on is marked with `rests_on`. It holds for all ℓ, unless it has the
argument `max_degree`, whose default is the degree that it runs to. Unmarked steps are further
checks, and nothing may rest on them. A step that asserts nothing cannot be marked.

This folder is not installed, so `write_summary` stores the result for `epw verify`.
"""

import ast
import functools
import importlib
import inspect
import json
import math
import pkgutil
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import proofs

Check = Callable[..., None]
KINDS = ("Checked", "Argued", "Quoted")
SUMMARY = Path(__file__).parents[1] / "epw" / "validation" / "claims" / "proofs.json"


@dataclass(frozen=True)
class Step:
    check: Check
    degree: float  # infinite for all ℓ
    rests_on: tuple[str, ...]
    proves: tuple[str, ...]


_steps: dict[str, Step] = {}


def assertions(check: Check) -> list[ast.Assert]:
    """Those in a step's own body that depend on some name, as `assert True` does not."""
    tree = ast.parse(textwrap.dedent(inspect.getsource(check)))
    found = [node for node in ast.walk(tree) if isinstance(node, ast.Assert)]
    return [one for one in found if any(isinstance(node, ast.Name) for node in ast.walk(one.test))]


def rests_on(*names: str, proves: str = "") -> Callable[[Check], Check]:
    """Mark a step with those that it rests on, and with the statements that it concludes in full.

    "start" names `test_start` in the same module, and "wigner.start" that in another.
    `proves` has statement numbers, such as "5.2 5.3".
    """

    def mark(check: Check) -> Check:
        if not assertions(check):
            raise ValueError(f"{check.__name__} asserts nothing, so no proof may rest on it")
        module = check.__module__.rpartition(".")[2]
        limit = inspect.signature(check).parameters.get("max_degree")
        _steps[f"{module}.{check.__name__.removeprefix('test_')}"] = Step(
            check,
            limit.default if limit else math.inf,
            tuple(name if "." in name else f"{module}.{name}" for name in names),
            tuple(proves.split()),
        )
        return check

    return mark


def steps() -> dict[str, Step]:
    """Every marked step, by a name such as "wigner.start"."""
    for module in pkgutil.iter_modules(proofs.__path__):
        importlib.import_module(f"proofs.{module.name}")
    return dict(_steps)


def strengths(marked: dict[str, Step] | None = None) -> dict[str, str | int]:
    """For each statement with a proof, "all" or the degree up to which it is proved.

    A proof is as strong as its weakest step, and a statement as its strongest proof. Where the
    thesis has an error, this is the strength of the mended statement.
    """
    marked = steps() if marked is None else marked

    @functools.cache
    def reach(name: str) -> float:
        return min([marked[name].degree, *map(reach, marked[name].rests_on)])

    best: dict[str, float] = {}
    for name, marks in marked.items():
        degree = reach(name)  # also for a step that concludes nothing, to check its names
        for number in marks.proves:
            best[number] = max(best.get(number, 0), degree)
    numbers = sorted(best, key=lambda number: [part.zfill(2) for part in number.split(".")])
    return {number: "all" if best[number] == math.inf else int(best[number]) for number in numbers}


def account(module: str) -> dict[str, list[str]]:
    """What the end of a module's docstring says under each of the `KINDS`."""
    text = importlib.import_module(f"proofs.{module}").__doc__ or ""
    _, *parts = re.split(rf"(?m)^({'|'.join(KINDS)}):?", text)
    found: dict[str, list[str]] = {kind.lower(): [] for kind in KINDS}
    for kind, entry in zip(parts[::2], parts[1::2], strict=True):
        found[kind.lower()].append(" ".join(entry.split()).removesuffix("."))
    if not all(found.values()):
        raise ValueError(f"the docstring of {module} must have a line for each of {KINDS}")
    found["quoted"] = [fact for fact in "; ".join(found["quoted"]).split("; ") if fact != "nothing"]
    return found


def summary() -> dict[str, Any]:
    """Each statement's strength and files, the concluding one first; and each file's account."""
    marked = steps()

    @functools.cache
    def files(name: str) -> set[str]:
        return {name.partition(".")[0]}.union(*map(files, marked[name].rests_on))

    statements = {}
    for number, degree in strengths(marked).items():
        concluding = [name for name in marked if number in marked[name].proves]
        strongest = max(concluding, key=lambda name: marked[name].degree)
        own = strongest.partition(".")[0]
        statements[number] = {
            "proof": "all ℓ" if degree == "all" else f"ℓ ≤ {degree}",
            "files": " ".join([own, *sorted(files(strongest) - {own})]),
        }
    used = {name for statement in statements.values() for name in statement["files"].split()}
    return {"statements": statements, "files": {name: account(name) for name in sorted(used)}}


def write_summary() -> None:
    """As JSON, with a line for each statement and each file."""
    tables = []
    for title, table in summary().items():
        rows = [f'  "{key}": {json.dumps(row, ensure_ascii=False)}' for key, row in table.items()]
        tables.append(f' "{title}": {{\n' + ",\n".join(rows) + "\n }")
    SUMMARY.write_text("{\n" + ",\n".join(tables) + "\n}\n", "utf-8")
