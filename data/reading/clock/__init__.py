"""One clock for all the files of a study."""

from .periods import ONE_DAY_AT_MOST, Clock

__all__ = ["ONE_DAY_AT_MOST", "Clock"]
