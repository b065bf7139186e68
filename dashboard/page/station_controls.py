"""The sidebar's stations: how many are used, and how often one is held out."""

from ..app.state import State
from ..components import widgets
from ..components.readout import Readout, heading
from ..components.slider import Slider

# One station in so many, at the slider's far end. Rarer ones would be too few to score by.
RAREST_HOLD_OUT = 10
# Stations. The first and the last always train, so with fewer there is none to hold out.
FEWEST_TO_HOLD_OUT = 3


class StationControls:
    def __init__(self, state: State) -> None:
        self.state, guard = state, state.actions.guard
        self._count = Slider(guard(self._set_count), label="Stations used", start=1)
        self._every = Slider(guard(self._set_every), label="Hold out one station in", start=1, lowest="none")
        self._parts = [Readout(heading("Stations")), self._count, self._every]
        self.layout = widgets.stack(gap=4)

    @property
    def _total(self) -> int:
        return sum(station.kind == "mainline" for station in self.state.study.stations)

    def refresh(self, changed: set[str]) -> None:
        if "reconstruction" not in changed:
            return
        total, settings, split = self._total, self.state.settings, self.state.reconstruction.stations
        self.layout.visible = total > 1
        if total <= 1:
            return
        if not self.layout.objects:
            self.layout.objects = self._parts  # only now, so that a visit to the paper's study does not wait for them
        used, every = min(settings.station_count or total, total), settings.hold_out_every
        self._count.param.update(end=total, value=used, help=f"Of {total}, spread evenly. The others are held out.")
        help = f"Of those used. In all, {len(split.training)} train and {len(split.held_out)} only score."
        self._every.param.update(
            end=max(min(RAREST_HOLD_OUT, total - 1), every),
            value=every or 1,
            help=help,
            visible=total >= FEWEST_TO_HOLD_OUT,
        )

    def _set_count(self, count: float) -> None:
        self.state.change(station_count=int(count) if count < self._total else None)

    def _set_every(self, every: float) -> None:
        self.state.change(hold_out_every=int(every) if every >= 2 else 0)
