"""The `epw` command: read arguments, call the library, print."""

import os
import sys
from typing import Annotated

import typer

import epw
from epw.cli import checking, fitting, resonating, solving, studies

# Plain help: Rich's would double the time to start, and would read brackets as markup.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("solve")(solving.solve)
app.command("resonances")(resonating.resonances)
app.command("fit")(fitting.fit)
app.command("eval")(fitting.evaluate)
app.command("verify")(checking.verify)
app.command("audit")(checking.audit)
app.command("experiment")(studies.experiment)


def _version(asked: bool) -> None:
    if asked:
        print(f"epw {epw.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Show the version.")
    ] = False,
) -> None:
    """Solve the 3D Helmholtz equation with evanescent plane waves, and check the theory.

    The exit status is 0 for success, 1 for a failed check or an unmet tolerance, and 2 for bad
    input.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # κ and ℓ must not crash a legacy code page
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="epw")
    except SystemExit as stop:
        if stop.code == 130:  # Ctrl-C: a normal exit would wait for a running factorisation
            sys.stdout.flush()
            os._exit(130)
        raise
