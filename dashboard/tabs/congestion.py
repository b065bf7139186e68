"""What happened: the bottlenecks, what they cost, and the travel time, for the day shown or all that are open."""

from functools import partial

import panel as pn

from ...data.analysis.congestion import Congestion, Reliability, compare_days, find_congestion
from ...data.analysis.reconstruction import Reconstruction, reconstruct
from ...data.analysis.what_if.scenario import Scenario
from ...data.errors import InputError
from ...data.writing.study_file import SavedStudy
from ..app.state import State
from ..components import widgets
from ..components.latest_job import LatestJob
from ..components.readout import Readout, paragraph, progress_bar, tiles
from ..report.congestion import bottleneck_list, congestion_numbers, recurrence_list
from ..views.congestion import BottleneckMap, DeparturePlot, ReliabilityPlot
from ..views.focus import traffic_of
from .event_editing import clearance_of
from .tab import Tab

OPEN_MORE_DAYS = "To see which bottlenecks recur, open other days of this road in the Data tab."


class CongestionTab(Tab):
    title = "Congestion"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        look, actions = state.look, state.actions
        self._map, self._departures, self._reliability = BottleneckMap(look), DeparturePlot(look), ReliabilityPlot(look)
        self._totals, self._list = Readout(), Readout(on_press=actions.guard(self._press))
        self._congestion: Congestion | None = None
        self._selected: int | None = None
        self._other_days: dict[tuple[object, object], Reconstruction] = {}
        self._job = LatestJob(actions, self._show_progress)
        speed = pn.widgets.FloatInput(label=f"Reference speed ({look.speed.name})", step=5)
        self._speed = actions.on_change(widgets.styled(speed, width=150), self._set_speed)
        self._free = actions.on_click(widgets.button("Free speed", width=84), lambda: self._set_speed(None))
        self._days = actions.on_change(widgets.choices({"This day": False}, width=170), lambda _: self._find())
        self._totals.align = self._free.align = "end"
        self._panes = widgets.pane(self._departures), widgets.pane(self._reliability)
        self._panes[1].visible = False
        self._failure_watcher = actions.param.watch(lambda event: self._show_speed(), "failed")
        self.on_zoom(self._map, self._draw_map)
        parts = {
            "totals": widgets.card(widgets.row(self._totals, self._speed, self._free)),
            "map": widgets.pane(self._map),
            "list": widgets.card(self._days, self._list, gap=4, grow=True),
            "times": list(self._panes),
        }
        rows = "auto minmax(0, 1.1fr) minmax(0, 1fr)"
        self.layout = widgets.grid("totals totals / map map / list times", "minmax(560px, 1.3fr) 1fr", rows, parts)

    def close(self) -> None:
        self._job.cancel()
        self.state.actions.param.unwatch(self._failure_watcher)

    def refresh(self, changed: set[str]) -> None:
        state = self.state
        if "reconstruction" in changed:
            days = len(state.other_days) + 1
            self._days.param.update(options={"This day": False, f"All {days} days": True}, visible=days > 1)
            self._congestion = None
            self._map.clear()
            self._map.show(state.reconstruction.period, state.reconstruction.section)
            self._draw_map()
        if changed & {"reconstruction", "reference_speed"}:
            self._show_speed()
            self._find()

    def _show_speed(self) -> None:
        state = self.state
        speed = state.reference_speed or state.reconstruction.diagram.v_max
        self._speed.value = round(speed * state.look.speed.factor, 1)
        self._free.disabled = state.reference_speed is None

    def _set_speed(self, shown: float | None) -> None:
        unit = self.state.look.speed
        if shown is not None and not 1 <= shown <= 300:
            raise InputError(f"The reference speed must be from 1 to 300 {unit.name}, not {shown:g}.")
        self.state.set_reference_speed(shown and shown / unit.factor)
        self._show_speed()

    def _find(self) -> None:
        state = self.state
        others = state.other_days if self._days.value else []
        self._job.start(partial(self._work, state.reconstruction, others, state.reference_speed), self._show)

    def _show_progress(self, busy: bool) -> None:
        doing = "Reconstructing the other days" if self._days.value else "Finding the bottlenecks"
        self._list.html = progress_bar(doing, None) * busy

    def _work(
        self, shown: Reconstruction, others: list[SavedStudy], speed: float | None
    ) -> tuple[Congestion, Reliability | None]:
        congestion, known = find_congestion(shown, speed), self._other_days
        for key in (keys := [(day.study, day.settings) for day in others]):
            known[key] = known.get(key) or reconstruct(*key)
        days = [shown, *(known[key] for key in keys)]
        return congestion, compare_days(days, congestion.reference_speed) if others else None

    def _show(self, found: tuple[Congestion, Reliability | None]) -> None:
        (congestion, reliability), look = found, self.state.look
        if congestion.reconstruction is not self.state.reconstruction:
            return
        self._congestion, self._selected = congestion, None
        self._totals.html = tiles(congestion_numbers(congestion, look))
        self._map.draw(congestion)
        self._panes[0].visible, self._panes[1].visible = not reliability, bool(reliability)
        if reliability:
            self._list.html = recurrence_list(reliability, look)
            self._reliability.draw(reliability)
        else:
            hint = paragraph(OPEN_MORE_DAYS * (not self._days.visible and not self.state.study.simulated), "help")
            self._list.html = bottleneck_list(congestion, look, buttons=True) + hint
            self._departures.draw(congestion)

    def _draw_map(self) -> None:
        self._map.paint_speeds(traffic_of(self.state.reconstruction))
        if self._congestion:
            self._map.draw(self._congestion, self._selected)

    def _press(self, action: str, number: str) -> None:
        if not self._congestion:
            return
        index = int(number)
        if action == "show":
            self._selected = None if index == self._selected else index
            self._map.draw(self._congestion, self._selected)
            return
        clearance = clearance_of(self._congestion.bottlenecks[index], self.state.reconstruction.period)
        edits = self.state.scenario.edits if self.state.scenario else ()
        scenario = Scenario(f"Bottleneck {index + 1} cleared", (clearance,), "replay", edits=edits)
        self.state.param.update(scenario=scenario, tab="what-if")
