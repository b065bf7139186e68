"""The summary of a reconstruction, for a terminal."""

from collections.abc import Iterator
from typing import Any

MOST_NAMED = 6  # stations in one line


def summary_text(summary: dict[str, Any]) -> str:
    parameters = dict(summary["diagram"])
    kind = parameters.pop("kind")
    numbers = ", ".join(
        f"{name} {value:.4g} {'m/s' if name == 'v_max' else 'veh/m'}" for name, value in parameters.items()
    )
    (entry, exit), vehicles = summary["section"], "assumed" if summary["flow_assumed"] else "counted"
    lines = [
        f"{summary['study']}: {entry:g} to {exit:g} {summary['position_unit']}, "
        f"{summary['vehicles']:,.0f} vehicles {vehicles}, {summary['probes']:,} probes",
        f"Method: {summary['method']}",
        f"Diagram: {kind}, {'fitted' if summary['diagram_fitted'] else 'given'}: {numbers}",
        *[
            _errors("Training", summary["training"], "none scored"),
            _errors("Held out", summary["held_out"], "none scored; hold some out with --train-every K"),
        ]
        * bool(summary["probes"]),
        *_stations(summary["stations"]),
        *map(_account, summary["data_report"]["accounts"]),
        *(f"Note: {f['seen']} {f['action']}" for f in summary["data_report"]["findings"] if not f["warning"]),
        *(f"Note: {note}" for note in summary["notes"]),
        *(f"Warning: {warning}" for warning in summary["warnings"]),
    ]
    # Names come from files, and must not be able to steer the terminal.
    return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)


def _errors(name: str, group: dict[str, Any], otherwise: str) -> str:
    if not group["scored"]:
        return f"{name}: {group['probes']:,} probes, {otherwise}"
    return (
        f"{name}: {group['probes']:,} probes, {group['scored']:,} scored: "
        f"travel-time MAPE {group['mape_percent']:.1f}%, MAE {group['mae_s']:.1f} s, bias {group['bias_s']:+.1f} s"
    )


def _stations(stations: dict[str, Any]) -> Iterator[str]:
    if stations["training"] + stations["held_out"] > 1:
        errors = [f"speed MAE {3.6 * mae:.1f} km/h" for mae in [stations["speed_mae_m_s"]] if mae is not None]
        errors += [f"flow error {error:.1f}%" for error in [stations["flow_error_percent"]] if error is not None]
        scored = (
            f"{stations['scored']:,} scored: {', '.join(errors)}" if errors else "none scored; try --hold-out-every N"
        )
        yield f"Stations: {stations['training']:,} train, {stations['held_out']:,} held out, {scored}"
    if ramps := stations["ramps"]:
        inferred = sum(ramp["inferred"] for ramp in ramps)
        yield f"Ramps: {len(ramps) - inferred:,} counted, {inferred:,} inferred from the counts (--ramps lists them)"
    for kind in dict.fromkeys(fault["kind"] for fault in stations["faults"]):
        named = [f["station"] + " (kept)" * (not f["corrected"]) for f in stations["faults"] if f["kind"] == kind]
        more = f" and {len(named) - MOST_NAMED} more" * (len(named) > MOST_NAMED)
        yield f"Station health, {kind}: {', '.join(named[:MOST_NAMED])}{more}"
    if stations["faults"]:
        yield "Those not kept are corrected or left out. --json has the details, and --overrule reverses a finding."


def _account(account: dict[str, Any]) -> str:
    others = [f", {rows:,} {fate} ({why})" for fate in ("merged", "dropped") for why, rows in account[fate].items()]
    return f"{account['source']}: {account['total']:,} rows, {account['used']:,} used{''.join(others)}"
