"""The roads that are measured by stations, with ramps between them and few probes."""

from .drivers import CAR, TRUCK
from .layout import Blockage, OffRamp, OnRamp, RoadLayout

# Other drivers than on every other road, so that a method cannot carry their wave speed or length over.
KRAUSS = {
    "carFollowModel": "Krauss",
    "sigma": 0.5,  # From 0 to 1, how much drivers dawdle. This is SUMO's default.
    "minGap": 2.5,  # m at a standstill, SUMO's default.
    "decel": 4.0,  # m/s². This model plans for its hardest braking, not for a comfortable one.
}
STATIONS_ALONE = {"method": "fused", "selection": "even", "train_count": 0, "hold_out_every": 4}


def by_minute(values: dict[int, float]) -> dict[int, float]:
    """A schedule from one whose times are in minutes."""
    return {60 * minute: value for minute, value in values.items()}


CORRIDORS = {
    "simulated_corridor": RoadLayout(
        name="Simulated corridor",
        seed=7,
        length=8000,
        lanes=3,
        duration=5400,
        warm_up=420,
        # Brisker than the usual drivers, whose queues discharge a fifth below capacity, more than real ones do.
        car=CAR | {"tau": 1.3, "accel": 1.4},
        demand=by_minute({0: 3700, 5: 4400, 10: 5250, 34: 4400, 39: 3500, 56: 3700, 70: 3200}),
        off_ramps=(
            OffRamp(1350, share=by_minute({0: 0.14, 15: 0.15, 40: 0.2, 65: 0.15})),
            OffRamp(6100, share=by_minute({0: 0.16, 8: 0.1, 38: 0.18, 60: 0.17})),
        ),
        on_ramps=(
            OnRamp(2150, demand=by_minute({0: 500, 10: 700, 20: 850, 38: 600, 60: 700, 75: 500})),
            OnRamp(6650, demand=by_minute({0: 550, 8: 850, 13: 1050, 42: 750, 50: 550})),
        ),
        blockage=Blockage(position=4250, lanes=2, begin=3660, duration=600),
        stations=(0, 460, 1010, 1540, 1980, 2560, 3020, 3490, 4060, 4530, 4920, 5330, 5790, 6420, 7060, 7510, 8000),
        probe_count=85,
        preset=STATIONS_ALONE,
    ),
    # Both merges break down. The one at 7,400 m queues back to the off-ramp from minute 22 to minute 46, and the one
    # at 1,400 m queues for up to 700 m from minute 16 to minute 32. Waves run back at about 7 m/s.
    "wide_corridor": RoadLayout(
        name="Simulated wide corridor",
        seed=8,
        length=9000,
        lanes=4,
        duration=3600,
        warm_up=480,
        speed_limit=28.0,
        car=CAR | KRAUSS | {"length": 5.2, "accel": 1.8, "tau": 1.2},
        truck=TRUCK | KRAUSS | {"length": 16.5, "accel": 1.0, "tau": 1.5},
        truck_share=0.14,
        demand=by_minute({0: 4200, 5: 5400, 10: 6300, 30: 5000, 38: 3600}),
        on_ramps=(
            OnRamp(1400, demand=by_minute({0: 450, 12: 750, 35: 550})),
            OnRamp(7400, demand=by_minute({0: 500, 12: 1050, 40: 550})),
        ),
        off_ramps=(OffRamp(5600, share=by_minute({0: 0.14, 8: 0.08, 38: 0.2})),),
        stations=(0, 930, 2040, 3110, 3980, 5060, 6050, 7010, 8120, 9000),
        count_interval=60,
        probe_count=70,
        preset=STATIONS_ALONE,
    ),
}
