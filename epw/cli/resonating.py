"""`epw resonances`."""

import math
import time
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from epw import _checks as check
from epw._files import require_distinct, require_writable
from epw._warnings import in_words
from epw.cli import flags, options, output, rooms
from epw.io.fields import write_rows
from epw.plot import figures
from epw.plot import rooms as pictures
from epw.trefftz.request import checked_request
from epw.trefftz.resonating import Resonances, resonances_for

_COLUMNS = "frequency", "decay_time", "kappa_re", "kappa_im", "error"


def _decay_time(damping: float, sound_speed: float) -> float:
    """In which the amplitude falls by 60 dB."""
    return math.log(1000) / (sound_speed * damping) if damping else math.inf


def _rows(found: Resonances, sound_speed: float) -> list[dict[str, Any]]:
    rows = [
        (k.real * sound_speed / (2 * math.pi), _decay_time(-k.imag, sound_speed), k.real, k.imag, e)
        for k, e in zip(found.kappas.tolist(), found.errors.tolist(), strict=True)
    ]
    return [dict(zip(_COLUMNS, row, strict=True)) for row in rows]


def _title(row: dict[str, Any]) -> str:
    return f"{row['frequency']:.1f} Hz" + f", {row['decay_time']:.2g} s" * bool(row["kappa_im"])


def _print(facts: dict[str, Any]) -> None:
    shortest, rows = facts["shortest_decay_time"], facts["resonances"]
    covered = f"decay times down to {shortest:.2g} s" if facts["depth"] else "undamped resonances"
    more = [("resonances", len(rows)), ("search covers", covered)]
    more += [("time", f"{facts['time']:.2f} s")]
    rooms.print_summary(facts, "m", more)
    if rows:
        print()
        output.print_table(
            ("", "frequency (Hz)", "decay time, 60 dB (s)", "error"),
            [
                (k, f"{row['frequency']:.7g}", f"{row['decay_time']:.4g}", in_words(row["error"]))
                for k, row in enumerate(rows, 1)
            ],
        )


def resonances(
    mesh: options.Mesh,
    frequency: Annotated[str, Option(metavar="LOW:HIGH", help="The band, in hertz.")],
    wall: options.Wall = None,
    scale: options.Scale = 1,
    inside: Annotated[
        str | None, Option(metavar="X,Y,Z", help="A point in the room to solve.")
    ] = None,
    gap: options.Gap = 0,
    without: options.Without = None,
    sound_speed: options.SoundSpeed = 343,
    tol: options.Tol = 1e-4,
    max_memory: options.MaxMemory = None,
    out: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="The table (.csv).")
    ] = None,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help=f"Draw the first {pictures.MOST_SHAPES} shapes."),
    ] = None,
    as_json: output.Json = False,
) -> None:
    """List a room's resonances in a band, with their decay times, and draw their shapes."""
    with output.concluding() as doubts:
        require_distinct([out, plot], [mesh, *flags.material_files(wall or [])])
        if plot:
            figures.require_path(plot)
        if out:
            check.option(out.suffix.lower(), f"the suffix of {out}", (".csv",))
            require_writable(out)
        hertz = check.positive(sound_speed, "--sound-speed") / (2 * math.pi)
        band = [end / hertz for end in flags.band(frequency)]
        room = rooms.read((flags.cavity, mesh, scale, inside, None, gap, without or []), plot, "m")
        walls = flags.conditions(wall or [], [], room, sound_speed)
        request = checked_request(room, None, None, walls, tol, 0, max_memory)
        start = time.perf_counter()
        with output.progress() as show:
            found = resonances_for(
                request, band, lambda k, n: show(f"{k} of {n} solves", k / n), (hertz, " Hz")
            )
        doubts += found.doubts
        rows, notes = _rows(found, sound_speed), rooms.solve_notes(room, walls)
        facts = rooms.described(room, walls) | {"time": time.perf_counter() - start}
        if out:
            write_rows(out, rows, _COLUMNS)
        if plot and rows:
            pictures.save_cropped(pictures.with_shapes(found, [*map(_title, rows)]), plot)
        elif plot:
            pictures.save_cropped(pictures.alone(room, "m"), plot)
        facts |= {
            "depth": found.depth,
            "shortest_decay_time": _decay_time(found.depth, sound_speed),
        }
        facts |= {"resonances": rows, "notes": notes, "warnings": doubts}
        facts |= {"output": out and str(out), "plot": plot and str(plot)}
        output.print_json(facts) if as_json else _print(facts)
        output.print_notes(notes)
