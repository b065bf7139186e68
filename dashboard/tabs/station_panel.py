"""The overview's part on one station, which takes the place of the vehicles' plots while a station is chosen."""

from functools import partial
from typing import Any

from ..app.state import State
from ..components import widgets
from ..components.readout import Readout, paragraph
from ..report.stations import about_station
from ..views.road_margin import mainline_stations
from ..views.station import StationViews

NO_STATION = "– none –"
# Pixels: that of the player's card beside it.
CHOOSER_HEIGHT = 102


def press_station_button(state: State, action: str, station: str, kind: str = "") -> None:
    """For the buttons of ``report.stations``."""
    if action == "overrule":
        state.overrule(station, kind)
    else:
        state.show_station(station)


class StationPanel:
    """``chooser`` is the list of stations. ``cells`` hold the rest, by the names of the overview's cells."""

    def __init__(self, state: State) -> None:
        self.state, self._views = state, None
        self._ids = [None, *(station.id for station in mainline_stations(state.reconstruction))]
        options = {NO_STATION if id is None else id: i for i, id in enumerate(self._ids)}
        self._list = widgets.select("Station", options, width=120)
        state.actions.on_change(self._list, lambda index: state.show_station(self._ids[index]))
        self.chooser = widgets.card(self._list, Readout(paragraph("Or click one in the road’s margin.", "help")), gap=2)
        self.chooser.param.update(sizing_mode="fixed", width=140, height=CHOOSER_HEIGHT)
        self.cells: dict[str, Any] = {name: widgets.slot() for name in ("path", "surface", "velocity", "errors")}
        self._about = Readout(on_press=state.actions.guard(partial(press_station_button, state)))

    def refresh(self) -> None:
        state, reconstruction = self.state, self.state.reconstruction
        self._list.value = self._ids.index(state.station)
        if state.station is not None:
            self._views = self._views or self._build()
            (comparison,) = reconstruction.compare_stations([state.station])
            self._views.draw(reconstruction, comparison)
            self._about.html = about_station(reconstruction, comparison, state.look)
        for cell in self.cells.values():
            cell.visible = state.station is not None

    def _build(self) -> StationViews:
        state, views = self.state, StationViews(self.state.look)
        back = widgets.button("← Back to the vehicles", primary=True)
        state.actions.on_click(back, lambda: state.show_station(None))
        self.cells["path"].objects = [widgets.card(back, self._about, grow=True)]
        for name, plot in (("surface", views.speed), ("velocity", views.flow), ("errors", views.states)):
            self.cells[name].objects = [widgets.pane(plot)]
            if plot.follows_time:
                plot.add_time_cursor("overview")
        return views
