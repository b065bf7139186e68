"""The changes that are tried on the corridors: each as a layout for SUMO, and as a scenario for Probewave."""

from dataclasses import replace
from typing import Any

from .corridors import CORRIDORS
from .layout import Closure, Meter, RoadLayout

Change = tuple[RoadLayout, dict[str, Any]]
AFTERMATH = 1200  # s after a blockage's end that a clearance covers, so that none of a found incident is left


def scaled(layout: RoadLayout, scale: float) -> Change:
    return replace(layout, demand_scale=scale), {"demand_scale": scale}


def cleared(layout: RoadLayout, after: int) -> Change:
    """The blockage is gone ``after`` seconds from its beginning."""
    block = layout.blockage
    assert block
    times = {"start": block.begin + after, "end": min(block.begin + block.duration + AFTERMATH, layout.duration)}
    event = {"kind": "clearance", "position": block.position, **times}
    return replace(layout, blockage=replace(block, duration=after)), {"events": [event]}


def closed(layout: RoadLayout, closure: Closure) -> Change:
    times = {"start": closure.begin, "end": closure.begin + closure.duration}
    event = {"kind": "lane_change", "position": closure.start, "end_position": closure.end, **times, "lanes": -1}
    return replace(layout, closure=closure), {"events": [event]}


def metered(layout: RoadLayout, position: float, meter: Meter) -> Change:
    ramps = tuple(replace(ramp, meter=meter) if ramp.position == position else ramp for ramp in layout.on_ramps)
    times = {"start": meter.begin, "end": meter.begin + meter.duration}
    event = {"kind": "ramp_meter", "position": position, **times, "rate": round(meter.rate / 3600, 6)}
    return replace(layout, on_ramps=ramps), {"events": [event]}


_CORRIDOR, _WIDE = CORRIDORS["simulated_corridor"], CORRIDORS["wide_corridor"]
CHANGES = {
    "simulated_corridor": {
        "clearance": cleared(_CORRIDOR, after=240),
        "more demand": scaled(_CORRIDOR, 1.08),
        "less demand": scaled(_CORRIDOR, 0.9),
        "closure": closed(_CORRIDOR, Closure(4250, 5850, begin=600, duration=600)),
        "metering": metered(_CORRIDOR, 6650, Meter(rate=700, begin=900, duration=2400)),
    },
    "wide_corridor": {
        "more demand": scaled(_WIDE, 1.08),
        "less demand": scaled(_WIDE, 0.9),
        "closure": closed(_WIDE, Closure(1650, 5350, begin=720, duration=600)),
        "metering": metered(_WIDE, 7400, Meter(rate=700, begin=900, duration=1800)),
    },
}
