"""The sidebar's probes: how many train, which, and how often they report."""

from typing import Any

import panel as pn

from ...data.analysis.probes import spare_vehicles
from ..app.state import State
from ..components import widgets
from ..components.readout import Readout, heading, paragraph
from ..components.slider import Slider

RULES = {"Evenly": "even", "At random": "random", "By hand": "manual"}
RULE_HELP = {
    "even": "Spread evenly in order of entry.",
    "random": "Drawn with the seed under More on probes.",
    "manual": "Click a probe in a plot to switch it, or tick it in the Probes tab.",
}


class ProbeControls:
    def __init__(self, state: State) -> None:
        self.state, actions = state, state.actions
        guard = actions.guard
        self._count = Slider(guard(self._set_count), label="Training probes", help="The others are held out, to score.")
        self._rule = actions.on_change(widgets.choices(RULES), self._set_rule)
        self._about_rule = Readout()
        self._interval = Slider(
            guard(lambda seconds: state.change(sample_interval=seconds)),
            label="Sampling interval",
            unit="s",
            lowest="every fix",
        )
        self._jitter = Slider(
            guard(lambda percent: state.change(sample_jitter=percent / 100)),
            label="Spread of the interval",
            help="How unevenly the fixes come.",
            unit="%",
            end=90,
            step=5,
        )
        self._extra = Slider(
            guard(lambda count: state.change(extra_probes=int(count))),
            label="Further probes",
            help="Vehicles of the ground truth, to raise the probe share.",
            live=False,
        )
        seed = widgets.styled(pn.widgets.IntInput(label="Seed of the random draws", start=0, end=2**31 - 1))
        self._seed = actions.on_change(seed, lambda value: state.change(seed=value or 0))
        more = widgets.folded("More on probes", self._extra, self._jitter, self._seed)
        parts = Readout(heading("Probes")), self._count, self._rule, self._about_rule, self._interval, more
        self.layout = widgets.stack(*parts, gap=4)

    def refresh(self, changed: set[str]) -> None:
        if "reconstruction" not in changed:
            return
        reconstruction, settings = self.state.reconstruction, self.state.settings
        self.layout.visible = bool(self.state.study.probes or self.state.study.truth)
        self._count.param.update(end=len(reconstruction.probes.tracks), value=int(reconstruction.split.trains.sum()))
        self._rule.value = self._shown_rule()
        self._about_rule.html = paragraph(RULE_HELP[self._rule.value], "help")
        interval, jitter = settings.sample_interval, settings.sample_jitter
        spread = f"A fix every {interval * (1 - jitter):.0f} to {interval * (1 + jitter):.0f} s."
        help = spread if interval and jitter else "Time between the fixes that are kept."
        self._interval.param.update(end=max(180, interval), value=interval, help=help)
        self._jitter.value, self._seed.value = 100 * jitter, settings.seed
        self._extra.param.update(visible=bool(self.state.study.truth), value=settings.extra_probes)
        if self._extra.tags != [id(self.state.study)]:
            self._extra.param.update(tags=[id(self.state.study)], end=len(spare_vehicles(self.state.study)))

    def _shown_rule(self) -> str:
        return self.state.settings.selection if self.state.settings.selection in RULE_HELP else "even"

    def _set_count(self, count: float) -> None:
        rule = self._shown_rule()
        self.state.change(selection="even" if rule == "manual" else rule, train_count=int(count))

    def _set_rule(self, rule: Any) -> None:
        if rule == "manual":
            self.state.set_training([], True)
        else:
            self.state.change(selection=rule, train_count=int(self.state.reconstruction.split.trains.sum()))
