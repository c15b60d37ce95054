"""Choosing claims, functions and studies by name."""

import difflib
from collections.abc import Iterable, Mapping
from typing import TypeVar

Item = TypeVar("Item")


def choose(
    asked: str | Iterable[str] | None,
    items: Mapping[str, Item],
    aliases: Mapping[str, list[str]],
    kind: str,
) -> list[Item]:
    """The items asked for by name or alias, each once; all of them if none is asked for."""

    def plain(name: object) -> str:
        return str(name).strip().replace("_", "-")

    known = {plain(name): names for name, names in aliases.items()} | {plain(n): [n] for n in items}
    chosen: list[str] = []
    for name in [asked] if isinstance(asked, str) else asked or items:
        found = known.get(plain(name)) or known.get(plain(name).lower())
        if not found:
            close = difflib.get_close_matches(plain(name).lower(), known, 3, cutoff=0)
            nearest = dict.fromkeys(item for key in close for item in known[key])
            raise ValueError(f"unknown {kind} {name!r}; the nearest are {', '.join(nearest)}")
        chosen += found
    return [items[name] for name in dict.fromkeys(chosen)]
