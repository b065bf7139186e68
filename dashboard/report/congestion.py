"""Congestion in words and tables, as HTML that the page and the report share."""

from collections.abc import Callable

import numpy as np

from ...data.analysis.congestion import Bottleneck, Congestion, RecurringBottleneck, Reliability
from ..components.readout import heading, html_table, paragraph
from ..views.congestion import MINUTE
from ..views.look import FLOW, Look, amount, clock_text

# Of the section and period. With less known than this, the totals say what they leave out.
WHOLLY_KNOWN = 0.995


def congestion_numbers(congestion: Congestion, look: Look) -> list[tuple[str, str]]:
    distance = ("veh·km", 1.0) if look.units == "metric" else ("veh·mi", 1000 * look.speed.factor / 3600)
    slowest = np.nanmax(congestion.travel_times, initial=0.0) or np.nan
    return [
        ("delay", hours(congestion.delay)),
        ("time spent", hours(congestion.vehicle_hours)),
        ("distance driven", amount(congestion.vehicle_kilometres * distance[1], distance[0])),
        ("slowest trip", amount(slowest / MINUTE, "min", 1)),
    ]


def hours(vehicle_hours: float, unit: str = "veh·h") -> str:
    return amount(vehicle_hours, unit, int(abs(vehicle_hours) < 100))


def bottleneck_list(
    congestion: Congestion, look: Look, buttons: Callable[[int, str], tuple[str, str]] | None = None
) -> str:
    """Given a bottleneck's index and place, ``buttons`` gives the one that shows it and the one that clears it."""
    rows = []
    for index, each in enumerate(congestion.bottlenecks):
        place, *clear = buttons(index, _place(each, look)) if buttons else [_place(each, look)]
        bound = "≥ " * each.cut_off
        row = [
            str(index + 1),
            place,
            bound + hours(each.delay, ""),
            *clear,
            f"{short_time(each.start, look)}–{short_time(each.end, look)}",
            bound + amount(each.longest_queue * look.place.factor, "", int(look.long_road)),
            amount(round(each.discharge_flow * FLOW.factor, -1)),
        ]
        rows.append(row)
    active = "Active" if look.time_axis.clock else "Active (s)"
    details = active, f"Longest queue ({look.place.name})", "Discharge (veh/h)"
    table = html_table(["#", "Head at", "Delay (veh·h)", *["What if"] * bool(buttons), *details], rows)
    return (
        heading("Bottlenecks, by the delay that they cause")
        + (table if rows else paragraph("None was found: the head of no queue stands still in this section."))
        + paragraph(" ".join(_remarks(congestion)), "help")
    )


def _remarks(congestion: Congestion) -> list[str]:
    found, remarks = congestion.bottlenecks, []
    if found:
        remarks.append(f"A further {hours(congestion.other_delay)} is lost outside these queues.")
        remarks.append("Clearing one can save far more or far less than the delay in its own queue.")
    if any(each.cut_off for each in found):
        remarks.append("≥ marks a queue that reaches the entry or an end of the period.")
    if any(each.beyond_exit for each in found):
        remarks.append("A queue from beyond the exit has a cause that the data do not show.")
    if congestion.known_share < WHOLLY_KNOWN:
        unknown = amount(100 * (1 - congestion.known_share), "%")
        remarks.append(f"The totals leave out the {unknown} of the road and period that is unknown.")
    return remarks


def recurrence_list(reliability: Reliability, look: Look) -> str:
    days = len(reliability.days)
    rows = [
        (
            _place(each, look),
            f"{len(each.days)} of {days}" + " · recurs" * each.recurs,
            "–".join(clock_text(t, with_seconds=False) for t in (each.start, each.end)),
            hours(each.delay, ""),
        )
        for each in reliability.bottlenecks
    ]
    table = html_table(("Head at", "Days active", "Usually active", "Mean delay (veh·h a day)"), rows, words=(0, 1, 2))
    titles = "; ".join(day.reconstruction.study.title for day in reliability.days)
    section, speed = " to ".join(map(look.place_text, reliability.section)), reliability.days[0].reference_speed
    return (
        heading(f"Bottlenecks over {days} days")
        + paragraph(reliability.note, "warning")
        + (table if rows else paragraph("None was found on any of the days."))
        + paragraph(f"Days: {titles}. Trips run from {section}. Delay is against {amount(speed, look.speed)}.", "help")
    )


def short_time(t: float, look: Look) -> str:
    """To the minute on a clock, and otherwise in seconds with no unit."""
    return clock_text(t - look.midnight, with_seconds=False) if look.time_axis.clock else f"{t:.0f}"


def _place(bottleneck: Bottleneck | RecurringBottleneck, look: Look) -> str:
    if bottleneck.beyond_exit:
        return "beyond the exit"
    # A cell is 100 m long, so a second decimal of a kilometre would say too much.
    return f"{bottleneck.position * look.place.factor * look.direction + 0.0:.{look.long_road:d}f} {look.place.name}"
