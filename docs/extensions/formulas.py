"""Mathematics that needs no script, font or network to read.

A `math` block is drawn by Matplotlib, line by line. In running text, x_n and e^(ix) get real
indices, so that pages and docstrings stay plain where they are written.
"""

import html
import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

_FONT, _AN_EM = FontProperties(math_fontfamily="stix"), 88  # units of a path of the size 100
_MARGIN = 10
_LETTERS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}
_GROUP = r"\((?P<group>(?:[^()]|\([^()]*\))*)\)"
_INDEX = rf"(?:{_GROUP}|(?P<word>[^\W_]+′?|[½∞]))"
# An underscore counts only after a single letter, which spares names such as own_solver.py.
_INDEXED = re.compile(rf"(?:(?<=[^\W_])(?<![A-Za-z]{{2}})_|(?<=\S)\^){_INDEX}")


def _drawn(text: str) -> str:
    line = " ".join(text.split())
    displayed = re.sub(r"\\int(?!_)", r"\\int\\,", line.replace(r"\frac", r"\dfrac"))
    path = TextPath((0, 0), f"${displayed}$", 100, _FONT)
    steps = "".join(
        _LETTERS[code] + " ".join(f"{x:.1f}" for x in points) if code in _LETTERS else "Z"
        for points, code in path.iter_segments(simplify=False)
    )
    box = path.get_extents().padded(_MARGIN)
    return (
        f'<svg role="img" aria-label="{html.escape(line)}" width="{box.width / _AN_EM:.2f}em" '
        f'viewBox="{box.x0:.0f} {-box.y1:.0f} {box.width:.0f} {box.height:.0f}">'
        f'<path transform="scale(1 -1)" fill="currentColor" d="{steps}"/></svg>'
    )


def _visit(writer: Any, node: nodes.math_block) -> None:
    for line in node.astext().strip().split(r"\\"):
        writer.body.append(f'<div class="formula">{_drawn(line)}</div>')
    raise nodes.SkipNode


def _with_indices(text: str) -> Iterator[nodes.Node]:
    start = 0
    for found in _INDEXED.finditer(text):
        kind = nodes.subscript if found[0][0] == "_" else nodes.superscript
        yield nodes.Text(text[start : found.start()])
        yield kind("", "", *_with_indices(found["group"] or found["word"] or ""))
        start = found.end()
    yield nodes.Text(text[start:])


def _set_indices(app: Any, page: nodes.document, name: str) -> None:
    plain = nodes.literal, nodes.FixedTextElement, nodes.Inline
    for text in [*page.findall(nodes.Text)]:
        if not isinstance(text.parent, plain) and _INDEXED.search(text.astext()):
            text.parent.replace(text, [*_with_indices(text.astext())])


def setup(app: Any) -> None:
    app.add_html_math_renderer("drawn", (_visit, None), (_visit, None))
    app.connect("doctree-resolved", _set_indices)
