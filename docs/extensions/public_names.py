"""The reference: a page for each public module, from its `__all__` and its docstrings."""

import importlib
import inspect
import re
from pathlib import Path
from typing import Any

_PARTS = "acoustics maxwell elastic special plot reference reference.exact validation experiments"
MODULES = ["epw", *(f"epw.{part}" for part in _PARTS.split())]
_GROUPS = {  # of the names in `epw`, by the part that holds them
    "Rooms and open space": ("trefftz", "cells"),
    "Fits and their domains": ("solver", "geometry"),
    "Waves": ("waves", "sampling", "vector"),
    "The Herglotz transform": ("herglotz",),
    "Files": ("io",),
    "Modes and warnings": ("special", "_warnings"),
}


def _entry(module: str, name: str, item: Any) -> str:
    if not inspect.isclass(item):
        return f".. autofunction:: {name}\n"
    if module == "epw.elastic" and name in importlib.import_module("epw.maxwell").__all__:
        return f".. class:: {name}\n\n   The same class as `epw.maxwell.{name}`.\n"
    return f".. autoclass:: {name}\n   :members:\n   :inherited-members: tuple, BaseException\n"


def _page(name: str) -> str:
    module = importlib.import_module(name)
    items = {own: getattr(module, own) for own in sorted(module.__all__, key=str.lower)}
    groups: dict[str, list[str]] = {title: [] for title in (_GROUPS if name == "epw" else [""])}
    for own, item in items.items():
        if callable(item):
            part = item.__module__.split(".")[1]
            (title,) = [title for title in groups if not title or part in _GROUPS[title]]
            groups[title].append(_entry(name, own, item))
    parts = [f"{name}\n{'=' * len(name)}\n", f".. automodule:: {name}\n"]
    for title, entries in groups.items():
        parts += [f"{title}\n{'-' * len(title)}\n", *entries]
    return "\n".join(parts)


def _write(app: Any) -> None:
    (folder := Path(app.srcdir, "reference")).mkdir(exist_ok=True)
    for name in MODULES:
        (folder / f"{name}.rst").write_text(_page(name), "utf-8")


def _escape(app: Any, kind: str, name: str, item: Any, options: Any, lines: list[str]) -> None:
    """Docstrings are plain text, where |u| and T* are no markup."""
    is_example = False
    for index, line in enumerate(lines):
        is_example = line.lstrip().startswith(">>>") or (is_example and bool(line))
        if not is_example:
            lines[index] = re.sub(r"(`+[^`]*`+)|([|*_])", lambda m: m[1] or "\\" + m[2], line)


def setup(app: Any) -> None:
    app.connect("builder-inited", _write)
    app.connect("autodoc-process-docstring", _escape)
