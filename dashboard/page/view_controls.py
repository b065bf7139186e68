"""The sidebar's rarer options: section, period, and how things are shown."""

from functools import partial

from ...data.errors import InputError
from ..app.state import State
from ..components import widgets
from ..components.readout import Readout, paragraph
from ..components.slider import Slider
from ..views.focus import Window
from ..views.look import UNIT_SYSTEMS
from ..views.road import PROBE_LINES

# For the period's start and end, with probes and without.
PERIOD_HELP = {
    True: ("Probes that have left by then take no part.", "Probes that enter later take no part."),
    False: ("Plots and scores start here.", "Plots and scores end here."),
}


class ViewControls:
    def __init__(self, state: State) -> None:
        self.state, actions = state, state.actions

        def end_slider(span: str, end: int, label: str, help: str = "") -> Slider:
            return Slider(actions.guard(partial(self._move_end, span, end)), label=label, help=help, live=False)

        self._section = (
            end_slider("section", 0, "Entry", "Travel times start here."),
            end_slider("section", 1, "Exit", "Travel times end here."),
        )
        self._period = (
            end_slider("period", 0, "Period starts"),
            end_slider("period", 1, "Period ends"),
        )
        self._size = Slider(
            actions.guard(self._resize),
            label="Window size",
            unit="vehicles",
            help="What the (t, n) views show.",
            start=10,
            step=10,
        )
        self._units = actions.on_change(widgets.choices(UNIT_SYSTEMS), lambda units: state.restyle(units=units))
        lines = widgets.select("Probe paths on the road", PROBE_LINES)
        self._lines = actions.on_change(lines, lambda value: state.param.update(lines=value))
        self.layout = widgets.stack(
            widgets.folded("Section and period", *self._section, *self._period),
            widgets.folded("Units and display", Readout(paragraph("Units")), self._units, self._lines, self._size),
            gap=0,
        )

    def refresh(self, changed: set[str]) -> None:
        state, look = self.state, self.state.look
        if "reconstruction" in changed:
            self._units.value = look.units
            self._lines.visible = probes = bool(state.reconstruction.probes.tracks)
            for slider, help in zip(self._period, PERIOD_HELP[probes], strict=True):
                slider.help = help
            step = 0.01 if look.long_road else 1
            start, end = look.places(self._whole("section"))
            for slider, value in zip(self._section, look.places(state.reconstruction.section), strict=True):
                slider.param.update(
                    start=start, end=end, step=step, value=value, unit=look.place.name, sign=look.direction
                )
            start, end = look.times(self._whole("period"))
            for slider, value in zip(self._period, look.times(state.reconstruction.period), strict=True):
                slider.param.update(start=start, end=end, value=value, unit="s", clock=look.time_axis.clock)
        if "window" in changed:
            self._size.param.update(end=max(2000, round(state.window.size, -1)), value=state.window.size)

    def _whole(self, span: str) -> tuple[float, float]:
        """The study's section or period, and whatever the settings add to it."""
        own, set_to = getattr(self.state.study, span), getattr(self.state.reconstruction, span)
        return min(own[0], set_to[0]), max(own[1], set_to[1])

    def _move_end(self, span: str, end: int, shown: float) -> None:
        look, ends = self.state.look, list(getattr(self.state.reconstruction, span))
        ends[end] = shown / look.place.factor if span == "section" else shown + look.midnight
        if ends[0] >= ends[1]:
            raise InputError(f"The {span} must start before it ends. Move its other end first.")
        self.state.change(**{span: tuple(ends)})

    def _resize(self, size: float) -> None:
        self.state.move_window(Window.around(self.state.reconstruction, sum(self.state.window.labels) / 2, size))
