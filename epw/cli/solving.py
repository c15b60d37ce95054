"""`epw solve`."""

import hashlib
import math
import shutil
import sys
import time
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import epw
from epw import _checks as check
from epw._checks import Array
from epw._files import cache_folder, require_distinct, require_writable
from epw._warnings import in_words
from epw.cells.rooms import LeakError
from epw.cells.scene import Scene
from epw.cli import flags, output, rooms
from epw.io.fields import write_rows
from epw.plot import figures
from epw.plot import rooms as pictures
from epw.trefftz import sweeping
from epw.trefftz.physics.walls import Walls
from epw.trefftz.request import Request, checked_request
from epw.trefftz.solving import problem_at, solve_request


def _wavenumbers(
    frequency: str | None, kappa: str | None, sound_speed: float
) -> tuple[list[float], list[complex]]:
    per_hertz = 2 * math.pi / check.positive(sound_speed, "--sound-speed")
    if frequency is not None and kappa is None:
        hertz = flags.frequencies(frequency)
        return hertz, [check.wavenumber(per_hertz * f) for f in hertz]
    if kappa is not None and frequency is None:
        number = check.wavenumber(flags.number(kappa, "--kappa"), "--kappa")
        return [number.real / per_hertz], [number]
    raise ValueError("give exactly one of --frequency and --kappa, or --list to see the cavity")


def _require_output(out: Path, has_receivers: bool) -> None:
    if out.suffix.lower() not in ((".csv",) if has_receivers else (".npz", ".vtk")):
        raise ValueError(
            f"-o must end in .csv with --receivers, and in .npz or .vtk without, got {out}"
        )
    require_writable(out)


def _placed(
    request: Request,
    walls: Walls,
    source: str | None,
    incident: str | None,
    receivers: Array | None,
) -> Request:
    position = None if source is None else flags.position(source)
    direction = None if incident is None else flags.position(incident, "--incident")
    try:
        return checked_request(
            request.cavity, position, receivers, walls, request.tol, 0, request.budget, direction
        )
    except ValueError as error:
        units = ". Positions are in the units of the mesh after --scale, which scales only the mesh"
        raise ValueError(f"{error}{units * (' outside the cavity' in str(error))}") from None


def _folder_to_resume(*command: object) -> Path | None:
    """Each command has its own, to remove when it is done. Cases check their inputs themselves."""
    folder = cache_folder() / "sweeps" / hashlib.sha256(repr(command).encode()).hexdigest()[:24]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        require_writable(folder / "case")
    except OSError as error:
        advice = "set EPW_CACHE_DIR to a folder that can be written"
        print(f"Note: this sweep cannot be resumed ({error}); {advice}", file=sys.stderr)
        return None
    return folder


def _read(model: tuple[Any, ...], plot: Path | None, unit: str) -> Scene:
    read, *arguments = model
    try:
        return read(*arguments)
    except LeakError as error:
        if plot:
            pictures.save_cropped(pictures.leak(error.walls, error.openings, unit), plot)
        advice = f". It is drawn in {plot}" if plot else ". With --plot FILE it is drawn"
        raise ValueError(f"{error}{advice}") from None


