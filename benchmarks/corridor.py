"""Time and memory of the estimate from stations: a real morning beside adaptive smoothing by FFT, and growth with size.

    python benchmarks/corridor.py

It needs the ``test`` extra. The morning needs ../shared/i24, and is left out without it.
"""

from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve
from timing import median_seconds, peak_bytes

from probewave.data import ReadOptions, Settings, Study, read_study, reconstruct, travel_time_table
from probewave.solver import Detector, Station

MORNING = Path(__file__).resolve().parents[2] / "shared" / "i24" / "stations_2024-07-11.csv.gz"
CELL_SECONDS = 4.0  # the cells of I-24's camera truth
CELL_METRES = 32.0


def estimate(study: Study) -> None:
    """The health check, the calibration, the surface and every travel time."""
    travel_time_table(reconstruct(study, Settings()))


def field(study: Study) -> None:
    t, x = np.arange(*study.period, CELL_SECONDS), np.arange(*study.section, CELL_METRES)
    reconstruct(study, Settings()).estimate.cells(t, x)


def smoothing_by_fft(study: Study) -> np.ndarray:
    """The published method on those cells, as two pairs of convolutions. It gives speeds alone."""
    t, x = np.arange(*study.period, CELL_SECONDS), np.arange(*study.section, CELL_METRES)
    sums = np.zeros((2, x.size, t.size))
    for station in study.stations:
        known = np.isfinite(station.speeds)
        at = (
            min(x.searchsorted(station.position), x.size - 1),
            np.minimum(t.searchsorted(station.middles[known]), t.size - 1),
        )
        sums[0][at], sums[1][at] = station.speeds[known], 1.0
    reach, width = np.ptp(study.section) / len(study.stations) / 2, 15.0
    dx, dt = CELL_METRES * np.arange(-50, 51)[:, None], CELL_SECONDS * np.arange(-100, 101)
    kernels = (np.exp(-np.abs(dx) / reach - np.abs(dt - dx / wave) / width) for wave in (70 / 3.6, -18 / 3.6))
    free, congested = (np.divide(*(fftconvolve(each, kernel, "same") + 1e-12 for each in sums)) for kernel in kernels)
    return free + (1 + np.tanh((60 - 3.6 * np.minimum(free, congested)) / 20)) / 2 * (congested - free)


def made_up_road(stations: int, hours: float) -> Study:
    """Simulated stations 500 m apart, with stop-and-go waves for half of the time."""
    rng, t = np.random.default_rng(0), np.arange(0, 3600 * hours + 1, 30.0)
    made = []
    for x in 500.0 * np.arange(stations):
        wave = t[1:] + x / 5
        speeds = np.where(wave % 7200 > 3600, 9 + 4 * np.sin(wave / 37) + 3 * np.sin(wave / 61), 30.0)
        speeds *= rng.uniform(0.95, 1.05, wave.size)
        counts = rng.poisson(30 * np.minimum(1.4, 0.45 / (1 / speeds + 1 / 5)))
        made.append(
            Station(f"{x:.0f}", x, t, counts, speeds=speeds, occupancy=np.minimum(counts / 15 / speeds, 1), lanes=3)
        )
    return Study("Simulated", (), Detector(0, t, made[0].counts), (0, made[-1].position), stations=tuple(made))


def cost(study: Study) -> tuple[float, float]:
    """Seconds, and the peak in MB."""
    return median_seconds(partial(estimate, study), 3), peak_bytes(partial(estimate, study)) / 1e6


def main() -> None:
    if MORNING.exists():
        study = read_study(None, MORNING, options=ReadOptions(lanes=("2",)))
        by_fft = median_seconds(partial(smoothing_by_fft, study), 3)
        print(f"I-24, 27 km and 4 hours. Adaptive smoothing by FFT: {by_fft:.2f} s")
        for name, work in (("estimate and travel times", estimate), ("estimate and the same cells", field)):
            seconds = median_seconds(partial(work, study), 3)
            print(f"  fused, {name}: {seconds:.2f} s, {seconds / by_fft:.2f} times that")
    small = cost(made_up_road(10, 2.4))
    print(f"10 stations, 2.4 hours: {small[0]:.2f} s, {small[1]:.0f} MB")
    for stations, hours in ((100, 2.4), (10, 24), (100, 24)):
        seconds, memory = cost(made_up_road(stations, hours))
        growth = f"{seconds / small[0]:.1f} and {memory / small[1]:.1f} times"
        print(f"{stations} stations, {hours:g} hours: {seconds:.2f} s, {memory:.0f} MB; {growth}")


if __name__ == "__main__":
    main()
