"""A page for each script in examples/, with what it printed and drew when it was run."""

import ast
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
PICTURED = ["comparison", "identity", "room", "modes", "muffler", "loudspeaker", "vector_fit"]
OTHERS = sorted({path.stem for path in ROOT.glob("examples/*.py")} - {*PICTURED})


def _title(name: str) -> str:
    text = ast.get_docstring(ast.parse((ROOT / f"examples/{name}.py").read_bytes())) or name
    return re.split(r"[:,.]", text)[0]


def _write_page(name: str, folder: Path) -> None:
    script, page = ROOT / f"examples/{name}.py", folder / f"{name}.md"
    newest = max(path.stat().st_mtime for path in [script, *ROOT.glob("epw/**/*.py")])
    if page.exists() and page.stat().st_mtime > newest:
        return
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-X", "utf8", "-W", "error::UserWarning", script]
        printed = subprocess.check_output(command, cwd=scratch, encoding="utf-8")
        pictures = [*Path(scratch).glob("*.png")]
        parts = [f"# {_title(name)}"]
        if pictures or name in PICTURED:
            (picture,) = pictures
            (folder / f"{name}.png").write_bytes(picture.read_bytes())
            parts.append(f"![What the script draws]({name}.png)")
    parts += [f"`examples/{name}.py`:", f"```python\n{script.read_text('utf-8')}```"]
    parts += ["It prints:", f"```text\n{printed}```"] * bool(printed)
    page.write_text("\n\n".join(parts) + "\n", "utf-8")


def _write(app: Any) -> None:
    (folder := Path(app.srcdir, "gallery")).mkdir(exist_ok=True)
    for name in PICTURED + OTHERS:
        _write_page(name, folder)
    cards = "\n\n".join(f"[![]({name}.png){_title(name)}]({name}.md)" for name in PICTURED)
    others = "\n".join(f"- [{_title(name)}]({name}.md)" for name in OTHERS)
    listed = "\n".join(PICTURED + OTHERS)
    (folder / "index.md").write_text(
        "# Gallery\n\nEach script was run to build this site, and checks its own result.\n\n"
        f"```{{container}} gallery\n{cards}\n```\n\n## More scripts\n\n{others}\n\n"
        f"```{{toctree}}\n:hidden:\n{listed}\n```\n",
        "utf-8",
    )


def _link(app: Any, name: str, source: list[str]) -> None:
    """In the repository these links lead to the scripts, and here to their pages."""
    source[0] = re.sub(r"\(\.\./examples/(\w+)\.py\)", r"(gallery/\1.md)", source[0])
    source[0] = source[0].replace("(../examples)", "(gallery/index.md)")


def setup(app: Any) -> None:
    app.connect("builder-inited", _write)
    app.connect("source-read", _link)
