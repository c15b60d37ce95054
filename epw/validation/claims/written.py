"""What the written proofs in proofs/ check by machine, argue in words, and quote.

That folder is not installed. It writes its summary to proofs.json, and a test keeps the two equal.
"""

import json
from importlib import resources

_SUMMARY = json.loads(resources.files(__package__).joinpath("proofs.json").read_text("utf-8"))


def reach(number: str) -> str:
    """The degrees that a statement's written proof covers: "all ℓ", "ℓ ≤ n" or "none"."""
    if number not in _SUMMARY["statements"]:
        return "none"
    return _SUMMARY["statements"][number]["proof"]


def account(number: str) -> list[str]:
    """Lines on a statement's written proof. The quoted facts are those of all its files."""
    if number not in _SUMMARY["statements"]:
        return []
    own, *others = names = _SUMMARY["statements"][number]["files"].split()
    files = _SUMMARY["files"]
    quoted = dict.fromkeys(fact for name in names for fact in files[name]["quoted"])
    lines = [
        f"Its written proof ends in proofs/{own}.py, which this run did not execute.",
        *(f"Checked by SymPy {entry}." for entry in files[own]["checked"]),
        *(f"Argued in words: {entry}." for entry in files[own]["argued"]),
        f"Quoted, there or in the files under it: {'; '.join(quoted) or 'nothing'}.",
    ]
    if others:
        lines.append(f"Under it, with checks and arguments of their own: {', '.join(others)}.")
    return lines
