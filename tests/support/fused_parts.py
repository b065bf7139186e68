"""Each part of fused, as a patch that takes it out, for the tests and the ablation benchmark."""

from unittest.mock import patch

import numpy as np

from probewave.solver.estimation.methods.fused import (
    families,
    fusion,
    probe_correction,
    probe_mixture,
    probe_samples,
    sampling_gaps,
    station_bias,
)
from probewave.solver.estimation.stations import corridor, speed_field, timing


def without_family(kind):
    """The first family takes its place, so that the others keep theirs."""
    return patch.object(
        probe_mixture, "FAMILIES", [families.InPlace if f is kind else f for f in probe_mixture.FAMILIES]
    )


PROBE_RULES = {
    "Along the waves": without_family(families.ProbeWaves),
    "The detector's waves": without_family(families.DetectorWaves),
    "A queue serves by count": patch.object(families.InPlace, "_evened", lambda self, durations, late: durations),
    "The starting weights": patch.object(probe_mixture, "prior_weights", lambda *given: np.ones(18)),
    "A clear probe bounds its neighbours": patch.object(probe_mixture, "CLEAR", 0),
    "A second mixture for the shape": patch.object(probe_mixture.ProbeMixture, "shape", lambda self: self.trips),
    "Delay between fixes follows the neighbours": patch.object(sampling_gaps, "ROUNDS", 0),
}
STATION_RULES = {
    "Speed from occupancy": patch.object(corridor, "space_mean_speeds", lambda station, v_free: station.speeds),
    "Clocks and places": patch.object(timing, "LEAST_OFFSET", 1e6),
    "Noisy stations weigh less": patch.object(speed_field, "FEWEST_CONGESTED", np.inf),
    "The free wave": patch.object(speed_field.SpeedField, "_adaptive", lambda self, congested, free: congested),
}
JOINING_RULES = {
    "The stations' steady bias": patch.object(station_bias, "BIAS_PRIOR", 1e9),
    "The probes' waves": patch.object(probe_correction, "NOISES", np.full(9, 1e9)),
    "Paths between fixes follow the stations": patch.object(probe_samples, "PATH_ROUNDS", 0),
    "Missed delay": patch.object(fusion, "MISSED_PRIOR", 1e9),
    "The probes' own share": patch.object(fusion, "station_share", lambda *given: 1.0),
    "Probes move a trip only so far": patch.object(fusion, "LEADING_SHARE", 1.0),
    "Driving again": patch.object(fusion, "RETIMING_ROUNDS", 0),
}
