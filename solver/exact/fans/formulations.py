"""Three formulations of the Lax-Hopf minimum: for a position, a crossing time and a count.

Each is the least of g + cost(p, q) over the data, in coordinates (u, v) in which a datum reaches the points that lie
p >= 0 and q >= 0 beyond it. The cost is convex. It is the greatest of the planes of steady traffic through the datum:
two or three planes for a diagram of straight lines, and one for every density for Greenshields's.
"""

from abc import ABC, abstractmethod
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, floats
from ...diagram import Diagram, GreenshieldsDiagram, TrapezoidalDiagram

TINY = 1e-300  # added to a denominator, to keep 0 / 0 out of a fan's apex


class Pair(NamedTuple):
    """Something along u and something along v: coordinates, steps or slopes."""

    u: Floats
    v: Floats


class Formulation(ABC):
    """The coordinates, the objective and the cost with which one of X, T and N is found from the other two."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self._curved = isinstance(diagram, GreenshieldsDiagram)

    @abstractmethod
    def coordinates(self, t: Floats, n: Floats, x: Floats) -> Pair:
        """The coordinates (u, v). They do not depend on the one of t, n and x that is sought."""

    @abstractmethod
    def objective(self, t: Floats, n: Floats, x: Floats) -> Floats:
        """The value g that is minimised."""

    @abstractmethod
    def _steady_slopes(self, density: Floats, speed: Floats) -> Pair:
        """The slopes of g in steady traffic."""

    @abstractmethod
    def _fan_cost(self, p: Floats, q: Floats) -> Floats:
        """The cost under Greenshields's diagram."""

    @abstractmethod
    def _fan_density_share(self, p: Floats, q: Floats) -> Floats:
        """The share of the jam density in Greenshields's fan."""

    def _corner_densities(self) -> list[float]:
        diagram = self.diagram
        plateau = [diagram.rho_plateau] if isinstance(diagram, TrapezoidalDiagram) else []
        return [diagram.critical_density, *plateau]

    @cached_property
    def _corners(self) -> Pair:
        density = floats(self._corner_densities())
        with np.errstate(divide="ignore"):
            return self._steady_slopes(density, self.diagram.speed(1 / density))

    def cost(self, p: Floats, q: Floats) -> Floats:
        if self._curved:
            return self._fan_cost(p, q)
        return reduce(np.maximum, (per_p * p + per_q * q for per_p, per_q in zip(*self._corners, strict=True)))

    def slopes(self, p: Floats, q: Floats) -> Pair:
        """The slopes of the cost."""
        if self._curved:
            share = self._fan_density_share(p, q)
            return self._steady_slopes(share * self.diagram.rho_max, (1 - share) * self.diagram.v_max)
        corners = self._corners
        highest = np.argmax(p[..., None] * corners.u + q[..., None] * corners.v, axis=-1)
        return Pair(corners.u[highest], corners.v[highest])

    def characteristics(self, dt: Floats, dn: Floats, dx: Floats) -> Pair:
        """Directions along which a piece with these steps may send its value: a row for each, NaN for none."""
        diagram = self.diagram
        if self._curved:
            # The densities whose steady traffic contains the piece: dn = flow dt - density dx.
            square, linear = diagram.k * dt, diagram.rho_max * dx - diagram.k * dt
            half = -(linear + np.copysign(np.sqrt(linear**2 - 4 * square * dn), linear)) / 2
            share = np.stack([half / square, dn / half])
            share[~((share >= 0) & (share <= 1))] = np.nan
            passed, speed = diagram.k * share**2, diagram.v_max * (1 - 2 * share)
        else:
            passed, speed = floats([[0.0], [diagram.capacity]]), floats([[diagram.v_max], [0.0]])
        inner = self.coordinates(np.ones_like(speed), passed, speed)
        directions = np.zeros((2, 4, dt.size))
        directions[0, 0] = directions[1, 1] = 1.0
        directions[:, 2:] = np.maximum(inner, 0.0)
        return Pair(*directions)


class PositionFormulation(Formulation):
    """X(t, n)."""

    def coordinates(self, t: Floats, n: Floats, x: Floats) -> Pair:
        return Pair(n, t - n / self.diagram.k)

    def objective(self, t: Floats, n: Floats, x: Floats) -> Floats:
        return x

    def _steady_slopes(self, density: Floats, speed: Floats) -> Pair:
        return Pair(speed / self.diagram.k - 1 / density, speed)

    def _fan_cost(self, p: Floats, q: Floats) -> Floats:
        wait = p / self.diagram.k
        elapsed = q + wait
        return self.diagram.v_max * (elapsed - 2 * np.sqrt(wait * elapsed))

    def _fan_density_share(self, p: Floats, q: Floats) -> Floats:
        return np.sqrt(p / (p + self.diagram.k * q + TINY))


class CrossingFormulation(Formulation):
    """Minus the last time at which vehicle n is at or before x."""

    def coordinates(self, t: Floats, n: Floats, x: Floats) -> Pair:
        return Pair(n, x + n * self.diagram.s_min)

    def objective(self, t: Floats, n: Floats, x: Floats) -> Floats:
        return -t

    def _steady_slopes(self, density: Floats, speed: Floats) -> Pair:
        return Pair((self.diagram.s_min - 1 / density) / speed, -1 / speed)

    def _fan_cost(self, p: Floats, q: Floats) -> Floats:
        return (np.sqrt(p * self.diagram.s_min) + np.sqrt(q)) ** 2 * (-1 / self.diagram.v_max)

    def _fan_density_share(self, p: Floats, q: Floats) -> Floats:
        packed = np.sqrt(p * self.diagram.s_min)
        return packed / (packed + np.sqrt(q) + TINY)


class CountFormulation(Formulation):
    """N(t, x): the first label that is at or before x at time t."""

    def coordinates(self, t: Floats, n: Floats, x: Floats) -> Pair:
        return Pair(t, x + t * self.diagram.wave_speed)

    def objective(self, t: Floats, n: Floats, x: Floats) -> Floats:
        return n

    def _corner_densities(self) -> list[float]:
        # Ahead of a datum's own vehicle the road is empty.
        return [0.0, *super()._corner_densities()]

    def _steady_slopes(self, density: Floats, speed: Floats) -> Pair:
        return Pair(density * (speed + self.diagram.wave_speed), -density)

    def _fan_cost(self, p: Floats, q: Floats) -> Floats:
        return self.diagram.k * p * self._fan_density_share(p, q) ** 2

    def _fan_density_share(self, p: Floats, q: Floats) -> Floats:
        width = 2 * self.diagram.v_max * p
        return np.maximum(width - q, 0.0) / (width + TINY)
