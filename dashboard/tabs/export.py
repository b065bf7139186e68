"""Take results away: tables, the report, the study file, and a link."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import pandas as pd
import panel as pn

from ...data.analysis.congestion import find_congestion
from ...data.analysis.reconstruction import Reconstruction
from ...data.writing.congestion_tables import bottleneck_table
from ...data.writing.station_tables import ramp_table, station_table
from ...data.writing.study_file import SavedStudy, study_bytes
from ...data.writing.table_files import table_bytes
from ...data.writing.tables import field_table, score_table, trajectory_table, travel_time_table
from ..app.links import to_query
from ..app.state import State, as_first_shown
from ..components import widgets
from ..components.readout import Readout, heading, paragraph
from ..components.saver import Saver
from ..data_sets import bundled_name
from ..report.document import report_html
from .tab import Tab


def _number(label: str, value: float) -> Any:
    return widgets.styled(pn.widgets.FloatInput(label=label, value=value, start=0.1))


class Export(Tab):
    title = "Export"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._saver, self._link = Saver(height=0, margin=0), Readout()
        self._format = widgets.choices({"CSV": "csv", "Parquet": "parquet"})
        step, dt, dx = _number("Step (s)", 5.0), _number("Cell duration (s)", 30.0), _number("Cell length (m)", 100.0)
        scores = []
        if state.study.probes or state.study.truth:
            scores += self._table("Scores", "Each probe’s measured and estimated travel time.", score_table)
        if state.study.stations:
            scores += self._table("Stations", "Each station’s role, errors and findings.", station_table)
            scores += self._table("Ramps", "Each ramp’s flow in 15 minutes, counted or inferred.", ramp_table)
        tables = widgets.card(
            Readout(heading("Tables", "In metres, seconds and vehicles, on your files’ own clock and positions.")),
            self._format,
            *self._table(
                "Travel times",
                "Each vehicle’s entry and travel time, with its 90% band.",
                partial(travel_time_table, band=True),
            ),
            *scores,
            *self._table(
                "Bottlenecks",
                "Each one’s place, times, queue, discharge and delay, as in Congestion.",
                lambda r: bottleneck_table(find_congestion(r, state.reference_speed)),
            ),
            *self._table(
                "Trajectories",
                "Each vehicle’s position and speed.",
                lambda r: trajectory_table(r, step=step.value or 0),
                step,
            ),
            *self._table(
                "Field",
                "Density, speed and flow in cells.",
                lambda r: field_table(r, dt=dt.value or 0, dx=dx.value or 0),
                dt,
                dx,
            ),
            grow=True,
        )
        documents = widgets.card(
            Readout(
                heading(
                    "Report", "One HTML file with the plots, settings, scenarios and data report. It opens offline."
                )
            ),
            self._offer(
                "Download the report",
                lambda: ("report.html", partial(_report, state.saved, state.reference_speed, state.other_days)),
            ),
            Readout(
                heading("Study file", "Data, settings and scenarios. Drop it on the Data tab to get the same numbers.")
            ),
            self._offer("Download the study", lambda: ("study.probewave", partial(study_bytes, state.saved))),
            self._link,
            Readout(heading("Images", "Point at any plot, and press the save button that appears in its corner.")),
            self._saver,
            grow=True,
        )
        self.layout = widgets.grid(
            "tables documents", "1fr 1fr", "minmax(0, 1fr)", {"tables": tables, "documents": documents}
        )

    def refresh(self, changed: set[str]) -> None:
        if bundled_name(self.state.study):
            query = to_query(self.state.saved, as_first_shown(self.state.study)) or "method=lax-hopf"
            link = f'<p><a href="?{escape(query)}" target="_blank">Link to these settings</a></p>'
            self._link.html = (
                heading("Link", "Right-click to copy it. It works for whoever can reach this server.") + link
            )
        else:
            self._link.html = heading("Link", "Only the simulated roads have one, since a link cannot carry your data.")

    def _table(self, name: str, about: str, make: Callable[[Reconstruction], pd.DataFrame], *inputs: Any) -> list[Any]:
        def job() -> tuple[str, Callable[[], bytes]]:
            format, reconstruction = self._format.value, self.state.reconstruction
            return f"{name.lower().replace(' ', '-')}.{format}", lambda: table_bytes(make(reconstruction), format)

        button = self._offer(f"Download {name.lower()}", job)
        button.align = "end"
        return [Readout(heading(name) + paragraph(about, "help"), margin=(8, 0, 0, 0)), widgets.row(button, *inputs)]

    def _offer(self, label: str, job: Callable[[], tuple[str, Callable[[], bytes]]]) -> Any:
        """``job`` gives a file's name, and a function that makes it without looking at the state again."""
        button, actions = widgets.button(label, width=180), self.state.actions

        def start() -> None:
            name, make = job()
            name = "simulated-" * self.state.study.simulated + name
            button.disabled = True
            actions.in_background(
                make, partial(self._saver.hand_over, name), lambda: button.param.update(disabled=False)
            )

        return actions.on_click(button, start)


def _report(saved: SavedStudy, reference_speed: float | None, other_days: list[SavedStudy]) -> bytes:
    return report_html(saved, reference_speed, other_days).encode()
