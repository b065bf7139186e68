"""Stations on made-up traffic whose speeds and flows are known by formula."""

import numpy as np

from probewave.data import Study
from probewave.solver import Detector, Station

V_FREE, WAVE_SPEED, JAM_DENSITY, LENGTH = 30.0, 5.5, 0.42, 2.0  # LENGTH is metres per vehicle, over three lanes
POSITIONS = (0, 450, 1000, 1480, 2050, 2500, 3000, 3560, 4000)


def _ripple(phase, seed):
    """Smooth noise with a standard deviation of about 1, and periods of 90 to 400 s."""
    rng = np.random.default_rng(seed)
    return np.sin(phase[..., None] * 2 * np.pi / rng.uniform(90, 400, 24) + rng.uniform(0, 7, 24)).sum(axis=-1) / 3.5


def stop_and_go(t, x):
    """Speed and flow: an hour of free flow with platoons, and then waves that run upstream."""
    wave = t + x / WAVE_SPEED
    queued = np.clip((wave - 4300) / 120, 0, 1)
    slow = np.clip(8 + 3 * _ripple(wave, 1), 0.5, None)
    speed = V_FREE + queued * (slow - V_FREE)
    free_flow, queued_flow = 1.1 + 0.2 * _ripple(t - x / V_FREE, 2), JAM_DENSITY / (1 / slow + 1 / WAVE_SPEED)
    return speed, free_flow + queued * (queued_flow - free_flow)


def steady(t, x):
    return np.full(np.shape(t), 25.0), np.full(np.shape(t), 1.0)


def station_at(x, traffic=stop_and_go, *, interval=30.0, period=7200.0, noise=0.0):
    """Its speeds are means over the vehicles that pass, as a real station's are."""
    edges, rng = np.arange(0, period + 1, interval), np.random.default_rng(int(x))
    speed, flow = traffic(edges[:-1, None] + (np.arange(15) + 0.5) * interval / 15, x)
    speeds = (speed * flow).sum(axis=1) / flow.sum(axis=1) * (1 + noise * rng.normal(size=edges.size - 1))
    occupancy = (flow / speed).mean(axis=1) * LENGTH
    return Station(f"{x:g}", x, edges, flow.mean(axis=1) * interval, speeds=speeds, occupancy=occupancy, lanes=3)


def stations(traffic=stop_and_go, positions=POSITIONS, **how):
    return [station_at(x, traffic, **how) for x in positions]


def corridor_study(given=None, **more):
    given = stations() if given is None else given
    mainline = [station for station in given if station.kind == "mainline"]
    detector = Detector(mainline[0].position, mainline[0].t, mainline[0].counts)
    usual = {"name": "Made up", "probes": (), "detector": detector, "simulated": True}
    return Study(**{**usual, "section": (mainline[0].position, mainline[-1].position), "stations": given, **more})


def ramp(x, flow, kind):
    edges = np.arange(0, 7201, 30.0)
    return Station(f"{kind} {x:g}", x, edges, flow * np.diff(edges), kind=kind)


def with_ramps():
    """25 m/s throughout. 1 veh/s enters, 0.4 joins at 1,200 m and 0.6 leaves at 2,800 m."""

    def traffic(t, x):
        speed, flow = steady(t, x)
        return speed, flow + 0.4 * (x > 1200) - 0.6 * (x > 2800)

    return [*stations(traffic), ramp(1200, 0.4, "on-ramp"), ramp(2800, 0.6, "off-ramp")]


def driven(passes):
    """Times and positions, each second, in ``stop_and_go`` of a vehicle that is at -200 m at the time ``passes``."""
    t, x = [float(passes)], [-200.0]
    while x[-1] < 4300:
        x.append(x[-1] + float(stop_and_go(np.array(t[-1] + 0.5), x[-1])[0]))
        t.append(t[-1] + 1)
    return np.array(t), np.array(x)
