"""Stations are held out to score an estimate. An answer that is to be quoted should use them all."""

from ..app.state import State
from ..components.fields import Fields, group
from ..components.readout import paragraph
from ..report.headline import counted


def held_out_advice(fields: Fields, state: State) -> str:
    if not (count := len(state.reconstruction.stations.held_out)):
        return ""
    advice = f"This leaves out {counted(count, 'held-out station')}, which can change the answer a great deal."
    use_all = fields.button("Use all stations", lambda: state.change(station_count=None, hold_out_every=0))
    return group("held out", paragraph(advice, "warning"), use_all, kind="row centred")
