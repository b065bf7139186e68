"""Stations and ramps as tables, in SI units and on the input's own clock and positions."""

import numpy as np
import pandas as pd

from ..analysis.reconstruction import Reconstruction
from ..analysis.station_scores import StationScores
from ..study import Study

_STATION_COLUMNS = "station", "position_m", "role", "speed_bias_m_s", "speed_mae_m_s", "flow_error_percent", "faults"
_RAMP_COLUMNS = "ramp", "source", "from_position_m", "to_position_m", "time_s", "duration_s", "net_flow_veh_s"


def record_table(study: Study) -> pd.DataFrame:
    """A row for each record of each station, as a count table. It reads back alike if positions rise."""
    tables = [
        pd.DataFrame(
            {
                "time_s": station.t[:-1],
                "station": station.id,
                "kind": station.kind,
                "position_m": station.position * study.frame.direction,
                "lanes": station.lanes,
                "count": station.counts,
                "speed_m_s": station.speeds,
                "occupancy": station.occupancy,
            }
        )
        for station in study.stations
    ]
    return pd.concat(tables, ignore_index=True).round(4)


def station_table(reconstruction: Reconstruction) -> pd.DataFrame:
    """A row for each mainline station, with its role, the estimate's errors there, and its faults."""
    held_out, rows = {station.id for station in reconstruction.stations.held_out}, []
    for comparison in reconstruction.compare_stations():
        station, scores = comparison.station, StationScores.of([comparison])
        faults = "; ".join(
            fault.kind + " (not corrected)" * (not fault.corrected)
            for fault in reconstruction.faults
            if fault.station == station.id
        )
        place, role = (
            station.position * reconstruction.study.frame.direction,
            ("training", "held out")[station.id in held_out],
        )
        rows.append((station.id, place, role, scores.speed_bias, scores.speed_mae, scores.flow_error, faults))
    return pd.DataFrame(rows, columns=list(_STATION_COLUMNS)).round(3)


def ramp_table(reconstruction: Reconstruction) -> pd.DataFrame:
    """A row for each ramp and 15 minutes. Its ``source`` is "counted" or "inferred". Flow that leaves is negative."""
    direction = reconstruction.study.frame.direction
    rows = [
        (ramp.name, "inferred" if ramp.inferred else "counted", *(direction * x for x in ramp.stretch), *period)
        for ramp in reconstruction.ramps
        for period in zip(ramp.t[:-1], np.diff(ramp.t), ramp.flow, strict=True)
    ]
    return pd.DataFrame(rows, columns=list(_RAMP_COLUMNS)).round(6)
