"""The manual says which public names have a twin, and a twin takes the same arguments."""

import inspect
import re
from pathlib import Path

import pytest

import epw
from epw import reference, special

FAST = {name: getattr(module, name) for module in (epw, special) for name in module.__all__}
del FAST["special"]
SHARED = sorted(set(FAST) & set(reference.__all__))


def listed(label):
    """The names in the row of the table of twins that starts with this label."""
    text = (Path(__file__).parent.parent / "docs" / "theory.md").read_text("utf-8")
    (row,) = re.findall(rf"^\| {label}[^|]*\|(.*)\|$", text, re.MULTILINE)
    return sorted(re.findall(r"`(\w+)`", row))


def test_the_table_lists_the_twins_of_the_same_name():
    assert listed("Same name") == SHARED


def test_the_table_lists_every_other_fast_name():
    logarithms, renamed = listed("Logarithms"), listed("Other name")
    others = [name for name in renamed if name in FAST]
    assert sorted(SHARED + logarithms + others + listed("No twin")) == sorted(FAST)
    assert {name.removeprefix("log_") for name in logarithms} <= set(SHARED)


def test_the_table_lists_every_other_name_of_the_reference():
    twins = [name for name in listed("Other name") if name not in FAST]
    assert sorted(SHARED + twins + listed("Reference only")) == sorted(reference.__all__)


def parameters(function):
    return {name: p.default for name, p in inspect.signature(function).parameters.items()}


@pytest.mark.parametrize("name", SHARED)
def test_a_twin_has_the_same_parameters_and_defaults_and_then_digits(name):
    expected = parameters(FAST[name]) | {"digits": 50}
    if name == "reproducing_kernel":  # the twin has no endless sum
        expected["max_degree"] = inspect.Parameter.empty
    assert list(parameters(getattr(reference, name)).items()) == list(expected.items())
