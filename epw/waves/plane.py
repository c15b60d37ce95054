"""Sets of plane waves: their matrix, and sums of them that never form it."""

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen, length
from epw._checks import Array
from epw._machine import in_threads, require_memory, spans
from epw._warnings import quiet, warn
from epw.geometry.domain import fibonacci
from epw.special.scaled import Scaled
from epw.waves.directions import nodes_of
from epw.waves.field import Field

Result = TypeVar("Result")

_TERMS_A_TASK = 2**20  # about 3 ms: far above a thread's start, far below a user's patience
_FEW_TARGETS = 6  # beyond this, tiles of the matrix times BLAS beat the fused loop


def _on_the_quadric(d: Array) -> Array:
    """Directions with d·d = 1 to double precision; a float32 one would not solve the equation."""
    off = np.abs((d * d).sum(axis=1) - 1) > 1e-14 * (np.abs(d) ** 2).sum(axis=1)
    along = d.real[off] / length(d.real[off])[:, None]
    across = d.imag[off] - along * (along * d.imag[off]).sum(axis=1, keepdims=True)
    d[off] = along * np.hypot(1, length(across))[:, None] + 1j * across
    return d


def decay(directions: Array, kappa: complex) -> Array:
    """Im(κd)/|κ|: the modulus of a wave is exp(−|κ| decay·x)."""
    return (kappa / abs(kappa) * directions).imag


