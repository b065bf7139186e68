"""The sweep in u: the lower envelope over v after each chain that it passes."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from .grid import Grid
from .lines import FAR_LEFT, TOLERANCE, Envelope, Lines, Minimum

# Lines stored for each line given. At this many a history stops and another begins, which keeps memory linear.
STORED_PER_LINE = 48


class EnvelopeHistory:
    """The envelopes after each of the first ``size`` of ``chains``, which the sweep passes at ``passed``.

    To the left of where all later chains start, an envelope is final. So each step stores its unsettled tail only,
    and the last step stores the whole.
    """

    def __init__(self, lines: Lines, chains: Ints, passed: Floats, starts: Floats) -> None:
        later_start = np.append(np.minimum.accumulate(starts[::-1])[::-1][1:], FAR_LEFT).tolist()
        tail = Envelope(np.array([FAR_LEFT]), np.array([0]))
        settled: list[Envelope] = []
        tails: list[Envelope] = []
        allowance = 0
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            for chain, unsettled_from in zip(chains.tolist(), later_start, strict=True):
                new = lines.of_chain(chain)
                start, line = lines.lower(tail, new)
                split = start[1:].searchsorted(unsettled_from, "right")
                tail = Envelope(start[split:], line[split:])
                settled.append(Envelope(start[:split], line[:split]))
                tails.append(tail)
                allowance += STORED_PER_LINE * new.line.size - tail.line.size
                if allowance < 0:
                    break
        tails[-1] = _joined([*settled, tail])
        self.size, self.first_passed = len(tails), float(passed[0])
        self._lines, self._passed = lines, passed[: self.size]
        self._table = _joined(tails)
        self._offsets = np.cumsum([0, *(part.line.size for part in tails)])
        self._settled_lines = np.cumsum([part.line.size for part in settled])
        self._settled_lines[-1] = 0

    @cached_property
    def _keys(self) -> NDArray[np.complex128]:
        # Complex numbers sort by real part, then imaginary: one search finds the step and the line within it.
        return np.repeat(np.arange(self.size), np.diff(self._offsets)) + 1j * (self._table.start - TOLERANCE)

    def least(self, u: Floats, v: Floats) -> Minimum:
        step = self._passed.searchsorted(u, "right") - 1
        settled = v < self._keys.imag[self._offsets[:-1]][step]
        line = self._table.line[self._find(np.where(settled, self.size - 1, step), v)]
        line[step < 0] = 0
        return self._lines.least(line, v)

    def fill(self, out: Floats, grid: Grid) -> None:
        """Write the grid's values into ``out``."""
        step, last = self._passed.searchsorted(grid.u, "right") - 1, self.size - 1
        ends = grid.c[[0, -1], None] + grid.shear * grid.u
        # Each row takes one range of the table from the settled lines, and one from its own step's tail.
        first, end = np.empty((2, grid.u.size, 2), dtype=np.intp)
        (first[:, 0], end[:, 0]), (first[:, 1], end[:, 1]) = self._find(last, ends), self._find(step, ends)
        end += 1
        end[:, 0] = np.minimum(end[:, 0], self._offsets[last] + self._settled_lines[step])
        first[:, 1] = np.maximum(first[:, 1], self._offsets[step])
        counts = np.maximum(end - first, 0)
        first[step < 0], counts[step < 0] = self._offsets[last], (1, 0)
        if counts.sum() > out.size:
            out[:] = self.least(*grid.points()).value.reshape(out.shape) + grid.affine()
            return
        flat = counts.ravel()
        index = np.arange(flat.sum()) + (first.ravel() - flat.cumsum() + flat).repeat(flat)
        grid.fill(out, self._lines, self._table.line[index], self._table.start[index], counts[:, 0] + counts[:, 1])

    def _find(self, step: Ints | int, v: Floats) -> Ints:
        key = np.empty(v.shape, dtype=complex)
        key.real, key.imag = step, v
        return self._keys.searchsorted(key, "right") - 1


def _joined(parts: list[Envelope]) -> Envelope:
    return Envelope(np.concatenate([part.start for part in parts]), np.concatenate([part.line for part in parts]))
