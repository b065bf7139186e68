"""How each method's time and memory grow with the probes, the period and the points, and what a whole day costs.

    python benchmarks/scaling.py

The traffic is model-made. Memory is the peak of Python's and NumPy's allocations.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from timing import median_seconds, peak_bytes

from probewave.data.analysis.reconstruction import reconstruct
from probewave.data.analysis.scores import score
from probewave.data.analysis.settings import Settings
from probewave.data.bundled import simulated_hour
from probewave.data.study import Study
from probewave.solver import PAPER_DIAGRAM, Condition, Detector, Track, solve
from probewave.solver.estimation.calibration import calibrate
from probewave.solver.estimation.methods import METHODS

FLOW, FIX_INTERVAL = 5000 / 3600, 10.0
Work = Callable[[], object]


def model_study(hours: float, length: float, probe_count: int) -> Study:
    """Steady demand, and a bottleneck near the exit that closes for three minutes in every twenty."""
    edges = np.arange(0, hours * 3600 + 1, 30.0)
    inflow = Condition.from_flows(edges, FLOW, x=0)
    free = solve(PAPER_DIAGRAM, [inflow])
    starts, place = np.arange(900, edges[-1], 1200.0), 0.9 * length
    closures = [
        Condition.from_flows([start, start + 180], 0.3, x=place, n=first)
        for start, first in zip(starts, free.label(starts, place), strict=True)
    ]
    solution, detector = solve(PAPER_DIAGRAM, [inflow, *closures]), Detector(0, edges, FLOW * np.diff(edges))
    labels = np.sort(np.random.default_rng(0).uniform(0, detector.cumulative[-1], probe_count))
    t = detector.passing_time(labels)[:, None] + 1e-6 + np.arange(0, length / PAPER_DIAGRAM.v_max + 240, FIX_INTERVAL)
    x = np.maximum.accumulate(solution.position(t, labels[:, None]), axis=1)
    x[:, 0] = 0
    probes = tuple(Track(str(i), t[i], x[i]) for i in range(probe_count))
    return Study("Model-made road", probes, detector, (0.0, length), simulated=True)


def all_travel_times(study: Study, method: str) -> object:
    result = reconstruct(study, Settings(method=method, detector_condition=True))
    return result.estimate.travel_time(np.arange(study.detector.cumulative[-1]), study.section)


def scattered_states(study: Study, settings: Settings, count: int) -> Work:
    rng, surface = np.random.default_rng(0), reconstruct(study, settings).surface
    n = rng.uniform(0, study.detector.cumulative[-1], count)
    return partial(surface.state, study.detector.passing_time(n) + rng.uniform(0, 200, count), n)


def growth(small: Work, large: Work) -> str:
    return f"{median_seconds(large, 5) / median_seconds(small, 5):.1f} / {peak_bytes(large) / peak_bytes(small):.1f}"


def milliseconds(work: Work) -> str:
    return f"{1000 * median_seconds(work):.1f}"


def bundled_row(method: str) -> list[str]:
    study = simulated_hour()
    settings = replace(Settings.from_dict(study.preset), method=method)
    result = reconstruct(study, settings)
    split, run = result.split, METHODS[method].run
    n, x = np.linspace(*result.estimate.label_range, 600)[:, None], np.linspace(*study.section, 200)
    return [
        milliseconds(lambda: calibrate(split.observations)),
        milliseconds(lambda: score(split, run(split.observations, result.diagram, False))),
        milliseconds(lambda: result.surface.crossing_time(n, x)),
        milliseconds(scattered_states(study, settings, 80_000)),
    ]


def scaling_row(method: str, base: Study, denser: Study, longer: Study, day: Study) -> list[str]:
    settings, whole_day = Settings(method=method, detector_condition=True), partial(all_travel_times, day, method)
    return [
        *(
            growth(partial(all_travel_times, base, method), partial(all_travel_times, s, method))
            for s in (denser, longer)
        ),
        growth(scattered_states(base, settings, 100_000), scattered_states(base, settings, 1_000_000)),
        f"{median_seconds(whole_day, 3):.2f} s, {peak_bytes(whole_day) / 1e6:.0f} MB",
    ]


def print_table(headings: list[str], row: Callable[[str], list[str]]) -> None:
    print("| Method |", " | ".join(headings), "|\n|---" + "|---:" * len(headings) + "|")
    for method in METHODS:
        print(f"| `{method}` |", " | ".join(row(method)), "|", flush=True)
    print()


def main() -> None:
    print("Milliseconds on the simulated hour, with 44 probes and a fix every 30 to 90 s:\n")
    print_table(["Calibration", "Run and score", "600 x 200 crossing times", "80,000 scattered states"], bundled_row)
    print("Growth in time / memory from 100 probes in 1 hour on 5 km; a day is 120,000 vehicles and 3,000 probes:\n")
    studies = model_study(1, 5000, 100), model_study(1, 5000, 1000), model_study(10, 5000, 1000)
    day = model_study(24, 20_000, 3000)
    headings = ["10 x probes", "10 x period and probes", "10 x points", "A day on 20 km"]
    print_table(headings, lambda method: scaling_row(method, *studies, day))


if __name__ == "__main__":
    main()
