"""Tables of detector stations with invented values."""

import numpy as np
import pandas as pd

from .files import table

STATION_HEADER = "time_s,station,position_m,lane,count,speed_m_s,occupancy"
PLACES = {"A": 0, "B": 500, "C": 1000}
LANES = {1: (12, 30, 0.08), 2: (6, 10, 0.12)}
"""Count, speed and occupancy. Together: 18 vehicles at 18 / (12 / 30 + 6 / 10) = 18 m/s, and 0.1."""


def station_rows(change=lambda station, i, lane, record: record, intervals=40, places=PLACES, lanes=LANES):
    """Steady traffic every 30 s. ``change`` may replace a record, or give None to leave its row out."""
    return [
        (30 * i, station, x, lane, *record)
        for i in range(intervals)
        for station, x in places.items()
        for lane, usual in lanes.items()
        if (record := change(station, i, lane, usual)) is not None
    ]


def station_file(*args, header=STATION_HEADER, **kwargs):
    return table(header, station_rows(*args, **kwargs), "stations.csv")


def only(station, intervals, lanes, record):
    """A ``change`` for some records of one station."""
    return lambda s, i, lane, usual: record if s == station and i in intervals and lane in lanes else usual


def moving_traffic(platoons=28.0, waves=0.0, stations=6, step=30, seed=0):
    """Four hours at stations about 600 m apart, with traffic towards rising ``km``.

    Counts fluctuate at the velocity ``platoons`` (m/s). With ``waves``, the second half is stop-and-go traffic whose
    speeds move upstream that fast. A velocity of 0 makes each station's fluctuations its own.
    """
    random, t, frames = np.random.default_rng(seed), np.arange(14_400), []
    pattern = random.poisson(0.4, 40_000)
    swings = np.convolve(random.normal(size=40_000), np.hanning(150), "same")
    for x in np.cumsum(random.uniform(400, 800, stations)):
        arrivals = pattern[(t + 5000 - x / platoons).astype(int)] if platoons else random.poisson(0.4, t.size)
        speeds = 28 + random.normal(0, 3, t.size)
        if waves:
            speeds[7200:] = np.clip(8 + 0.4 * swings[(t + x / waves).astype(int)], 1, 16)[7200:]
        records = {"count": arrivals.reshape(-1, step).sum(axis=1), "speed_m_s": speeds.reshape(-1, step).mean(axis=1)}
        frames.append(pd.DataFrame({"time_s": t[::step], "km": round(x / 1000, 3), **records}))
    return pd.concat(frames, ignore_index=True)


def station(study, name):
    return next(each for each in study.stations if each.id == name)


def record(study, name, i=0):
    """Count, speed, occupancy and imputed share of one interval."""
    own = station(study, name)
    return own.counts[i], own.speeds[i], own.occupancy[i], own.imputed[i]
