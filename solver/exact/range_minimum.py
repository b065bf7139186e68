"""The least of any run of values, in two look-ups."""

import numpy as np

from ..arrays import Floats, Ints


class RangeMinimum:
    """The least of ``values[first:end]``, from two runs of a power of two that cover it; +inf if it is empty."""

    def __init__(self, values: Floats) -> None:
        self.overall, width = values.min(), values.size + 1
        # Row j holds the least of the 2**j values from each one on. The last row is for an empty range.
        self._runs = np.full((values.size.bit_length() + 1, width), np.inf)
        self._runs[0, :-1] = values
        for level in range(1, len(self._runs) - 1):
            half, shorter = 1 << (level - 1), self._runs[level - 1]
            self._runs[level, :-half] = np.minimum(shorter[:-half], shorter[half:])
        level = np.frexp(np.arange(1, width))[1].astype(np.intp) - 1
        empty = self._runs.size - width
        self._from_first, self._from_end = (
            np.append(empty, level * width),
            np.append(empty, level * width - (1 << level)),
        )

    def within(self, first: Ints, end: Ints) -> Floats:
        length = end - first
        head = self._runs.take(first + self._from_first.take(length))
        return np.minimum(head, self._runs.take(end + self._from_end.take(length)), out=head)
