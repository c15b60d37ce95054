"""The examples, and the code and commands in the manual, run as written."""

import doctest
import inspect
import re
import runpy
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import epw
from epw.cli import app
from epw.validation.claims.common import CLAIMS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_examples_run_and_check_themselves(path):
    assert "\nassert " in path.read_text("utf-8")
    runpy.run_path(str(path))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages_run_and_their_links_lead_somewhere(page):
    """Blocks marked `python` and `console` run in order; those marked `sh` take too long."""
    text, names = page.read_text("utf-8"), {}
    for kind, block in re.findall(r"```(python|console)\n(.*?)```", text, re.DOTALL):
        if kind == "python":
            exec(block, names)
        for command in re.findall(r"^\$ epw (.*)", block, re.MULTILINE):
            result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
            assert result.exit_code == 0, result.output
    for target in re.findall(r"\]\(([^)#]+)", re.sub(r"(?s)```.*?```", "", text)):
        assert (page.parent / target).exists(), target


def test_every_test_that_the_error_budget_names_exists():
    text = (ROOT / "docs" / "accuracy.md").read_text("utf-8")
    named = set(re.findall(r"`(test_\w+)`", text))
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert named
    assert named - set(re.findall(r"^def (test_\w+)", sources, re.MULTILINE)) == set()


def test_the_map_names_every_claim_and_proof():
    text = (ROOT / "docs" / "thesis-map.md").read_text("utf-8")
    proofs = {path.stem for path in (ROOT / "proofs").glob("*.py")} - {"__init__", "definitions"}
    assert [
        name for name in [*proofs, *(claim.name for claim in CLAIMS)] if f"`{name}`" not in text
    ] == []


@pytest.mark.parametrize(
    "module",
    [
        epw,
        epw.acoustics,
        epw.maxwell,
        epw.elastic,
        epw.special,
        epw.reference,
        epw.reference.exact,
        epw.validation,
        epw.experiments,
        epw.plot,
    ],
)
def test_every_public_name_has_an_example(module):
    public = [getattr(module, name) for name in module.__all__]
    bare = [
        item
        for item in public
        if callable(item) and not doctest.DocTestParser().get_examples(inspect.getdoc(item) or "")
    ]
    assert bare == []
