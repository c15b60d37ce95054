"""Tables, JSON, progress and messages. Text from users is never read as markup."""

import json
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from epw._names import as_plain_text
from epw._warnings import AccuracyWarning

Json = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
Seed = Annotated[int, typer.Option(help="Seed of the random choices.")]
WIDTH = 100


@contextmanager
def reporting() -> Iterator[list[str]]:
    """Turn bad input into one message and status 2. Collect accuracy warnings, and print them."""
    doubts: list[str] = []

    def record(message: Warning | str, category: type[Warning], *_: Any) -> None:
        if issubclass(category, AccuracyWarning) and str(message) not in doubts:
            doubts.append(str(message))

    try:
        with warnings.catch_warnings(action="always"):
            warnings.showwarning = record  # type: ignore[assignment]
            yield doubts
    except BrokenPipeError:
        raise
    except (ValueError, TypeError, OSError, ImportError, MemoryError, ArithmeticError) as error:
        named = isinstance(error, OSError) and error.filename
        cause = f"{error.filename}: {error.strerror}" if named else str(error) or "out of memory"  # type: ignore[union-attr]
        print(f"Error: {as_plain_text(cause)}", file=sys.stderr)
        raise typer.Exit(2) from None
    for doubt in doubts:
        print(f"Warning: {as_plain_text(doubt)}", file=sys.stderr)


@contextmanager
def concluding() -> Iterator[list[str]]:
    """As `reporting`, for a command whose status is 1 if there was a warning."""
    with reporting() as doubts:
        yield doubts
    raise typer.Exit(1 if doubts else 0)


@contextmanager
def progress() -> Iterator[Callable[[str, float], None]]:
    """A function of a label and the fraction done. It draws a bar on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda label, done: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=1.001)  # never complete, so that the clock keeps running
        yield lambda label, done: bar.update(task, description=label, completed=done)


def _strict(value: Any) -> Any:
    """JSON has no NaN and no infinity; they become null."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if hasattr(value, "tolist"):
        return _strict(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(value: Any) -> None:
    print(json.dumps(_strict(value), indent=1))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"Note: {as_plain_text(note)}", file=sys.stderr)


def print_text(text: str) -> None:
    from rich.console import Console

    Console(width=WIDTH, markup=False, highlight=False, emoji=False).print(text)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    colours = {"passed": "green", "corrected": "yellow", "supported": "cyan", "failed": "bold red"}
    table = Table(
        box=box.SIMPLE_HEAD,
        show_header=any(header),
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for name in header:
        table.add_column(Text(name), overflow="fold")
    for row in rows:
        table.add_row(*(Text(as_plain_text(str(cell)), colours.get(str(cell), "")) for cell in row))
    if title:
        print_text(title)
    if Console(width=2 * WIDTH).measure(table).maximum > WIDTH:
        table.padding = (0, 0)  # rather than fold a name
    Console(width=WIDTH).print(table)


def short(value: Any) -> str:
    """A number to two digits, or a dash for none."""
    return "-" if value is None else f"{value:.1e}"


def print_rows(rows: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        print_json(rows)
    else:
        print_table([*rows[0]], [[*row.values()] for row in rows])
