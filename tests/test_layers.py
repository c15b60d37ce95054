"""Imports run down the layers, and the two paths share argument checks only."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import epw

ROOT = Path(epw.__file__).parent
LAYERS = [
    "cases",
    "special",
    "geometry",
    "cells",
    "waves",
    "herglotz",
    "sampling",
    "solver",
    "vector",
    "maxwell elastic",
    "trefftz",
    "io",
    "acoustics",
    "plot",
    "validation",
    "experiments",
    "cli",
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names.split()}


def parts_used(source):
    """What the code reaches under `epw`, by import or by attribute; "" for the whole package."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "relative imports would hide from this test"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "epw":
            names = [f"epw.{node.attr}"]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (f"{name}.".split(".")[1] for name in names if name.split(".")[0] == "epw")


def breaches(home, source):
    def allowed(part):
        if part == home or part == "_checks":
            return True
        if home == "reference":
            return False
        if part.startswith("_"):
            return True
        if part in RANK:
            return RANK[part] < RANK.get(home, -1)
        return RANK.get(home, -1) >= RANK["validation"]  # the reference, or the package's names

    return [part for part in parts_used(source) if not allowed(part)]


@pytest.mark.parametrize(
    "path",
    sorted(set(ROOT.rglob("*.py")) - set(ROOT.glob("__*"))),
    ids=lambda p: str(p.relative_to(ROOT)),
)
def test_imports_run_down(path):
    assert (
        breaches(path.relative_to(ROOT).parts[0].removesuffix(".py"), path.read_text("utf-8")) == []
    )


@pytest.mark.parametrize(
    ("home", "source"),
    [
        ("reference", "from epw.special import ferrers"),
        ("reference", "import epw"),
        ("special", "def f():\n from epw import reference"),
        ("cases", "from epw.special import ferrers"),
        ("waves", "import epw.solver.dense"),
        ("validation", "epw.cli.main()"),
    ],
)
def test_a_breach_would_be_seen(home, source):
    assert breaches(home, source)


@pytest.mark.parametrize("module", ["epw", "epw.cli"])
def test_import_loads_nothing_heavy(module):
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"import sys, {module}; print(*sys.modules)"], text=True
    ).split()
    heavy = {"numba", "sympy", "mpmath", "matplotlib", "scipy", "trimesh", "distributed"}
    assert not (heavy | ({"typer", "rich", "click"} if module == "epw" else set())) & set(loaded)
