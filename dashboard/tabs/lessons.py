"""The lessons: read, predict, then look and play."""

import math
from functools import partial
from html import escape

from ..app.state import State
from ..components import widgets
from ..components.player import Player
from ..components.readout import Readout, paragraph
from ..components.slider import Slider
from ..lessons import all_lessons
from ..lessons.lesson import Control
from ..views.look import Unit
from .tab import Tab


class Lessons(Tab):
    title = "Lessons"
    live = True
    has_sidebar = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        titles = {f"{lesson.number:g}. {lesson.title}": name for name, lesson in all_lessons().items()}
        self._lesson_menu = state.actions.on_change(
            widgets.select("Lesson", titles), lambda name: state.param.update(lesson=name)
        )
        self._text_column, self._plot_area = widgets.stack(), widgets.stack(grow=True)
        parts = {"words": widgets.card(self._lesson_menu, self._text_column, grow=True), "stage": self._plot_area}
        self.layout = widgets.grid("words stage", "minmax(380px, 1fr) 3fr", "minmax(0, 1fr)", parts)

    def refresh(self, changed: set[str]) -> None:
        if not changed & {"lesson", "reconstruction"}:
            return
        name = self.state.lesson or next(iter(all_lessons()))
        self._lesson_menu.value = name
        self._lesson = lesson = all_lessons()[name](self.state.reconstruction, self.state.look)
        actions = self.state.actions
        self._values = {control.name: control.value for control in lesson.controls}
        self._sliders = {control: self._slider(control) for control in lesson.controls}
        self._player, self._verdict, self._answer = Player("lesson", lesson.look), Readout(), Readout()
        guesses = [
            actions.on_click(widgets.button(text), partial(self._reveal, i)) for i, text in enumerate(lesson.choices)
        ]
        skip = actions.on_click(widgets.styled(widgets.button("Just show me"), "fold"), partial(self._reveal, None))
        self._guess_buttons, self._answer_and_sliders = (
            widgets.stack(*guesses, skip, gap=4),
            widgets.stack(self._verdict, self._answer, *self._sliders.values()),
        )
        self._answer_and_sliders.visible = False
        story = (
            f'{paragraph(lesson.text, "prose")}<div class="tex">{escape(lesson.equation)}</div>'
            f'<p class="prose"><b>Predict:</b> {escape(lesson.question)}</p>'
        )
        link = Readout(f'<p class="help"><a href="?lesson={escape(name)}">Link to this lesson</a></p>')
        self._text_column.objects = [Readout(story), self._guess_buttons, self._answer_and_sliders, link]
        self._build_plot_area()
        self._verdict_on_guess = ""
        self._solve()

    def _build_plot_area(self) -> None:
        plots = self._lesson.plots
        columns = 3 if len(plots) > 4 else min(len(plots), 2)
        names = [f"p{i}" for i in range(len(plots))]
        cells = names + ["."] * (-len(plots) % columns)
        rows = [" ".join(cells[i : i + columns]) for i in range(0, len(cells), columns)]
        parts = {name: widgets.pane(plot) for name, plot in zip(names, plots, strict=True)}
        parts["play"] = widgets.card(self._player)
        areas = " / ".join([*rows, "play " * columns])
        self._plots = widgets.grid(areas, "1fr " * columns, f"repeat({len(rows)}, minmax(0, 1fr)) auto", parts)
        self._plots.styles = {**self._plots.styles, "filter": "blur(40px) opacity(0.25)", "pointer-events": "none"}
        self._predict_first_notice = Readout('<h3 style="text-align: center">Predict first, and then look</h3>')
        self._predict_first_notice.styles = {"position": "absolute", "top": "42%", "z-index": "1"}
        self._plot_area.objects = [self._plots, self._predict_first_notice]
        plots[0].on_click(self.state.actions.guard(self._click))
        for plot in plots:
            self.on_zoom(plot, self._solve)
            if plot.follows_time:
                plot.add_time_cursor("lesson")

    def _unit(self, control: Control) -> Unit:
        look = self._lesson.look
        return {"m": look.length, "m/s": look.speed}.get(control.unit, Unit(control.unit, 1.0))

    def _slider(self, control: Control) -> Slider:
        unit = self._unit(control)

        def move(shown: float) -> None:
            self._values[control.name] = shown / unit.factor
            self._solve()

        ends = {"start": control.start, "end": control.end}
        if unit.factor != 1:
            # Whole steps of the unit shown, within the control's range.
            first, last = (end * unit.factor / control.step for end in ends.values())
            ends = {"start": math.ceil(first) * control.step, "end": math.floor(last) * control.step}
        words = {"label": control.label, "unit": unit.name, "help": control.help}
        return Slider(self.state.actions.guard(move), step=control.step, live=self._lesson.live, **ends, **words)

    def _click(self, x: float, y: float) -> None:
        wanted = self._lesson.click(x, y)
        if wanted and all(map(math.isfinite, wanted.values())):
            for control in self._lesson.controls:
                value = round(wanted.get(control.name, self._values[control.name]) / control.step) * control.step
                self._values[control.name] = min(max(value, control.start), control.end)
            self._solve()

    def _solve(self) -> None:
        answer = self._lesson.solve(self._values)
        if not self._verdict_on_guess:
            self._right_choice = answer.choice
        elif answer.choice == self._right_choice:
            self._verdict.html = self._verdict_on_guess
        else:
            self._verdict.html = paragraph(f"With these values: “{self._lesson.choices[answer.choice]}”.", "good")
        self._answer.html = paragraph(answer.text, "prose")
        for control, slider in self._sliders.items():
            slider.value = self._values[control.name] * self._unit(control).factor
        times = answer.scene.times
        self._player.load(answer.scene, times[0] + 0.3 * (times[1] - times[0]))

    def _reveal(self, guess: int | None) -> None:
        right = self._lesson.choices[self._right_choice]
        opening = "The answer" if guess is None else "Right" if guess == self._right_choice else "Not so. The answer"
        self._verdict.html = self._verdict_on_guess = paragraph(
            f"{opening}: “{right}”.", "good" if guess in (None, self._right_choice) else "warning"
        )
        self._guess_buttons.visible = self._predict_first_notice.visible = False
        self._answer_and_sliders.visible = True
        self._plots.styles = {**self._plots.styles, "filter": "none", "pointer-events": "auto"}
