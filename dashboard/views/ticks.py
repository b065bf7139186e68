"""Where ticks stand on an axis that Bokeh does not draw."""

import math

from ...data.study import DAY

MOST_TICKS = 6  # on an axis
_CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400)  # s


def round_step(span: float) -> float:
    power = 10 ** math.floor(math.log10(span / MOST_TICKS))
    return next(power * digit for digit in (1, 2, 5, 10, 20) if span / (power * digit) <= MOST_TICKS)


def ticks_between(low: float, high: float, step: float) -> list[float]:
    return [number * step for number in range(math.ceil(low / step), math.floor(high / step) + 1)]


def clock_step(seconds: float) -> float:
    days = DAY * round_step(max(seconds, DAY * MOST_TICKS) / DAY)
    return next((step for step in _CLOCK_STEPS if seconds / step <= MOST_TICKS), days)