def _list(room: Scene, plot: Path | None, unit: str, as_json: bool) -> None:
    facts, notes = rooms.described(room), rooms.notes(room)
    if plot:
        pictures.save_cropped(pictures.alone(room, unit), plot)
    rooms.report(facts | {"notes": notes}, None, unit, as_json)
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def solve(
    mesh: Annotated[
        str,
        Argument(metavar="MESH", help="An STL, OBJ, PLY or Gmsh file, or a box as in box:6,4,3."),
    ],
    frequency: Annotated[
        list[str] | None,
        Option(metavar="F|FIRST:LAST:STEP", help="In hertz; LAST is included."),
    ] = None,
    kappa: Annotated[
        str | None, Option(metavar="K", help="A wavenumber instead; 2+0.01i for lossy air.")
    ] = None,
    source: Annotated[
        list[str] | None, Option(metavar="X,Y,Z", help="A point source; commas, no spaces.")
    ] = None,
    wall: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=ADMITTANCE",
            help="As in all=0.1, floor=0.2-0.1i or x0=soft; repeat it. Other walls are rigid.",
        ),
    ] = None,
    drive: Annotated[
        list[str] | None,
        Option(metavar="NAME=G", help="A wall's outward derivative, or a soft wall's value."),
    ] = None,
    receivers: Annotated[
        Path | None, Option(metavar="FILE", help="A table with the columns x, y, z.")
    ] = None,
    scale: Annotated[
        float,
        Option(metavar="S", help="Scales only the mesh, not the positions: 0.001 for millimetres."),
    ] = 1,
    inside: Annotated[
        str | None,
        Option(metavar="X,Y,Z", help="A point in the room to solve. Default: the source."),
    ] = None,
    outside: Annotated[
        bool, Option("--outside", help="Solve in the open air about the mesh.")
    ] = False,
    ground: Annotated[
        float | None, Option(metavar="Z", help="With --outside: an endless rigid floor.")
    ] = None,
    incident: Annotated[
        list[str] | None,
        Option(metavar="X,Y,Z", help="With --outside: a plane wave that goes this way."),
    ] = None,
    gap: Annotated[float, Option(metavar="G", help="Close openings narrower than this.")] = 0,
    without: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Leave out a wall, object or volume; repeat it."),
    ] = None,
    sound_speed: Annotated[float, Option(metavar="C", help="In metres per second.")] = 343,
    tol: Annotated[float, Option(metavar="T", help="The relative error to reach.")] = 1e-3,
    max_memory: Annotated[
        float | None, Option(metavar="BYTES", help="Memory for one frequency. Default: 4e9.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The response (.csv); without receivers, the field (.npz) or a grid (.vtk).",
        ),
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw it (.png, .pdf or .svg).")
    ] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Sweep on a local cluster.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Sweep on a running Dask cluster.")
    ] = None,
    listing: Annotated[
        bool, Option("--list", help="Show the walls, extents and cells, and stop.")
    ] = False,
    as_json: output.Json = False,
) -> None:
    """Solve for the sound in a room or about a body, at one frequency or many.

    A sweep that was stopped picks up when the same command is run again.
    """
    with output.reporting() as doubts:
        unit = "m" if kappa is None else ""  # a wavenumber goes with any unit
        require_distinct([out, plot], [mesh, receivers])
        if plot:
            figures.require_path(plot)
        position = flags.once(source, "--source")
        direction = flags.once(incident, "--incident")
        if outside and inside:
            raise ValueError("give --inside or --outside, not both")
        if not outside and (ground is not None or incident):
            raise ValueError("--ground and --incident are for open space, so add --outside")
        where = (ground,) if outside else (inside, position)
        model = flags.exterior if outside else flags.cavity, mesh, scale, *where, gap, without or []
        if listing:
            if out:
                raise ValueError("--list writes no file; leave out -o")
            return _list(_read(model, plot, unit), plot, unit, as_json)
        if workers is not None and scheduler is not None:
            raise ValueError("give --workers or --scheduler, not both")
        hertz, kappas = _wavenumbers(flags.once(frequency, "--frequency"), kappa, sound_speed)
        is_sweep, room = len(kappas) > 1, _read(model, plot, unit)
        walls = flags.conditions(wall or [], drive or [], room)
        budget = sweeping.shared_memory(max_memory, workers if is_sweep else None)
        # The size comes first: in a mesh of the wrong units, all positions are wrong too.
        request = checked_request(room, None, None, walls, tol, 0, budget)
        cells = len(problem_at(request, kappas[-1]).cells)
        if not (source or incident or any(condition.data for condition in walls.values())):
            raise ValueError(
                "nothing drives the field; give --source X,Y,Z or --drive NAME=G"
                + ", or --incident X,Y,Z" * outside
            )
        if is_sweep and not receivers:
            raise ValueError("a sweep needs --receivers FILE, a table with the columns x, y, z")
        if out:
            _require_output(out, bool(receivers))
        points = epw.read_points(receivers) if receivers else None
        request = _placed(request, walls, position, direction, points)

        start, counts, folder = time.perf_counter(), [0], None
        with output.progress() as show:
            if is_sweep and points is not None:
                command = Path.cwd(), model[1:], direction, kappas, walls, receivers, tol, out, plot
                folder, counts = _folder_to_resume(*command), []

                def report(done: int, count: int) -> None:
                    counts.append(done)
                    show(f"{done} of {count} frequencies", done / count)

                response = sweeping.sweep_request(
                    request, kappas, report, workers, scheduler, folder
                )
                doubts += sweeping.doubts_in_short(response, [f"{f:.8g} Hz" for f in hertz])
            else:
                show("solving", 0)
                field, *_ = solve_request(
                    request,
                    kappas[0],
                    lambda size, e: show(f"{size} waves: error {in_words(e)}", 0),
                )
                response = sweeping.response_at(field, request.receivers)
                doubts += field.doubts
        seconds = time.perf_counter() - start

        if out and receivers:
            write_rows(out, rooms.rows_of(response, hertz))
        elif out:
            rooms.save_grid(field, out) if out.suffix.lower() == ".vtk" else field.save(out)
        if plot and is_sweep:
            pictures.save_cropped(
                pictures.with_response(room, request.sources, response, sound_speed), plot
            )
        elif plot:
            figure = pictures.with_slices(field, points, unit)
            title = f"{hertz[0]:g} Hz" if unit else f"κ = {rooms.text(kappas[0])}"
            figure.suptitle(title + f", doubtful: error {in_words(field.error)}" * bool(doubts))
            pictures.save_cropped(figure, plot)
        facts = rooms.described(room, walls) | rooms.solved(response, hertz)
        facts |= {"cells": cells, "resumed": counts[0], "time": seconds}
        facts |= {"notes": [*room.notes]}
        facts |= {"output": out and str(out), "plot": plot and str(plot), "warnings": doubts}
        rooms.report(
            facts, rooms.rows_of(response, hertz) if receivers and not out else None, unit, as_json
        )
        for note in room.notes:
            print(f"Note: {note}", file=sys.stderr)
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
    raise typer.Exit(1 if doubts else 0)
