"""A cell-transmission scheme with events as limits on the flux. It shares nothing with the Lax-Hopf solver."""

from dataclasses import dataclass

import numpy as np

from probewave.solver.simulation import Incident, Signal, SlowVehicle


@dataclass
class Run:
    """``count[i, j]`` vehicles have passed ``x[j]`` by ``t[i]``. ``paths`` has a row for each slow vehicle."""

    t: np.ndarray
    x: np.ndarray
    count: np.ndarray
    paths: np.ndarray


def transmit(diagram, demand, events, *, length, duration, cell):
    """``demand(t)`` veh/s join a stack before x = 0. Events must stand on multiples of ``cell``."""
    dt = cell / diagram.v_max
    t, x = np.arange(0, duration + dt, dt), np.arange(0, length + cell / 2, cell)
    curve = np.linspace(0, diagram.rho_max, 20_001)
    critical, capacity = curve[diagram.flow(curve).argmax()], diagram.flow(curve).max()
    vehicles = [event for event in events if isinstance(event, SlowVehicle)]
    count, paths = np.zeros((t.size, x.size)), np.full((len(vehicles), t.size), np.nan)
    places, labels, arrived = [vehicle.position for vehicle in vehicles], [None] * len(vehicles), 0.0
    for step, now in enumerate(t[:-1] + dt / 2):
        density = -np.diff(count[step]) / cell
        arrived += demand(now) * dt
        sending = np.append((arrived - count[step, 0]) / dt, diagram.flow(np.minimum(density, critical)))
        flux = np.minimum(sending, np.append(diagram.flow(np.maximum(density, critical)), capacity))
        shut = []
        for event in events:
            if not isinstance(event, SlowVehicle) and event.start <= now < event.end:
                at, share = round(event.position / cell), _open_share(event, now)
                flux[at] = min(flux[at], share * capacity)
                shut += [event.position] if share == 0 else []
        new = count[step + 1] = count[step] + flux * dt
        for i, vehicle in enumerate(vehicles):
            if vehicle.start <= now < vehicle.end:
                # The vehicle carries its label. It overtakes no one, and only so many get past it.
                label = np.interp(places[i], x, count[step]) if labels[i] is None else labels[i]
                ahead = x[-1] if new[-1] >= label - 1e-6 else np.interp(1e-6 - label, -new, x)
                stops = [position for position in shut if position >= places[i]]
                places[i] = max(places[i], min(places[i] + vehicle.speed * dt, ahead, *stops))
                labels[i] = min(label + vehicle.passing_rate * dt, np.interp(places[i], x, new))
                count[step + 1] = np.minimum(new, labels[i] + diagram.rho_max * np.maximum(places[i] - x, 0))
                new, paths[i, step + 1] = count[step + 1], places[i]
    return Run(t, x, count, paths)


def _open_share(event, now):
    if isinstance(event, Incident):
        return event.remaining
    assert isinstance(event, Signal)
    return float((now - event.start) % event.cycle >= event.cycle - event.green)