class PlaneWaves(Field):
    """The waves scales[p] · exp(iκ directions[p]·(x − center)), for directions with d·d = 1.

    Calling the set gives its matrix, of shape (..., P) at points (..., 3), and `gradient` gives
    (..., P, 3). Without `scales` or `log_scales`, each wave has largest modulus 1 on the ball
    that the set is meant for, of `radius` about `center`. Directions rounded to single precision
    are moved onto d·d = 1. In a lossy medium κ is complex, with Re κ > 0 and Im κ ≥ 0.

    An integer, a slice, an array of integers or a mask selects waves, and always gives a set.
    Iteration gives sets of one wave. An imaginary part of `log_scales` is a phase.

    >>> waves = PlaneWaves([(0, 0, 1), (0.75j, 0, 1.25)], kappa=2)
    >>> abs(waves((-1, 0, 0))).round(12), len(waves)
    (array([1., 1.]), 2)
    """

    radius = 1.0

    @quiet
    def __init__(
        self,
        directions: ArrayLike,
        kappa: complex,
        scales: ArrayLike | None = None,
        *,
        log_scales: ArrayLike | None = None,
        center: ArrayLike = (0, 0, 0),
        radius: float = 1,
    ) -> None:
        d = check.directions(directions, "directions").reshape(-1, 3)
        check.size(len(d), "the number of directions")
        self.directions = frozen(_on_the_quadric(d))
        self.kappa = check.wavenumber(kappa)
        self.center = frozen(check.point(center, "center"))
        self.radius = check.positive(radius, "radius")
        if scales is not None and log_scales is not None:
            raise ValueError("give scales or log_scales, not both")
        if scales is not None:
            log_scales = np.log(check.positives(scales, "scales"))
        elif log_scales is None:
            log_scales = -abs(self.kappa) * self.radius * length(decay(d, self.kappa))
        logs = check.complexes(log_scales, "log_scales")
        allowed = f"() or {(len(d),)}, one for each direction"
        check.require(logs.shape in ((), (len(d),)), "the shape of scales", logs.shape, allowed)
        self.log_scales = frozen((logs if logs.imag.any() else logs.real) + np.zeros(len(d)))

    def __len__(self) -> int:
        return len(self.directions)

    def __getitem__(self, index: slice | ArrayLike) -> "PlaneWaves":
        chosen = selection(index, len(self))
        return PlaneWaves(
            self.directions[chosen],
            self.kappa,
            log_scales=self.log_scales[chosen],
            center=self.center,
            radius=self.radius,
        )

    def __iter__(self) -> Iterator["PlaneWaves"]:
        return (self[index] for index in range(len(self)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """One object. As a sequence, NumPy would descend for ever through sets of one wave."""
        holder = np.empty((), object)
        holder[()] = self
        return holder

    def __repr__(self) -> str:
        evanescent = int(self.directions.imag.any(axis=1).sum())
        return f"<PlaneWaves: {len(self)} waves, {evanescent} evanescent, kappa={self.kappa}>"

    @property
    def scales(self) -> Array:
        """exp(log_scales). The set itself never needs them, so it works where they underflow."""
        moduli, phases = Scaled.exp(self.log_scales.real).checked("scales"), self.log_scales.imag
        return moduli * np.exp(1j * phases) if phases.any() else moduli

    @property
    @quiet
    def nodes(self) -> Array:
        """(θ₁, θ₂, θ₃, ζ) of each wave, shape (P, 4): `direction(nodes, abs(kappa))` inverted.

        θ₁ is in [0, π], θ₂ and θ₃ are in [0, 2π], and θ₃ = 0 for a real direction.

        >>> PlaneWaves([(0.75j, 0, 1.25)], kappa=5).nodes
        array([[0. , 0. , 0. , 2.5]])
        """
        return nodes_of(self.directions, abs(self.kappa))

    @staticmethod
    @quiet
    def concatenate(sets: Iterable["PlaneWaves"]) -> "PlaneWaves":
        """The waves of several sets with one κ, in order, each the same function as before.

        The result has the `center` and `radius` of the set with the most evanescent wave, which
        would lose most digits by a move. Waves from another centre get complex scales.

        >>> waves = propagative_waves(kappa=2, size=10)
        >>> PlaneWaves.concatenate([waves[:3], waves[-1]])
        <PlaneWaves: 4 waves, 0 evanescent, kappa=2.0>
        """
        parts = _sets_of_one_kappa(sets)
        home = max(parts, key=lambda part: length(part.directions.imag).max())
        log_scales = [
            part.log_scales + 1j * part.kappa * part.directions @ centered(part, home.center)
            for part in parts
        ]
        return PlaneWaves(
            np.vstack([part.directions for part in parts]),
            home.kappa,
            log_scales=np.concatenate(log_scales),
            center=home.center,
            radius=home.radius,
        )

    def _values(self, points: Array) -> Array:
        require_memory(16 * len(points) * len(self), f"a {len(points)} by {len(self)} matrix")
        matrix = np.empty((len(points), len(self)), complex, order="F")
        offsets = centered(self, points)
        fill(wave_table(self), offsets, plain_traces(len(points)), matrix.real, matrix.imag)
        return matrix

    def _gradients(self, points: Array) -> Array:
        require_memory(64 * len(points) * len(self), f"{len(points)} by {len(self)} gradients")
        return self._values(points)[..., None] * (1j * self.kappa * self.directions)


def selection(index: slice | ArrayLike, count: int) -> Array:
    """The numbers of the waves that an index selects."""
    array = np.arange(*index.indices(count)) if isinstance(index, slice) else np.asarray(index)
    is_mask = array.dtype == bool and array.ndim == 1
    are_numbers = (array.dtype.kind in "iu" or not array.size) and array.ndim <= 1
    if isinstance(index, tuple) or not (is_mask or are_numbers):
        raise TypeError(
            "waves are selected by an integer, a slice, or a one-dimensional array of integers or "
            f"booleans, got {check.shown(index)}"
        )
    if is_mask and len(array) != count:
        raise IndexError(f"a mask needs an entry for each of the {count} waves, got {len(array)}")
    chosen = np.flatnonzero(array) if is_mask else array.reshape(-1)
    if not chosen.size:
        raise ValueError("the selection is empty, and a set must hold at least one wave")
    if (beyond := chosen[(chosen < -count) | (chosen >= count)]).size:
        raise IndexError(f"index {beyond[0]} is out of range for a set of {count} waves")
    return chosen


def _sets_of_one_kappa(sets: Iterable[PlaneWaves]) -> list[PlaneWaves]:
    parts = list(sets) if isinstance(sets, Iterable) else [sets]
    check.require(len(parts) > 0, "sets", parts, "one or more sets of waves")
    for part in parts:
        if not isinstance(part, PlaneWaves):
            raise TypeError(f"sets must be a list of epw.PlaneWaves, got {check.shown(part)}")
        if part.kappa != parts[0].kappa:
            raise ValueError(f"sets must share one kappa, got {parts[0].kappa} and {part.kappa}")
    return parts


def _once_a_set(compute: Callable[[PlaneWaves], Result]) -> Callable[[PlaneWaves], Result]:
    """Keep the result as long as the set lives: it costs more than a sum at one point."""
    results: WeakKeyDictionary[PlaneWaves, Result] = WeakKeyDictionary()

    @functools.wraps(compute)
    def cached(waves: PlaneWaves) -> Result:
        if waves not in results:
            results[waves] = compute(waves)
        return results[waves]

    return cached


@_once_a_set
def is_paired(waves: PlaneWaves) -> bool:
    """Whether the second half are the complex conjugates of the first, and so come free."""
    half, d, logs = len(waves) // 2, waves.directions, waves.log_scales
    if waves.kappa.imag:  # then conj φ solves another equation
        return False
    same_scales = np.array_equal(logs[half:], logs[:half].conj())
    return same_scales and np.array_equal(d[half:], -d[:half].conj())


@_once_a_set
def wave_table(waves: PlaneWaves) -> Array:
    """Rows (Re κd, Im κd, log|scale|, arg scale), as the kernel takes them. Do not write to it."""
    vectors, logs = waves.kappa * waves.directions, waves.log_scales
    phases = np.angle(np.exp(1j * logs.imag))  # within ±π, which the kernel can always reduce
    return np.column_stack([vectors.real, vectors.imag, logs.real, phases])


def centered(waves: PlaneWaves, points: Array) -> Array:
    """points − center, as the kernel takes them, with a warning if they are too far for it."""
    from epw.waves.kernel import MAX_PHASE

    offsets = np.subtract(points, waves.center, order="C")
    farthest = max(offsets.max(initial=0), -offsets.min(initial=0))
    phase = farthest * np.abs(wave_table(waves)[:, :3]).sum(axis=1).max()
    if phase > MAX_PHASE:
        warn(f"phases reach {phase:.0e}, so rounding them costs 8 digits or more")
    return offsets


def real_form(
    waves: PlaneWaves, coefficients: Array, may_pair: bool = True
) -> tuple[Array, Array, Array]:
    """A table of waves, and the coefficients of their real and their imaginary parts in a sum."""
    table = wave_table(waves)
    columns = np.array(coefficients.reshape(len(waves), -1), complex, order="C")
    if not (may_pair and is_paired(waves)):
        return table, columns, 1j * columns
    first, second = np.split(columns, 2)
    return table[: len(first)], first + second, 1j * (first - second)


def combine(
    waves: PlaneWaves, coefficients: Array, points: Array, traces: Array | None = None
) -> Array:
    """Σ_p coefficients[p, ...] φ_p at each of the points (n, 3), without forming the matrix.

    With `traces`, which are rows as for `kernel.fill`, it is that trace of the sum.
    """
    from epw.waves import kernel

    table, of_real, of_imag = real_form(
        waves, coefficients, may_pair=traces is None or not traces[:, 4].any()
    )
    offsets = centered(waves, points)
    out = np.empty((len(points), of_real.shape[1]), complex)

    def fused(span: slice) -> None:
        kernel.accumulate(table, offsets[span], of_real, of_imag, out[span])

    def tiled(span: slice) -> None:
        count, total = span.stop - span.start, out[span].view(float)
        total[:], rows = 0, plain_traces(count) if traces is None else traces[span]
        for part in spans(len(table), 512):
            tile = np.empty((count, 2 * (part.stop - part.start)), order="F")
            kernel.fill(table[part], offsets[span], rows, *np.hsplit(tile, 2))
            total += tile @ np.vstack([of_real[part], of_imag[part]]).view(float)

    if of_real.shape[1] <= _FEW_TARGETS and traces is None:
        in_threads(fused, spans(len(points), max(kernel.ROW, _TERMS_A_TASK / len(table))))
    else:
        in_threads(tiled, spans(len(points), 2 * kernel.ROW), use_blas=True)
    return out.reshape(len(points), *coefficients.shape[1:])


def plain_traces(count: int) -> Array:
    """The rows of `kernel.fill` that ask for the waves' own values."""
    return np.tile([0.0, 0, 0, 1, 0], (count, 1))


def fill(table: Array, offsets: Array, traces: Array, real: Array, imag: Array) -> None:
    """`kernel.fill` on all threads."""
    from epw.waves import kernel

    def task(span: slice) -> None:
        kernel.fill(table[span], offsets, traces, real[:, span], imag[:, span])

    in_threads(task, spans(len(table), max(32, _TERMS_A_TASK / 8 / max(len(offsets), 1))))


def propagative_waves(kappa: complex, size: int) -> PlaneWaves:
    """The set of Section 3.1: P = `size` waves exp(iκ d·x)/√P, with d on a Fibonacci spiral.

    For a complex κ they are scaled down, so that 1/√P is their largest modulus on the unit ball.

    >>> propagative_waves(kappa=5, size=100)
    <PlaneWaves: 100 waves, 0 evanescent, kappa=5.0>
    """
    size, kappa = check.size(size), check.wavenumber(kappa)
    return PlaneWaves(fibonacci(size), kappa, log_scales=np.log(size**-0.5) - kappa.imag)
