"""The roads that are measured as in the paper: by probes and one detector."""

from .drivers import CAR, TRUCK
from .layout import Blockage, OffRamp, OnRamp, RoadLayout, SlowZone

# When each begins, and how long it lasts (s).
HOUR_STOPPAGES = {660: 90, 930: 110, 1230: 90, 1470: 120, 1800: 100, 2100: 90}
# Nobody has to merge in the hour, so calmer drivers keep its lanes even.
HOUR_LANE_CHANGING = {
    "lcSpeedGainRight": 0.4,  # No unit. Less eager to move right than left.
    "lcAssertive": 1.5,  # No unit. Accepts two thirds of the usual gap.
}


def stoppages(durations: dict[int, int], *, between: float) -> dict[int, float]:
    """Speed limits that bring traffic to a crawl, in steps so that nobody has to brake hard."""
    limits = {}
    for begin, duration in durations.items():
        limits |= {begin: 8, begin + 5: 4, begin + 10: 0.5, begin + duration: between}
    return limits


SECTIONS = {
    "simulated_hour": RoadLayout(
        name="Simulated hour",
        seed=1,
        length=5550,
        lanes=4,
        duration=3600,
        demand={0: 4800, 300: 6800, 1380: 5400, 1920: 3600},
        slow_zone=SlowZone(5600, 5750, {600: 20, 615: 13, **stoppages(HOUR_STOPPAGES, between=13), 2340: None}),
        car=CAR | HOUR_LANE_CHANGING | {"tau": 1.0, "accel": 1.1},
        truck=TRUCK | HOUR_LANE_CHANGING,
        probe_count=97,
        fix_gaps=(3, 4),
        checks=(2500, 5000),
        preset={"selection": "even", "train_count": 44, "sample_interval": 60.0, "sample_jitter": 0.5},
    ),
    "one_lane": RoadLayout(
        name="Simulated single lane",
        seed=2,
        length=3000,
        lanes=1,
        duration=2700,
        demand={0: 1200, 300: 1650, 1500: 1100},
        slow_zone=SlowZone(2700, 2900, {450: 12, 500: 6, 2000: None}),
        probe_count=160,
        checks=(1500,),
    ),
    "free_flow": RoadLayout(
        name="Simulated free flow",
        seed=3,
        length=4000,
        lanes=3,
        duration=1800,
        demand={0: 2600, 500: 3900, 1200: 3000},
        truck_share=0.1,
        probe_count=165,
        checks=(2000,),
    ),
    "incident": RoadLayout(
        name="Simulated incident",
        seed=4,
        length=3500,
        lanes=3,
        duration=2100,
        demand={0: 3500},
        blockage=Blockage(position=3000, lanes=2, begin=420, duration=480),
        probe_count=200,
        checks=(2000,),
    ),
    "ramps": RoadLayout(
        name="Simulated ramps",
        seed=5,
        length=3500,
        lanes=3,
        duration=2100,
        demand={0: 3600, 300: 5950, 1140: 3200},
        off_ramps=(OffRamp(1000, share={0: 0.12}),),
        on_ramps=(OnRamp(2600, demand={0: 500, 360: 1500, 1300: 400}),),
        probe_count=280,
        checks=(1800, 3300),
    ),
    "undercount": RoadLayout(
        name="Simulated undercounting detector",
        seed=6,
        length=3000,
        lanes=3,
        duration=2100,
        demand={0: 2600, 300: 3600, 1140: 2200},
        lane_drop=2800,
        # Road works past the drop hold back both lanes that go on, so that neither runs past the queue.
        slow_zone=SlowZone(2850, 3100, {300: 16, 315: 10, 330: 7, 1400: None}),
        detector_position=1500,
        missed_share=0.15,
        probe_count=200,
        checks=(500,),
    ),
}
