"""Regenerate the tables of docs/accuracy.md, each between its pair of marker comments.

    python benchmarks/accuracy.py [TABLE ...]

It needs the ``test`` extra, and the US-101 data in ../shared/us101.
"""

import argparse
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from pathlib import Path

from probewave.data.analysis.reconstruction import reconstruct
from probewave.data.analysis.settings import Settings
from probewave.data.analysis.sweeps import plan_sweep, run_sweep, sweep_curves
from probewave.data.study import Study
from probewave.solver import PAPER_DIAGRAM, TriangularDiagram
from probewave.solver.estimation.methods import METHODS

PROJECT = Path(__file__).resolve().parents[1]
sys.path.append(str(PROJECT / "tests"))

from support import accuracy, traffic  # noqa: E402

SEEDS = range(300, 310)
SHARES, FIXES = (0.0088, 0.02, 0.05), {0: "all", 60: "30–90 s"}
HEADINGS = [f"`{method}`" for method in METHODS]
Rows = Iterator[Sequence[str]]


def compared(study: Study, splits: list[Settings]) -> list[str]:
    """Each method's error with the least in bold, and that of fused over the better baseline's."""
    errors = {method: accuracy.mean_mape(found) for method, found in accuracy.results(study, splits, METHODS).items()}
    cells = [f"**{error:.1f}**" if error == min(errors.values()) else f"{error:.1f}" for error in errors.values()]
    return [*cells, f"{errors['fused'] / min(errors['smoothing'], errors['interpolation']):.2f}"]


def us101() -> Rows:
    yield ["Training probes", *HEADINGS, "Ratio"]
    for k in (3, 6, 12):
        yield [f"1 in {k}", *compared(accuracy.us101(), accuracy.us101_splits(k))]


def fields() -> Rows:
    yield ["Method", "Density (%)", "Flow (%)", "Speed (km/h)"]
    for method in METHODS:
        yield [f"`{method}`", *(f"{error:.1f}" for error in accuracy.us101_field_errors(method, (0, 500)).values())]


def simulated() -> Rows:
    yield ["Road", "Share", "Fixes", *HEADINGS, "Ratio"]
    for study in map(accuracy.simulated, accuracy.SIMULATED):
        for share in SHARES:
            for interval, fixes in FIXES.items():
                splits = accuracy.random_splits(study, share, interval, SEEDS)
                yield [study.title, f"{100 * share:g}%", fixes, *compared(study, splits)]


def bands() -> Rows:
    sets = [(accuracy.us101(), [split for k in (3, 6, 12) for split in accuracy.us101_splits(k)])]
    for study in map(accuracy.simulated, accuracy.SIMULATED):
        groups = (
            accuracy.random_splits(study, share, interval, SEEDS[:3]) for share in SHARES[:2] for interval in FIXES
        )
        sets.append((study, [split for group in groups for split in group]))
    yield ["Set", *HEADINGS]
    pooled = {method: accuracy.Coverage() for method in METHODS}
    for study, splits in sets:
        own = {method: accuracy.Coverage() for method in METHODS}
        for method, found in accuracy.results(study, splits, METHODS).items():
            for result in found:
                own[method].add(result)
                pooled[method].add(result)
        yield [study.title if study.simulated else "US-101", *map(covered, own.values())]
    yield ["**Pooled**", *map(covered, pooled.values())]


def covered(coverage: accuracy.Coverage) -> str:
    return f"{100 * coverage.travel_time / coverage.scored:.0f} / {100 * coverage.mid_section / coverage.scored:.0f}"


def calibration() -> Rows:
    diagrams = [traffic.ONE_LANE, PAPER_DIAGRAM, TriangularDiagram(33, 0.8, 0.11), TriangularDiagram(17, 0.3, 0.07)]
    probes = {"120, all fixes": (120, 0), "25, all fixes": (25, 0), "44, fixes 30–90 s apart": (44, 60)}
    yield ["Traffic", "Probes", "`v_max`", "`rho_max`", "`rho_crit`"]
    for kind in ("incidents", "waves", "jammed", "free"):
        for name, (count, interval) in probes.items():
            errors: dict[str, list[float]] = {"v_max": [], "rho_max": [], "rho_crit": []}
            settings = Settings(selection="random", train_count=count, sample_interval=interval, sample_jitter=0.5)
            for seed, diagram in zip(SEEDS, diagrams, strict=False):
                fit = reconstruct(traffic.model_road(diagram, kind=kind, seed=seed), settings).split.calibration
                for parameter, fitted, true in zip(errors, astuple(fit.diagram), astuple(diagram), strict=True):
                    if parameter not in fit.undetermined:
                        errors[parameter].append(100 * abs(fitted / true - 1))
            yield [kind, name, *(f"{max(found):.1f} ({len(found)})" if found else "none" for found in errors.values())]


def swept(axis: str, values: Sequence[float], headings: Sequence[str]) -> Rows:
    yield ["Road", "Method", *headings]
    for study in map(accuracy.simulated, accuracy.SIMULATED):
        (settings,) = accuracy.random_splits(study, SHARES[0], 60, SEEDS[:1])
        sweep = plan_sweep(study, settings, axis, values=values, methods=["lax-hopf", "fused"], seeds=len(SEEDS))
        for curve in sweep_curves(run_sweep(sweep)):
            spans = zip(curve.mean, curve.low, curve.high, strict=True)
            yield [
                study.title,
                f"`{curve.method}`",
                *(f"{mean:.1f} ({low:.0f}–{high:.0f})" for mean, low, high in spans),
            ]


def shares() -> Rows:
    values = (0.005, 0.0088, 0.03, 0.1)
    return swept("probe_share", values, [f"{100 * value:g}%" for value in values])


def intervals() -> Rows:
    return swept("sample_interval", (0, 30, 60, 120), ["All fixes", "30 s", "60 s", "120 s"])


TABLES = {table.__name__: table for table in (us101, fields, simulated, bands, calibration, shares, intervals)}


def markdown(rows: Rows) -> str:
    head, *body = rows
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *body))


def main() -> None:
    parser = argparse.ArgumentParser(description="Regenerate the tables of docs/accuracy.md.")
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of: {', '.join(TABLES)}")
    names, page = parser.parse_args().tables or list(TABLES), PROJECT / "docs" / "accuracy.md"
    if unknown := [name for name in names if name not in TABLES]:
        parser.error(f"There is no table {unknown[0]!r}. Choose from {', '.join(TABLES)}.")
    if {"us101", "fields", "bands"} & set(names) and not (PROJECT.parent / "shared" / "us101").is_dir():
        parser.error("The tables us101, fields and bands need ../shared/us101. Add it, or name the other tables.")
    for name in names:
        table = markdown(TABLES[name]())
        marked = re.compile(f"(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)", re.DOTALL)
        text, found = marked.subn(table, page.read_text(encoding="utf-8"))
        if found != 1:
            sys.exit(f"{page.name} needs one pair of markers <!-- {name} --> and <!-- /{name} -->.")
        page.write_text(text, encoding="utf-8")
        print(table, flush=True)


if __name__ == "__main__":
    main()
