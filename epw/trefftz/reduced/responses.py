"""Which wavenumbers of a sweep are solved: samples for the model, checks of it, and the rest."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from epw._checks import Array
from epw._machine import in_threads, threads
from epw.cells.scene import layout_of
from epw.trefftz.accuracy.watch import CUBE_WIDTH
from epw.trefftz.answers import Answer, Solver, Task
from epw.trefftz.reduced.linings import Linings, linings_at
from epw.trefftz.reduced.pencil import BLOCK, window
from epw.trefftz.reduced.prediction import Grid, Model, Prediction, model_memory
from epw.trefftz.reduced.probes import Probes, load_count, parts_at, probes_in, samples_up_to
from epw.trefftz.solving import gigabytes

_FEWEST_LOADS, _MOST_FIELDS = 6, 100  # more fields make the model dearer than the solves
_PAYS = {"auto": 3.5, "model": 1.5}  # wavenumbers for each sample, which costs about two solves
_FEWEST_SAMPLES = 4  # between two breaks
_CHECKS = 3  # direct solves between two breaks, where the model is least sure of itself
_NEARLY = 2  # tolerances: a prediction that is known to be worse says nothing of the good ones
_MARGIN = 1.5  # the parts are root mean squares, and tol is to hold at each of many wavenumbers
# The rate at which a mode fades from its wall, over κ. One that is thinner is several times as loud
# at a receiver on the wall as around it, and so is its error.
_THINNEST = 1
_FEW = 2  # wavenumbers that fail between two samples: so few are cheaper to solve
_MOST_SAMPLES = 0.4  # of the wavenumbers: from here on, the model is given up
_SPIKE, _NEIGHBOURS = 30, 10  # a break is so many times as rough as so many steps on each side
_SMOOTH = 1e-10  # relative: a roughness that may be rounding
_BYTES_AN_ANSWER = 2000  # its case, its row and its objects
_BYTES_A_VALUE = 100  # in two models' predictions, or as text, and in the result
_BYTES_A_PROBED = 48  # a value of a sample, as text and as a number
_KEPT_SHARE = 0.9  # of the budget, that the answers may take


def _rates(linings: Linings) -> Array:
    """Σ iκβ·coupling, with weights between 1 and 2, so that no two linings cancel."""
    weights = 1.5 + np.linspace(-0.5, 0.5, len(linings.areas) + 2)[1:-1]
    return 1j * linings.kappas * (linings.betas @ (weights * linings.couplings.max(axis=0)))


def _breaks(kappas: Array, rates: Array) -> Array:
    """Whether the admittances jump or kink before each wavenumber."""
    rough = rates
    for order in range(1, 4):
        rough = np.diff(rough) / (kappas[order:] - kappas[:-order])
    rough = np.abs(rough * (kappas[3:] - kappas[:-3]) ** 3)
    if len(rough) <= _NEIGHBOURS:
        return np.zeros(len(kappas), bool)
    windows = np.lib.stride_tricks.sliding_window_view
    usual = np.median(windows(np.pad(rough, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1), axis=1)
    is_rough = rough > _SPIKE * usual + _SMOOTH * np.abs(rates[3:])
    return np.pad(np.diff(is_rough.astype(int), prepend=0) > 0, (3, 0))


class _Piece:
    """The wavenumbers between two breaks, and the best prediction for each so far.

    `levels` count the samples that are needed up to each, and no more than `most` fit in memory.
    """

    def __init__(
        self, grid: Grid, levels: Array, solver: Solver, probes: Probes, around: Array, most: float
    ) -> None:
        self._grid, self.kappas, self._levels = grid, grid.kappas, levels
        self._answers, self._tol = solver.answers, solver.request.tol
        self._probes, self._around = probes, around
        self._planned = max(int(np.ceil(np.ptp(levels))) + 1, _FEWEST_SAMPLES)
        self._most = min(max(_MOST_SAMPLES * len(levels), 2 * self._planned), most)
        self._parts, self._caution, self._checks = np.full((len(levels), 2), np.inf), 1.0, 0
        self._found: dict[int, tuple[Prediction, int, Answer]] = {}

    def _errors(self, parts: Array) -> Array:
        return _MARGIN * (self._caution * parts[..., 0] + parts[..., 1])

    def _states(self) -> tuple[Array, Array]:
        """Whether each is still open, and the places of the samples."""
        answers = [*map(self._answers.get, self.kappas.tolist())]
        is_sample = [bool(answer and answer.probed is not None) for answer in answers]
        return np.array([answer is None for answer in answers]), np.flatnonzero(is_sample)

    def _tasks(self, places: Array, are_samples: bool) -> list[Task]:
        return [(k, self._probes if are_samples else None) for k in self.kappas[places].tolist()]

    def first_tasks(self) -> list[Task]:
        """The samples of earlier calls serve too."""
        levels, earlier = self._levels, self._states()[1]
        steps = np.linspace(levels[0], levels[-1], self._planned)
        chosen = np.unique(np.interp(steps, levels, range(len(levels))).round().astype(int))
        is_new = (np.abs(levels[chosen, None] - levels[earlier]) > 0.5).all(axis=1)
        is_new[[0, -1]] = ~np.isin(chosen[[0, -1]], earlier)
        return self._tasks(chosen[is_new], True)

    def _learn(self, is_open: Array) -> None:
        """A prediction and a later solve cannot differ by more than their errors."""
        for index in [index for index in self._found if not is_open[index]]:
            (found, row, _), answer = self._found.pop(index), self._answers[self.kappas[index]]
            misses = np.abs(found.values[row] - answer.values.reshape(found.values[row].shape))
            (own, inherited), error = found.errors[row], self._errors(found.errors[row])
            excess = (misses / found.sizes[row]).max() - answer.error - inherited
            self._checks += bool(error <= self._tol)
            if error <= _NEARLY * self._tol:
                self._caution = max(self._caution, excess / own)

    def _predictions(self, own: Array, some: Array) -> list[Prediction]:
        """Without the loads too: where samples are dense, they only bring their own errors."""
        answers = [self._answers[kappa] for kappa in self.kappas[own]]
        models = [
            Model(self._grid.where(own), answers, self._probes, columns, self._tol)
            for columns in (None, answers[0].values[0].size)
        ]
        # A mode that the sources hardly drive is unknown to the second, and as dangerous to it.
        loaded, alone = models
        alone.resonances = np.append(alone.resonances, loaded.resonances)
        return [model.at(self._grid.where(some), self._around) for model in models]

    def _predict(self, wanted: Array, samples: Array) -> None:
        wanted = wanted[(samples[0] < wanted) & (wanted < samples[-1])]
        steps, blocks = np.searchsorted(samples, wanted) - 1, []
        while len(wanted):
            own = samples[window(steps[0], len(samples))]
            last = len(samples) if own[-1] == samples[-1] else steps[0] + BLOCK
            (some, wanted), steps = np.split(wanted, [(steps < last).sum()]), steps[steps >= last]
            blocks.append((own, some))
        made = in_threads(lambda block: self._predictions(*block), blocks, use_blas=True)
        for (own, some), predictions in zip(blocks, made, strict=True):
            for found in predictions:
                is_better = self._errors(found.errors) < self._errors(self._parts[some])
                for row in np.flatnonzero(is_better).tolist():
                    nearest = self._answers[self.kappas[own[np.abs(own - some[row]).argmin()]]]
                    self._parts[some[row]] = found.errors[row]
                    self._found[some[row]] = found, row, nearest

    def _failing(self, is_open: Array) -> Array:
        return np.flatnonzero(is_open & ~(self._errors(self._parts) <= self._tol))

    def next_tasks(self) -> list[Task]:
        is_open, samples = self._states()
        self._learn(is_open)
        solved = np.flatnonzero(~is_open)
        doubtful = sum(bool(self._answers[kappa].doubts) for kappa in self.kappas[solved])
        if is_useful := max(doubtful, _FEWEST_SAMPLES) <= len(samples) <= self._most:
            self._predict(self._failing(is_open), samples)
        errors, tasks = self._errors(self._parts), list[Task]()
        for run in _between(self._failing(is_open), solved):
            if len(run) <= _FEW or not is_useful:
                tasks += self._tasks(run, False)
            else:  # next to a solve, another would add little
                inner = run[len(run) // 4 : len(run) - len(run) // 4]
                tasks += self._tasks(inner[[errors[inner].argmax()]], True)
        if tasks or self._checks >= _CHECKS:
            return tasks
        worst = [run[errors[run].argmax()] for run in _between(np.flatnonzero(is_open), solved)]
        worst.sort(key=lambda index: -errors[index])
        return self._tasks(np.array(worst[: _CHECKS - self._checks], int), False)

    def answers(self) -> Iterator[tuple[complex, Answer]]:
        errors = self._errors(self._parts).tolist()
        for index, (found, row, nearest) in self._found.items():
            values = found.values[row].reshape(nearest.values.shape)
            yield self.kappas[index].item(), Answer(values, errors[index], nearest.size, ())


def _between(places: Array, ends: Array) -> list[Array]:
    """The places between each two ends, where there are any."""
    return [run for run in np.split(places, np.searchsorted(places, ends)) if len(run)]


class Responder:
    """Later calls use the solves of earlier ones."""

    def __init__(self, solver: Solver, method: str) -> None:
        self.solver, self._method, self._layout = solver, method, layout_of(solver.request.cavity)
        self._probes: Probes | None = None

    def _memory_of_answers(self, count: int, held: float) -> float:
        """With the bytes that are held already. It is refused if no solve would fit beside it."""
        request = self.solver.request
        values = len(request.receivers) * max(len(request.sources), len(request.incident), 1)
        memory = held + count * (_BYTES_AN_ANSWER + _BYTES_A_VALUE * values)
        if memory > _KEPT_SHARE * request.budget:
            raise ValueError(
                f"{count:,} frequencies with {values:,} values each need about "
                f"{gigabytes(memory / _KEPT_SHARE)} of memory; the budget is "
                f"{gigabytes(request.budget)}. Take fewer at a time, or raise max_memory"
            )
        return memory

    def _memory_of_a_sample(self) -> float:
        request, probes = self.solver.request, self._probes
        if not probes:
            return 0
        rows = len(probes.points) + len(request.receivers)
        return _BYTES_A_PROBED * rows * (max(len(request.sources), 1) + len(probes.loads))

    def _pieces(self, kappas: Sequence[complex], free: float) -> Iterator[_Piece]:
        """Those for which the model pays, and fits in so many bytes."""
        request, layout, ordered = self.solver.request, self._layout, np.unique(kappas)
        if self._method == "direct" or layout.frame or len(request.sources) > _MOST_FIELDS:
            return
        if len(ordered) < _PAYS[self._method] * _FEWEST_SAMPLES or not np.diff(ordered.real).all():
            return
        linings = linings_at(request, ordered)
        is_thin = linings.clinging_rates > _THINNEST * ordered.real[:, None]
        if is_thin.any() or linings.is_crowded.any():
            return
        count = load_count(layout, ordered[0].real, ordered[-1].real) - len(request.sources)
        count = max(count, _FEWEST_LOADS)
        self._probes = probes = self._probes or probes_in(layout, count, linings, request.sources)
        grid = Grid(ordered, _rates(linings))
        levels = samples_up_to(layout, linings, len(probes.loads) + len(request.sources))
        models = threads() * model_memory(probes, len(request.receivers), len(request.sources) or 1)
        most = min(free - models, free / 2) / self._memory_of_a_sample()  # half is for the solves
        if most < 2 * levels[-1]:
            return
        # The field around a receiver is taken as `solve` takes it, but for small parts.
        radius = min(np.pi / ordered[-1].real, CUBE_WIDTH * linings.volume / linings.areas.sum())
        around = probes.around(request.receivers, parts_at(layout, request.receivers), radius)
        for own in np.split(np.arange(len(ordered)), np.flatnonzero(_breaks(*grid))):
            if len(own) >= _PAYS[self._method] * max(np.ptp(levels[own]) + 1, _FEWEST_SAMPLES):
                share = most * np.ptp(levels[own]) / levels[-1]
                yield _Piece(grid.where(own), levels[own], self.solver, probes, around, share)

    def answers(
        self, kappas: Sequence[complex], held: float, report: Callable[[float], None]
    ) -> list[Answer]:
        """`report` hears the share of the solves that is done, as far as they are foreseen."""
        held, solved = self._memory_of_answers(len(kappas), held), self.solver.answers
        pieces = [*self._pieces(kappas, self.solver.request.budget - held)]
        modelled = {kappa for piece in pieces for kappa in piece.kappas.tolist()}
        rest = [k for k in dict.fromkeys(kappas) if k not in modelled and k not in solved]
        tasks: list[Task] = [(kappa, None) for kappa in rest]
        tasks += [task for piece in pieces for task in piece.first_tasks()]
        done = share = 0.0

        def report_round(part: float) -> None:
            report(done + share * part)

        while True:
            share = (1 - done) * len(tasks) / max(len(tasks) + _CHECKS * len(pieces), 1)
            samples = sum(answer.probed is not None for answer in solved.values())
            samples += sum(probes is not None for _, probes in tasks)
            kept = held + samples * self._memory_of_a_sample()
            self.solver.solve(tasks, kept, report_round)
            # A sample may miss its own tolerance, and yet meet the one that was asked for.
            again = [(k, None) for k, probes in tasks if probes and solved[k].doubts]
            self.solver.solve(again, kept, lambda part: None)
            tasks, done = [task for piece in pieces for task in piece.next_tasks()], done + share
            if not tasks:
                break
        if pieces:
            report(1)
        found = {kappa: answer for piece in pieces for kappa, answer in piece.answers()} | solved
        return [found[kappa] for kappa in kappas]
