"""The page: a header with tabs, the sidebar, the headline and the tab that is shown."""

from pathlib import Path
from typing import Any

import panel as pn

from ..app.state import State
from ..components import widgets
from ..components.readout import Readout, paragraph
from ..report.headline import headline_numbers, number_strip
from ..tabs.catalogue import TABS
from ..tabs.tab import Tab
from .sidebar import Sidebar

_WATCHED = [
    "reconstruction",
    "look",
    "window",
    "choice",
    "station",
    "band",
    "lines",
    "scenario",
    "pinned",
    "reference_speed",
    "lesson",
    "scored",
    "settled",
]


def _text(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


class Page:
    def __init__(self, state: State) -> None:
        self.state = state
        self._study = state.study
        self._tabs: dict[str, Tab] = {}
        self._pending_changes: dict[str, set[str]] = {}
        self._tab_containers = {name: widgets.stack(grow=True) for name in TABS}
        self._headline, self._message = Readout(height=44), Readout()
        self._sidebar = Sidebar(state)
        self._tab_bar = widgets.choices({tab.title: name for name, tab in TABS.items()}, "tabs", width=860)
        with_sidebar = [int(tab.has_sidebar) for tab in TABS.values()]
        self._tab_bar.jscallback(value=f"document.documentElement.dataset.sidebar = {with_sidebar}[cb_obj.active]")
        state.actions.on_change(self._tab_bar, lambda name: state.param.update(tab=name))
        self._theme = widgets.styled(pn.widgets.Button(), "on-bar", width=64)
        self._theme.js_on_click(
            code="const root = document.documentElement.dataset; root.theme = cb_obj.origin.label.toLowerCase()"
        )
        state.actions.on_click(self._theme, lambda: state.restyle(dark=not state.look.dark))
        state.param.watch(self._refresh, [*_WATCHED, "tab"])
        state.actions.param.watch(self._show_message, "message")
        state.actions.param.watch(lambda event: self._sidebar.refresh({"reconstruction"}), "failed")
        state.actions.quietly(lambda: self._update({*_WATCHED, "tab"} - {"look", "settled"}))
        self._show_message()

    def template(self) -> Any:
        """Each part is a root of its own, so that a change in one does not lay out the others again."""
        self._theme.align = "center"
        roots = {
            "header": widgets.row(self._tab_bar, pn.Spacer(sizing_mode="stretch_width"), self._theme),
            "sidebar": self._sidebar.layout,
            "headline": self._headline,
            "main": widgets.stack(*self._tab_containers.values(), grow=True),
            "message": self._message,
        }
        template = pn.Template(_text("page.html"), items=roots)
        template.add_variable("page_css", _text("theme.css") + _text("page.css"))
        template.add_variable("logo", _text("logo.svg"))
        template.add_variable("shade", "dark" if self.state.look.dark else "light")
        template.add_variable("sidebar", int(TABS[self.state.tab].has_sidebar))
        return template

    def _refresh(self, *events: Any) -> None:
        self._update({event.name for event in events})

    def _update(self, changed: set[str]) -> None:
        state = self.state
        if "look" in changed or state.study is not self._study:
            self._discard_tabs()
            changed = {*changed, "look", "reconstruction"}
        for pending in self._pending_changes.values():
            pending.update(changed)
        self._sidebar.refresh(changed)
        if changed & {"look", "scored" if state.study.stations else "reconstruction"}:
            self._headline.html = number_strip(headline_numbers(state.reconstruction, state.look), state.reconstruction)
        self._theme.label = "Light" if state.look.dark else "Dark"
        if state.tab not in self._tabs:
            self._tabs[state.tab] = TABS[state.tab](state)
            self._pending_changes[state.tab] = set(_WATCHED)
        if "tab" in changed:
            self._pending_changes[state.tab].add("settled")
            self._tab_bar.value = state.tab
            for name, container in self._tab_containers.items():
                container.visible = name == state.tab
        tab, pending = self._tabs[state.tab], self._pending_changes[state.tab]
        if tab.live or "settled" in pending:
            self._pending_changes[state.tab] = set()
            tab.refresh(pending)
        if not self._tab_containers[state.tab].objects:
            self._tab_containers[state.tab].objects = [tab.layout]

    def _discard_tabs(self) -> None:
        """Plots are built for one study, unit system and theme."""
        self._study = self.state.study
        for name in [name for name, tab in self._tabs.items() if not tab.survives_restyling]:
            self._tabs.pop(name).close()
            self._tab_containers[name].objects = []
            del self._pending_changes[name]

    def _show_message(self, *_: object) -> None:
        self._message.html = paragraph(self.state.actions.message, "error")

    def close(self) -> None:
        for tab in self._tabs.values():
            tab.close()
