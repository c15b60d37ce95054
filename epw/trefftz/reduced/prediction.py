"""The response between samples, and its error.

    error = (residual + mismatch/2κ)/min(step, d) + ε·max(1, D/d)

The residual is the pencil's, and the mismatch is what it leaves of a wall's condition where the
admittance varies. The nearest resonance is d away, and one that the pencil lacks about a step.
ε is the error of the samples, the nearest of which is D away: they may have moved a pole by εD.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.trefftz.answers import Answer
from epw.trefftz.reduced.pencil import ALONG, BLOCK, MARGIN, Pencil
from epw.trefftz.reduced.probes import Probes

_NOISE = 3e-3  # of the tolerance: weaker parts of the samples are dropped
_FELT = 1e-2  # the share of a field from which a pole counts as a resonance
_QUIETEST = 1e-4  # of the loudest point: a quieter one would only bring its rounding into the fit
_THINNED = 8  # one in so many probes measures the mismatch
_ENTRIES_AT_ONCE = 2**17
_COPIES = 8  # of a pencil's data, or of the values that it gives, that are held at once
_BYTES_A_PAIR = 60  # of a probe and a place, to find those around it
_TINY = np.finfo(float).tiny


class Grid(NamedTuple):
    kappas: Array  # in order
    rates: Array  # Σ iκβ·area/volume at each

    def where(self, which: Array) -> "Grid":
        return Grid(self.kappas[which], self.rates[which])


class Prediction(NamedTuple):
    values: Array  # (kappas, receivers, fields)
    sizes: Array  # the same: the root mean square of the field around each
    errors: Array  # (kappas, 2): from the model, and from its samples


def model_memory(probes: Probes, receivers: int, fields: int) -> float:
    """The bytes that one `Model` takes."""
    count, columns = len(probes.points), (BLOCK + 2 * MARGIN + 1) * (fields + len(probes.loads))
    entries = (2 * count + receivers) * columns + _ENTRIES_AT_ONCE
    return 16 * _COPIES * entries + _BYTES_A_PAIR * count * (count + receivers)


class Model:
    """It takes the first `columns` of the samples' fields and loads.

    resonances
        The poles that count as such in its error.
    """

    def __init__(
        self,
        samples: Grid,
        answers: Sequence[Answer],
        probes: Probes,
        columns: int | None,
        tol: float,
    ) -> None:
        self._count, self._fields = count, fields = len(probes.points), answers[0].values[0].size
        self._errors = np.array([answer.error for answer in answers])
        data = np.array([answer.probed for answer in answers])[..., :columns]
        # Each probe is scaled by the field around it, so that a quiet room counts like a loud one.
        squares = np.abs(data[:, :count, :fields]) ** 2
        squares /= squares.mean(axis=1, keepdims=True).clip(_TINY)
        squares = probes.around(probes.points, probes.parts) @ squares.mean(axis=(0, 2))
        self._squares = squares.clip(_QUIETEST**2 * (squares.max() or 1))
        data[:, :count] /= np.sqrt(self._squares)[:, None]
        rows = np.hstack([data, data[:, :count:_THINNED] * samples.rates[:, None, None]])
        self._pencil = Pencil(samples.kappas, rows, count, _NOISE * tol)
        poles = self._pencil.poles()
        self.resonances = poles.kappas[poles.shares > _FELT]

    def _amplifications(self, kappas: Array) -> Array:
        """The error for a residual of 1, and that which the samples leave."""
        samples = self._pencil.kappas
        distances = np.abs(kappas[:, None] - self.resonances).min(axis=1, initial=np.inf)
        after = np.searchsorted(samples.real, kappas.real).clip(1, len(samples) - 1)
        gains = np.maximum(1 / np.abs(np.diff(samples))[after - 1], ALONG / distances)
        moved = np.maximum(1, np.abs(kappas - samples[self._pencil.nearest(kappas)]) / distances)
        return np.column_stack([gains, moved * self._errors[[after - 1, after]].max(axis=0)])

    def at(self, grid: Grid, around: Array) -> Prediction:
        """Between the samples. `around` takes the mean of the probes around each receiver."""
        (kappas, rates), count, fields = grid, self._count, self._fields
        groups = np.vstack([around, np.full(count, 1 / count)]) * self._squares
        errors, shape = np.empty((len(kappas), 2)), (len(kappas), len(around), fields)
        values, sizes = np.empty(shape, complex), np.empty(shape)
        for span in spans(len(kappas), _ENTRIES_AT_ONCE / ((count + len(around)) * fields)):
            rows, residuals = self._pencil.at(kappas[span], slice(fields))
            inside, values[span], on_walls = np.split(rows, [count, count + len(around)], axis=1)
            squares = (groups @ np.abs(inside) ** 2).clip(_TINY)
            sizes[span], thinned = np.sqrt(squares[:, :-1]), inside[:, ::_THINNED]
            mismatches = np.linalg.norm(on_walls - rates[span, None, None] * thinned, axis=1)
            mismatches /= np.linalg.norm(thinned, axis=1).clip(_TINY)
            left = np.sqrt(groups @ residuals / squares).max(axis=(1, 2))
            errors[span] = self._amplifications(kappas[span])
            errors[span, 0] *= left + mismatches.max(axis=1) / np.abs(2 * kappas[span])
        return Prediction(values, sizes, errors)
