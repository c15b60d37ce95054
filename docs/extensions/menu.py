"""The sidebar follows index.md: each of its sections, with the pages in its table."""

import re
from typing import Any

from public_names import MODULES


def _add(app: Any, name: str, source: list[str]) -> None:
    if name != "index":
        return
    menus = {
        section.partition("\n")[0]: re.findall(r"^\| \[(.*?)\]\((\S+)\.md\)", section, re.MULTILINE)
        for section in source[0].split("\n## ")[1:]
    }
    menus["Reference"] = [(module, f"reference/{module}") for module in MODULES]
    for caption, pages in filter(lambda menu: menu[1], menus.items()):
        listed = "".join(f"{title} <{page}>\n" for title, page in pages)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{listed}```\n"


def setup(app: Any) -> None:
    app.connect("source-read", _add)
