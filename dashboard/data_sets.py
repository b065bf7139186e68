"""The data sets that ship with the page, under the names that links use."""

from ..data.bundled import simulated_corridor, simulated_hour
from ..data.study import Study

BUNDLED = {"hour": simulated_hour, "corridor": simulated_corridor}
# For the list of data sets, which names the corridor before anyone has waited for it to load.
CORRIDOR_TITLE = "Simulated corridor"


def bundled_name(study: Study) -> str | None:
    """None for a user's own study. It loads nothing: a study that is not loaded yet cannot be this one."""
    return next((name for name, load in BUNDLED.items() if load.cache_info().currsize and load() is study), None)
