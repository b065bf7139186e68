"""The cumulative count N(t, x), found directly: by Newell's formulas where they apply, and else piece by piece."""

from .cumulative_count import CumulativeCount

__all__ = ["CumulativeCount"]
