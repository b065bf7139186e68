"""What happened on the road: its bottlenecks, its delay and its travel times, on one day or several."""

from .bottleneck import Bottleneck
from .one_day import Congestion, find_congestion

__all__ = ["Bottleneck", "Congestion", "find_congestion"]
