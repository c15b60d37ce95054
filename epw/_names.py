"""Choosing things by name, and showing the names that files give."""

import difflib
import unicodedata
from collections.abc import Iterable, Mapping
from typing import TypeVar

Item = TypeVar("Item")

_NOT_TEXT = ("Cc", "Cs", "Cn")  # Unicode's controls, surrogates and unassigned characters


def spellings(name: object, known: Iterable[str]) -> list[str]:
    """The known names that read the same: "ü" is one character or two, as the system chose."""
    composed = unicodedata.normalize("NFC", name) if isinstance(name, str) else None
    return [other for other in known if unicodedata.normalize("NFC", other) == composed]


def as_plain_text(text: str) -> str:
    """With escapes for the characters that would drive a terminal, or that XML forbids."""
    return "".join(
        ascii(c)[1:-1] if c != "\n" and unicodedata.category(c) in _NOT_TEXT else c for c in text
    )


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
