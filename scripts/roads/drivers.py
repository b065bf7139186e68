"""The usual vehicles and their drivers, as attributes of SUMO's ``vType``. A layout may override any of them."""

from collections.abc import Mapping

VehicleType = Mapping[str, str | float]

# SUMO's usual drivers seldom move right for speed, do not pass on the right and wait for long gaps, so one lane
# flows while the next queues. These settings, which have no unit, even the lanes out.
LANE_CHANGING = {
    "lcKeepRight": 0.3,  # Little urge to keep right, which would crowd that lane.
    "lcOvertakeRight": 1,  # Passing on the right is allowed.
    "lcSpeedGain": 4,  # Eager to take a faster lane.
    "lcSpeedGainRight": 1,  # As eager to the right as to the left.
    "lcSpeedGainLookahead": 5,  # Looks 5 s ahead for slower traffic.
    "lcAssertive": 4,  # Accepts a quarter of the usual gap, so that it can change lanes in a queue.
}
CAR_FOLLOWING = {
    "carFollowModel": "IDM",  # The Intelligent Driver Model, whose dense traffic forms stop-and-go waves.
    "stepping": 0.5,  # s, one update in each step of the simulation.
    "minGap": 2.3,  # m at a standstill. With a car's length, it gives a jam density of 140 veh/km in a lane.
}
CAR = {
    **CAR_FOLLOWING,
    **LANE_CHANGING,
    "length": 4.8,  # m, a mid-size car.
    "accel": 0.9,  # m/s². It is gentle enough for stop-and-go waves to grow by themselves.
    "decel": 2.5,  # m/s², comfortable braking.
    "tau": 1.1,  # s, the time gap. It gives a capacity near 2,000 veh/h in a lane.
    "speedFactor": "normc(1,0.08,0.8,1.2)",  # Desired speed over the limit. The spread makes drivers overtake.
}
TRUCK = {
    **CAR_FOLLOWING,
    **LANE_CHANGING,
    "vClass": "truck",
    "length": 12,  # m, a rigid truck.
    "accel": 0.7,  # m/s², slower than a car.
    "decel": 2.2,  # m/s², gentler than a car.
    "tau": 1.4,  # s, a longer gap than a car's.
    "speedFactor": "normc(0.84,0.03,0.75,0.9)",  # Desired speed over the limit. Trucks are governed alike.
}
