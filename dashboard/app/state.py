"""All that one session knows. Views only read it; controls call its methods."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
import param

from ...data.analysis.reconstruction import Reconstruction, find_band, reconstruct
from ...data.analysis.settings import Settings
from ...data.analysis.what_if.scenario import Scenario
from ...data.study import Study
from ...data.writing.study_file import SavedStudy
from ...solver.estimation.bands import Band
from ..components.actions import Actions
from ..views.focus import Vehicle, Window, default_vehicle
from ..views.look import Look

# Controls count as at rest after this long: more than the pause between two steps of a drag.
SETTLE_MILLISECONDS = 250
# A band takes five solves. With slower ones than this it would hold the page up for over a second.
SLOW_SOLVE_SECONDS = 0.25


def as_first_shown(study: Study) -> SavedStudy:
    """A study as the page opens it: on the paper's method, with probes held out so that there are errors to see."""
    usual = {"method": "lax-hopf", "selection": "even", "train_count": max(2, len(study.probes) // 3)}
    units = "us" if study.frame.position_unit in ("ft", "mi") else "metric"
    return SavedStudy(study, Settings.from_dict({**usual, **study.preset}), units=units)


def _parameter(default: object = None) -> Any:
    return param.Parameter(default=default)


class State(param.Parameterized):
    """``choice`` is the selected probe's id, or a label. ``settled`` fires when the controls have come to rest."""

    reconstruction: Reconstruction = _parameter()
    look: Look = _parameter()
    window: Window = _parameter()
    choice: str | float = _parameter()
    band: Band | None = _parameter()
    lines: str = _parameter("measured")
    scenario: Scenario | None = _parameter()
    pinned: tuple[Scenario, ...] = _parameter(())
    tab: str = _parameter("overview")
    lesson: str = _parameter("")
    settled = cast(bool, param.Event())

    def __init__(self, data_sets: Sequence[SavedStudy], *, dark: bool = False) -> None:
        super().__init__()
        self.actions = Actions()
        self._finding_band = False
        self._band_is_for: Reconstruction | None = None
        self.data_sets = list(data_sets)
        self._show(self.data_sets[0], dark)

    @property
    def study(self) -> Study:
        return self.reconstruction.study

    @property
    def settings(self) -> Settings:
        return self.reconstruction.settings

    @property
    def vehicle(self) -> Vehicle:
        return Vehicle.find(self.reconstruction, self.choice)

    @property
    def saved(self) -> SavedStudy:
        return SavedStudy(self.study, self.settings, self.scenario, self.pinned, self.look.units)

    def open(self, saved: SavedStudy) -> None:
        """Show another data set. The one left keeps its settings in ``data_sets``; a failure changes nothing."""
        left = self.saved
        self._show(saved, self.look.dark, [left if each.study is left.study else each for each in self.data_sets])

    def _show(self, saved: SavedStudy, dark: bool, data_sets: list[SavedStudy] | None = None) -> None:
        reconstruction = reconstruct(saved.study, saved.settings)
        choice = default_vehicle(reconstruction)
        window = Window.around(reconstruction, Vehicle.find(reconstruction, choice).label)
        look = Look.of(saved.study, units=saved.units, dark=dark)
        self.data_sets = data_sets or self.data_sets
        if all(each.study is not saved.study for each in self.data_sets):
            self.data_sets.append(saved)
        shown = {"choice": choice, "window": window, "look": look, "scenario": saved.scenario, "pinned": saved.pinned}
        self._publish(reconstruction=reconstruction, band=None, **shown)

    def change(self, **settings: Any) -> None:
        """Solve again with some fields of ``Settings`` changed."""
        old = self.reconstruction
        new = reconstruct(old.study, replace(old.settings, **settings), reuse=old)
        window = self.window
        if (new.section, new.period) != (old.section, old.period):
            window = Window.around(new, sum(window.labels) / 2, window.size)
        # A band's widths are the method's own. Under other changes they serve until the controls rest.
        self._publish(reconstruction=new, window=window, band=self.band if "method" not in settings else None)

    def set_training(self, probes: Iterable[int], trains: bool) -> None:
        """Choose by hand, starting from the probes that train now."""
        chosen = self.reconstruction.split.trains.copy()
        chosen[list(probes)] = trains
        tracks = self.reconstruction.probes.tracks
        self.change(selection="manual", training_ids=tuple(tracks[i].id for i in np.flatnonzero(chosen)))

    def select(self, choice: str | float) -> None:
        """The window follows the vehicle, if it has to."""
        label, window = Vehicle.find(self.reconstruction, choice).label, self.window
        if label < window.labels[0] or label > window.labels[1]:
            window = Window.around(self.reconstruction, label, window.size)
        self._publish(choice=choice, window=window)

    def move_window(self, window: Window) -> None:
        """The selection follows the window, if it has to: to the probe nearest its middle."""
        choice, middle = self.choice, sum(window.labels) / 2
        if not window.labels[0] <= self.vehicle.label <= window.labels[1]:
            distance = np.nan_to_num(np.abs(self.reconstruction.scores.labels - middle), nan=np.inf)
            inside = distance.min() <= window.size / 2
            choice = self.reconstruction.probes.tracks[distance.argmin()].id if inside else round(middle)
        self._publish(choice=choice, window=window)

    def restyle(self, **look: Any) -> None:
        self._publish(look=replace(self.look, **look))

    def settle(self) -> None:
        """A band takes five solves, so on a large study it comes later, from a thread."""
        solved = self.reconstruction
        if solved.seconds < SLOW_SOLVE_SECONDS:
            self.param.update(band=solved.band, settled=True)
            return
        self.settled = True
        if not self._finding_band and self._band_is_for is not solved:
            self._finding_band = True
            self.actions.in_background(
                partial(find_band, solved), partial(self._show_band, solved), self._band_job_ended
            )

    def _band_job_ended(self) -> None:
        self._finding_band = False

    def _show_band(self, solved: Reconstruction, band: Band | None) -> None:
        if solved is self.reconstruction:
            self._band_is_for, self.band = solved, band
        self.settle()

    def _publish(self, **values: Any) -> None:
        # Param takes two objects of a class that it does not know for different, even if they are the same one.
        self.param.update(**{name: value for name, value in values.items() if value != getattr(self, name)})
        self.actions.soon(self.settle, SETTLE_MILLISECONDS)
