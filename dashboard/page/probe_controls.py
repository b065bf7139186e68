"""The sidebar's probes: how many train, which, and how often they report."""

from collections.abc import Collection
from weakref import WeakKeyDictionary

from ...data.analysis.probes import spare_vehicles
from ...data.study import Study
from ..app.state import State
from ..components.fields import Fields, folded, group
from ..components.readout import heading, paragraph

RULES = {"Evenly": "even", "At random": "random", "By hand": "manual"}
RULE_HELP = {
    "even": "Spread evenly in order of entry.",
    "random": "Drawn with the seed below.",
    "manual": "Click a probe in a plot to switch it, or tick it under Accuracy, in Probes.",
}
# Seconds, at the slider's far end: a fleet that reports every three minutes.
LONGEST_INTERVAL = 180
# Percent. With more, two fixes could fall at the same time.
MOST_SPREAD = 90

_spare_counts: WeakKeyDictionary[Study, int] = WeakKeyDictionary()


class ProbeControls:
    def __init__(self, state: State) -> None:
        self.state = state

    def html(self, fields: Fields, uses: Collection[str]) -> str:
        state, settings, reconstruction = self.state, self.state.settings, self.state.reconstruction
        if not state.has_probes:
            return ""
        training, interval, jitter = self._training, settings.sample_interval, settings.sample_jitter
        # A sweep draws its own probes, so their sampling counts even while none trains.
        drawn = "rule" not in uses
        sampled = drawn or bool(training)
        ends, help = (0, len(reconstruction.probes.tracks)), "The others are held out, to score."
        count = fields.slider("Training probes", training, ends, self._set_count, help=help)
        spread = f"A fix every {interval * (1 - jitter):.0f} to {interval * (1 + jitter):.0f} s."
        help = spread if interval and jitter else "Time between the fixes that are kept."
        sampling = fields.slider(
            "Sampling interval",
            interval,
            (0, max(LONGEST_INTERVAL, interval)),
            lambda seconds: state.change(sample_interval=seconds),
            unit="s",
            lowest="every fix",
            help=help if sampled else "It applies once a probe trains.",
            enabled=sampled,
        )
        rule = "" if drawn else fields.choices("Which probes train", RULES, self._rule, self._set_rule)
        unevenness = fields.slider(
            "Spread of the interval",
            100 * jitter,
            (0, MOST_SPREAD),
            lambda percent: state.change(sample_jitter=percent / 100),
            step=5,
            unit="%",
            help="How unevenly the fixes come.",
            enabled=sampled and bool(interval),
        )
        by_chance = drawn or settings.extra_probes or (sampled and (self._rule == "random" or interval * jitter))
        seed = fields.number(
            "Seed of the random draws",
            settings.seed,
            lambda seed: state.change(seed=int(seed)),
            enabled=bool(by_chance),
        )
        about_rule = paragraph(RULE_HELP[self._rule] * bool(rule), "help")
        more = folded("More on probes", rule, about_rule, self._further(fields), unevenness, seed)
        return group("probes", heading("Probes"), count, sampling, more)

    def _further(self, fields: Fields) -> str:
        state, study = self.state, self.state.study
        if not study.truth:
            return ""
        if study not in _spare_counts:
            _spare_counts[study] = len(spare_vehicles(study))
        return fields.slider(
            "Further probes",
            state.settings.extra_probes,
            (0, _spare_counts[study]),
            lambda count: state.change(extra_probes=int(count)),
            help="Vehicles of the ground truth, to raise the probe share.",
            live=False,
        )

    @property
    def _training(self) -> int:
        return int(self.state.reconstruction.split.trains.sum())

    @property
    def _rule(self) -> str:
        return self.state.settings.selection if self.state.settings.selection in RULE_HELP else "even"

    def _set_count(self, count: float) -> None:
        self.state.change(selection="even" if self._rule == "manual" else self._rule, train_count=int(count))

    def _set_rule(self, rule: str) -> None:
        if rule == "manual":
            self.state.set_training([], True)
        else:
            self.state.change(selection=rule, train_count=self._training)
