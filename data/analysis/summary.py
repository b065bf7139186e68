"""A reconstruction in brief: what to be wary of, and its numbers as plain values."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from .reconstruction import Reconstruction
from .settings import diagram_to_dict

_PARAMETER_NAMES = {"v_max": "free-flow speed", "rho_max": "jam density", "rho_crit": "critical density"}


def warnings_about(reconstruction: Reconstruction) -> list[str]:
    """What bears on the results, in the settings or the data. The most pressing comes first."""
    trains, warnings = reconstruction.split.trains, []
    if not trains.any():
        warnings.append("No probe trains, so the estimate knows nothing of congestion. Choose training probes.")
    warnings += [str(finding) for finding in reconstruction.study.report.findings if finding.warning]
    if unused := int(np.isnan(reconstruction.estimate.labels).sum()):
        warnings.append(
            f"{unused} of {trains.sum()} training probes are not used: they do not pass the detector while it counts, "
            "so they have no label."
        )
    return warnings


def doubts_about_fit(reconstruction: Reconstruction) -> list[str]:
    """Which parameters of a fitted diagram the data cannot determine, and why. Nothing where it was given."""
    reasons: dict[str, list[str]] = {}
    if reconstruction.settings.diagram is None:
        for parameter, reason in reconstruction.split.calibration.undetermined.items():
            reasons.setdefault(reason, []).append(_PARAMETER_NAMES[parameter])
    return [f"{' and '.join(names).capitalize()}: not determined. {reason}" for reason, names in reasons.items()]


def absent_probes(reconstruction: Reconstruction) -> str:
    """A sentence on the study's probes that take no part, if there are any."""
    present = {track.id for track in reconstruction.probes.tracks}
    count = sum(track.id not in present for track in reconstruction.study.probes)
    total = len(reconstruction.study.probes)
    return f"{count:,} of the {total:,} probes take no part: they are not in the section during the period." * bool(
        count
    )


def summarise(reconstruction: Reconstruction) -> dict[str, Any]:
    """As JSON values, in which an unknown number is None."""
    study, scores, split = reconstruction.study, reconstruction.scores, reconstruction.split
    fitted = reconstruction.settings.diagram is None

    def errors(name: str) -> dict[str, Any]:
        found = getattr(scores, name)
        return {"scored": found.count, "bias_s": found.bias, "mae_s": found.mae, "mape_percent": found.mape}

    summary = {
        "study": study.title,
        "simulated": study.simulated,
        "flow_assumed": study.detector.assumed,
        "method": reconstruction.settings.method,
        "section": [round(study.frame.to_own(x), 6) for x in reconstruction.section],
        "position_unit": study.frame.position_unit,
        "period_s": list(reconstruction.period),
        "diagram": diagram_to_dict(reconstruction.diagram),
        "diagram_fitted": fitted,
        "undetermined": dict(split.calibration.undetermined) if fitted else {},
        "vehicles": reconstruction.counted_labels[1] - reconstruction.counted_labels[0],
        "probes": len(split.probes.tracks),
        "training": {"probes": int(split.trains.sum()), **errors("training")},
        "held_out": {"probes": int((~split.trains).sum()), **errors("held_out")},
        "notes": [*doubts_about_fit(reconstruction), *filter(None, [absent_probes(reconstruction)])],
        "warnings": warnings_about(reconstruction),
        "data_report": asdict(study.report),
    }
    return _plain(summary)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    if isinstance(value, np.generic):
        return _plain(value.item())
    return None if isinstance(value, float) and not math.isfinite(value) else value
