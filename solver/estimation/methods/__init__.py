"""Ways to estimate a surface from probes and a detector, behind one interface."""

from collections.abc import Callable
from dataclasses import dataclass

from ...diagram import Diagram
from ..estimate import Estimate, Observations
from .fused.mixture import fused
from .interpolation import interpolation
from .lax_hopf import lax_hopf
from .smoothing import smoothing

__all__ = ["METHODS", "Estimate", "Method", "Observations"]


@dataclass(frozen=True)
class Method:
    """``run(observations, diagram, detector_condition)``. Only the paper's method can do without the detector."""

    title: str
    summary: str
    run: Callable[[Observations, Diagram, bool], Estimate]


METHODS = {
    "lax-hopf": Method("Lax-Hopf", "The paper's method: only probes ahead count, and the slowest wins.", lax_hopf),
    "fused": Method("Fused", "Blends the probes ahead and behind along the waves, pinned to the detector.", fused),
    "smoothing": Method("Adaptive smoothing", "Smooths the probes' speeds, then drives through them.", smoothing),
    "interpolation": Method("Interpolation", "Interpolates the neighbouring probes' travel times.", interpolation),
}
