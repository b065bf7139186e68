"""From a study to an estimate. The page, the command line and notebooks all come through ``reconstruct``."""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solver import Diagram, Surface
from ...solver.estimation.bands import Band, cross_validated_band
from ...solver.estimation.calibration import Calibration
from ...solver.estimation.methods import METHODS, Estimate
from ..study import Study
from .probes import Probes, label_probes
from .scores import Scores, score
from .settings import Settings
from .split import Split, split_probes

_DECIDE_PROBES = ("section", "period", "extra_probes")
_DECIDE_ESTIMATE_ONLY = ("method", "diagram", "detector_condition")


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """A study solved under some settings. ``diagram`` is the one given, or else the one fitted."""

    study: Study
    settings: Settings
    split: Split
    diagram: Diagram
    estimate: Estimate
    scores: Scores
    seconds: float

    @property
    def surface(self) -> Surface:
        """X(t, n), as the method estimates it."""
        return self.estimate.surface

    @property
    def probes(self) -> Probes:
        """The probes that take part, in order of entry."""
        return self.split.probes

    @property
    def section(self) -> tuple[float, float]:
        """The entry and the exit (m)."""
        return self.probes.section

    @property
    def period(self) -> tuple[float, float]:
        """The start and the end (s)."""
        return self.probes.period

    @cached_property
    def counted_labels(self) -> tuple[float, float]:
        """The first and last vehicle that the detector counts in the period."""
        detector = self.study.detector
        first, last = np.interp(self.period, detector.t, detector.cumulative)
        return float(first), float(last)

    @property
    def probe_share(self) -> float:
        """Training probes per vehicle counted in the period."""
        first, last = self.counted_labels
        return float(self.split.trains.sum() / (last - first)) if last > first else np.nan

    @cached_property
    def band(self) -> Band | None:
        """The 90% band, from cross-validation on the training probes; None if they are too few."""
        return find_band(self)


def find_band(result: Reconstruction) -> Band | None:
    """Safe to call in a thread: before Python 3.12, ``band`` holds one lock for all reconstructions."""
    method, observations = METHODS[result.settings.method], result.split.observations
    return cross_validated_band(method, observations, result.diagram, result.settings.detector_condition)


def reconstruct(
    study: Study, settings: Settings | None = None, *, reuse: Reconstruction | None = None
) -> Reconstruction:
    """Label the probes, choose and sample those that train, solve, and score.

    Without ``settings`` the study's preset applies. ``reuse`` saves the steps that an earlier result shares.
    """
    settings = settings or Settings.from_dict(study.preset)
    started = time.perf_counter()
    split = _split(study, settings, reuse if reuse and reuse.study is study else None)
    diagram = settings.diagram or split.calibration.diagram
    estimate = METHODS[settings.method].run(split.observations, diagram, settings.detector_condition)
    scores = score(split, estimate)
    return Reconstruction(study, settings, split, diagram, estimate, scores, time.perf_counter() - started)


def calibrate(study: Study, settings: Settings | None = None) -> Calibration:
    """Fit a triangular diagram to the training data that ``settings`` choose, as ``reconstruct`` does if given none."""
    return _split(study, settings or Settings.from_dict(study.preset), None).calibration


def _split(study: Study, settings: Settings, earlier: Reconstruction | None) -> Split:
    if earlier:
        changed = {name for name, value in vars(settings).items() if value != getattr(earlier.settings, name)}
        if changed.issubset(_DECIDE_ESTIMATE_ONLY):
            return earlier.split
        if changed.isdisjoint(_DECIDE_PROBES):
            return split_probes(earlier.probes, study.detector, settings)
    section, period = settings.section or study.section, settings.period or study.period
    return split_probes(label_probes(study, section, period, settings.extra_probes), study.detector, settings)
