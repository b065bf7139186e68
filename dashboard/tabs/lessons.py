"""The lessons: read, predict, then look and play."""

import math
from functools import partial
from html import escape
from typing import Any

from ..app.state import State
from ..components import layouts
from ..components.fields import Fields, group
from ..components.form import Form
from ..components.player import Player
from ..components.readout import Readout, equation, paragraph
from ..components.shared_pane import SharedPane
from ..lessons import all_lessons
from ..lessons.lesson import Control, Lesson
from ..views.look import Look, Unit
from ..views.sharing import shared
from .tab import Tab


def lesson_for(state: State, kind: type[Lesson]) -> Lesson:
    if kind.shared:
        return shared(_with_cursors, kind, None, Look(units=state.look.units, dark=state.look.dark))
    return _with_cursors(kind, state.reconstruction, state.look)


def _with_cursors(kind: type[Lesson], shown: Any, look: Look) -> Lesson:
    lesson = kind(shown, look)
    for plot in lesson.plots:
        if plot.follows_time:
            plot.add_time_cursor("lesson")
    return lesson


class Lessons(Tab):
    group = "Lessons"
    live = True
    sidebar = "none"
    survives_restyling = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._words, self._stage = Form(state.actions, self._html, card=True, grow=True), layouts.stack(grow=True)
        self._question: object = None
        parts = {"words": self._words, "stage": self._stage}
        self.layout = layouts.grid(
            "words stage", "minmax(27em, 1fr) minmax(0, 2.6fr)", "minmax(0, 1fr)", parts, wide=parts
        )

    def refresh(self, changed: set[str]) -> None:
        if not changed & {"lesson", "reconstruction"}:
            return
        self._name = self.state.lesson or next(iter(all_lessons()))
        self._lesson = lesson = lesson_for(self.state, all_lessons()[self._name])
        first_values = {control.name: control.value for control in lesson.controls}
        # The answer and the sliders stay through a change of units or theme, and a visit to another tab.
        if self._question != (question := (self._name, self.state.study, first_values)):
            self._question, self._values, self._verdict = question, dict(first_values), ""
        self._player = Player("lesson", lesson.look)
        self._build_stage()
        self._solve()

    def _html(self, fields: Fields) -> str:
        lesson, state = self._lesson, self.state
        titles = {f"{each.number:g}. {each.title}": name for name, each in all_lessons().items()}
        story = paragraph(lesson.text, "prose") + equation(lesson.equation)
        question = f'<p class="prose"><b>Predict:</b> {escape(lesson.question)}</p>'
        if self._verdict:
            choice = self._answer.choice
            other = "" if choice is None else paragraph(f"With these values: “{lesson.choices[choice]}”.", "good")
            verdict = self._verdict if choice == self._first_choice else other
            sliders = (self._slider(fields, control) for control in lesson.controls)
            stage = group("answer", verdict, *sliders, paragraph(self._answer.text, "prose"))
        else:
            guesses = (
                fields.button(text, partial(self._reveal, index), kind="answer")
                for index, text in enumerate(lesson.choices)
            )
            stage = group("guesses", *guesses, fields.button("Just show me", partial(self._reveal, None), kind="link"))
        return group(
            "lesson",
            fields.select("Lesson", titles, self._name, lambda name: state.param.update(lesson=name)),
            f'<div data-key="{escape(self._name)}">{story}{question}</div>',
            stage,
            f'<p class="help"><a href="?lesson={escape(self._name)}">Link to this lesson</a></p>',
            kind="column spaced",
        )

    def _build_stage(self) -> None:
        plots = self._lesson.plots
        columns = 3 if len(plots) > 4 else min(len(plots), 2)
        names = [f"p{i}" for i in range(len(plots))]
        # The first plot is the lesson's road, and takes any cell that is left over.
        cells = names[:1] * (-len(plots) % columns) + names
        rows = [" ".join(cells[i : i + columns]) for i in range(0, len(cells), columns)]
        pane = SharedPane(plots, self.state.actions) if self._lesson.shared else None
        parts = {**dict(zip(names, plots if pane else map(layouts.pane, plots), strict=True)), "play": self._player}
        areas, wide = " / ".join([*rows, "play " * columns]), ["play", *names[: len(plots) % 2]]
        sizes = f"repeat({columns}, minmax(0, 1fr))", f"repeat({len(rows)}, minmax(0, 1fr)) auto"
        self._plots = layouts.grid(areas, *sizes, parts, wide=wide, shared=pane)
        place = {"position": "absolute", "top": "min(42%, 16em)", "z-index": "1", "text-align": "center"}
        self._notice = Readout("<h3>Predict first, and then look</h3>", styles=place)
        self._veil(not self._verdict)
        self._stage.objects = [self._plots, self._notice]
        plots[0].on_click(self.state.actions.guard(self._click))
        for plot in plots:
            self.on_zoom(plot, self._solve)

    def _slider(self, fields: Fields, control: Control) -> str:
        look, step, ends = self._lesson.look, control.step, (control.start, control.end)
        unit = {"m": look.length, "m/s": look.speed}.get(control.unit, Unit(control.unit, 1.0))
        if unit.factor != 1:
            # Whole steps of the unit shown, within the control's range.
            ends = math.ceil(ends[0] * unit.factor / step) * step, math.floor(ends[1] * unit.factor / step) * step

        def move(shown: float) -> None:
            self._values[control.name] = shown / unit.factor
            self._solve()

        value, live = self._values[control.name] * unit.factor, self._lesson.live
        return fields.slider(control.label, value, ends, move, step=step, unit=unit.name, help=control.help, live=live)

    def _click(self, x: float, y: float) -> None:
        wanted = self._lesson.click(x, y)
        if wanted and all(map(math.isfinite, wanted.values())):
            for control in self._lesson.controls:
                value = round(wanted.get(control.name, self._values[control.name]) / control.step) * control.step
                self._values[control.name] = min(max(value, control.start), control.end)
            self._solve()

    def _solve(self) -> None:
        self._answer = self._lesson.solve(self._values)
        self._words.redraw()
        times = self._answer.scene.times
        self._player.load(self._answer.scene, times[0] + 0.3 * (times[1] - times[0]))

    def _reveal(self, guess: int | None) -> None:
        right = self._first_choice = self._answer.choice
        opening = "The answer" if guess is None else "Right" if guess == right else "Not so. The answer"
        kind = "good" if guess in (None, right) else "warning"
        if right is None:
            self._verdict = paragraph("These data cannot tell.", "warning")
        else:
            self._verdict = paragraph(f"{opening}: “{self._lesson.choices[right]}”.", kind)
        self._veil(False)

    def _veil(self, veiled: bool) -> None:
        self._notice.visible = veiled
        blur, pointer = ("blur(40px) opacity(0.25)", "none") if veiled else ("none", "auto")
        self._plots.styles = {**self._plots.styles, "filter": blur, "pointer-events": pointer}
