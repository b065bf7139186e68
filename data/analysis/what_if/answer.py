"""The one way in to a what-if answer, whatever it starts from."""

from ....solver.simulation import RESTRICTIONS
from ....solver.simulation.changes import StretchEvent
from ...errors import InputError
from ..reconstruction import Reconstruction
from .from_replay import replay_outcome
from .from_traffic import traffic_outcome
from .outcome import Outcome
from .scenario import Scenario


def what_if(reconstruction: Reconstruction, scenario: Scenario) -> Outcome:
    """Solve ``scenario`` on the reconstruction's section, beside the baseline with the same start and no changes."""
    check_scenario(reconstruction, scenario)
    return (replay_outcome if scenario.start_from == "replay" else traffic_outcome)(reconstruction, scenario)


def check_scenario(reconstruction: Reconstruction, scenario: Scenario) -> None:
    replays = scenario.start_from == "replay"
    if scenario.start_from == "measured" and scenario.demand_scale != 1:
        raise InputError(
            "Measured traffic carries the congestion that happened, so its demand cannot be scaled. "
            "Start from the demand or the replay, or set the scale to 1."
        )
    if replays and scenario.diagram:
        raise InputError("A replay fits a diagram to each link. Leave the scenario's out, and edit the fitted values.")
    if scenario.edits and not replays:
        raise InputError('Edits are to the values that a replay fits. Set start_from to "replay", or remove them.')
    (entry, exit), frame = reconstruction.section, reconstruction.study.frame
    for number, event in enumerate(scenario.events, start=1):
        name = f"Event {number} ({event.title})"
        if not (replays or isinstance(event, RESTRICTIONS)):
            raise InputError(f'{name} needs a model of the day\'s causes. Set start_from to "replay", or remove it.')
        # A stretch may run on beyond the section, as long as a part of it lies within.
        within = event.position < exit and event.end_position > entry if isinstance(event, StretchEvent) else None
        if not (entry <= event.position <= exit if within is None else within):
            at, low, high = (f"{frame.to_own(x):g}" for x in (event.position, entry, exit))
            raise InputError(
                f"{name} is at {at} {frame.position_unit}, outside the section. "
                f"Move it to between {low} and {high} {frame.position_unit}."
            )
