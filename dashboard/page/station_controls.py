"""The sidebar's stations: how many are used, and how often one is held out."""

from ..app.state import State
from ..components.fields import Fields, group
from ..components.readout import heading

# One station in so many, at the slider's far end. Rarer ones would be too few to score by.
RAREST_HOLD_OUT = 10
# Stations. The first and the last always train, so with fewer there is none to hold out.
FEWEST_TO_HOLD_OUT = 3


def station_controls(fields: Fields, state: State) -> str:
    total = sum(station.kind == "mainline" for station in state.study.stations)
    if total <= 1:
        return ""
    settings, split = state.settings, state.reconstruction.stations
    used = fields.slider(
        "Stations used",
        min(settings.station_count or total, total),
        (1, total),
        lambda count: state.change(station_count=int(count) if count < total else None),
        help=f"Of {total}, spread evenly. The others are held out.",
    )
    if total < FEWEST_TO_HOLD_OUT:
        return group("stations", heading("Stations"), used)
    held_out = fields.slider(
        "Hold out one station in",
        settings.hold_out_every or 1,
        (1, max(min(RAREST_HOLD_OUT, total - 1), settings.hold_out_every)),
        lambda every: state.change(hold_out_every=int(every) if every >= 2 else 0),
        help=f"Of those used. In all, {len(split.training)} train and {len(split.held_out)} only score.",
        lowest="none",
    )
    return group("stations", heading("Stations"), used, held_out)
