"""The simulated roads that ship with Probewave: an hour measured as in the paper, and a corridor with stations."""

from functools import cache
from pathlib import Path

from ..study import Study
from .road_file import load_road

__all__ = ["load_road", "simulated_corridor", "simulated_hour"]


@cache
def simulated_hour() -> Study:
    """The bundled hour of simulated traffic. Every caller shares one read-only study.

    The road is a straight four-lane freeway with no ramps, simulated with SUMO's Intelligent Driver Model. Drivers want
    different speeds, and 5% of the vehicles are trucks. The section runs from 0 to 5,550 m.

    Drivers move to a faster lane on either side, about twice a trip, so the lanes jam nearly together. Among vehicles
    that enter in the same 30 s and take over 300 s on average, travel time has a mean absolute deviation of 5% of its
    mean.

    Demand is 4,800 veh/h until minute 5, then 6,800 until minute 23, 5,400 until minute 32 and 3,600 from then on. At
    the peak, about 6,500 veh/h pass the entry.

    The bottleneck lies just past the exit, from 5,600 to 5,750 m. From minute 10 to minute 39 its speed limit is 13
    m/s, and six times it all but stops traffic for 90 to 120 s. It passes about 4,600 veh/h on average in that period.
    Each stoppage sends a stop-and-go wave upstream: the waves' start is imposed, and their course is the drivers'
    doing. They travel at about 4 m/s for up to 3.6 km. None reaches the entry, and the road is clear by minute 50.

    The detector is at the entry, and two more for checking are at 2,500 and 5,000 m. The 97 probes have a fix every 3
    or 4 s with 3 m of noise. The truth holds each vehicle's position every 2 s, from 150 m before the entry to 150 m
    past the exit. Its tracks are whole, so those of vehicles on the road at either end of the hour reach beyond the
    hour.
    """
    return load_road(Path(__file__).with_name("simulated_hour.npz"))


@cache
def simulated_corridor() -> Study:
    """The bundled corridor of simulated traffic, with stations and ramps. Every caller shares one read-only study.

    The road is a three-lane freeway from 0 to 8,000 m over 90 minutes, simulated with SUMO's Intelligent Driver Model.
    The speed limit is 32 m/s, and 5% of the vehicles are trucks. Demand at the entry rises from 3,700 to 5,250 veh/h by
    minute 10, and is back under 4,000 from minute 39.

    Off-ramps leave at 1,350 and 6,100 m, and on-ramps join at 2,150 and 6,650 m. Each has a lane of its own beside the
    mainline for 250 m, and carries about 400 to 1,100 veh/h, unless the incident starves it.

    The recurring bottleneck is the merge from 6,650 to 6,900 m. A queue with stop-and-go waves forms there by itself at
    minute 24, reaches back past the off-ramp to about 5,400 m, and is gone by minute 54. It discharges about 5,100
    veh/h.

    The incident blocks two lanes at 4,250 m from minute 61 to minute 71, and about 900 veh/h get by. Its queue
    reaches back past the on-ramp to about 1,800 m, and is gone by minute 82. The traffic that it releases queues
    briefly before the off-ramp at 6,100 m, from minute 80 to minute 86.

    There are 17 mainline stations, 390 to 640 m apart, and one station on each ramp. Their 30 s records come from
    SUMO's induction loops, and have no faults. Each lane reports its time-mean speed, as real loops do, so a station
    overstates the speed of stop-and-go traffic. The detector is the count of the station at the entry.

    The 85 probes, about 1% of the vehicles, have a fix every 1 to 3 s with 3 m of noise. The truth holds each vehicle's
    position every 2 s, from its on-ramp or 150 m before the entry, to its off-ramp or 150 m past the exit. A ramp
    counts as mainline where the two overlap, which is within 50 m of the ramp's position. The preset uses no probes,
    and holds out every fourth station.
    """
    return load_road(Path(__file__).with_name("simulated_corridor.npz"))
