"""A sweep as a worker runs it. It is apart from the tab, so that the worker need not load the plotting libraries."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from ...data.analysis.settings import Settings
from ...data.analysis.sweeps import SweepPoint, plan_sweep, run_sweep
from ...data.study import Study

# Seconds between two reports. The server draws each one, and answers nobody else meanwhile.
REPORT_SECONDS = 0.5


@dataclass(frozen=True)
class SweepProgress:
    """The ``points`` so far, of ``total``. ``settings`` are those of the first of ``values``."""

    values: tuple[float, ...]
    settings: Settings
    total: int
    points: tuple[SweepPoint, ...] = ()


def sweep_job(study: Study, settings: Settings, axis: str, progress: Callable[[SweepProgress], None]) -> SweepProgress:
    sweep = plan_sweep(study, settings, axis)
    so_far, reported = SweepProgress(sweep.values, sweep.settings[0], sweep.total), time.monotonic()
    progress(so_far)
    for point in run_sweep(sweep):
        so_far = replace(so_far, points=(*so_far.points, point))
        if len(so_far.points) % len(sweep.methods) == 0 and time.monotonic() - reported >= REPORT_SECONDS:
            progress(so_far)
            reported = time.monotonic()
    return so_far
