"""Bring files, check how they are read, and see the report on the data in use."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from ...data.errors import InputError
from ...data.reading import FilePreview, Preview, ReadOptions, Upload, preview, read_study
from ...data.reading.limits import MAX_UPLOAD_BYTES
from ...data.writing.study_file import SavedStudy, is_study_file, open_study
from ..app.state import State, as_first_shown
from ..components import widgets
from ..components.dropzone import Dropzone
from ..components.messages import in_page_terms
from ..components.readout import Readout, heading, html_table, paragraph, progress_bar
from ..report.descriptions import data_report
from .reading_form import ReadingForm
from .reading_sketch import what_was_read
from .tab import Tab

T = TypeVar("T")
# Files previewed. A folder can hold thousands, which mostly look alike.
MOST_FILES_SHOWN = 6
FORMATS = (
    "Probes, stations or both, as CSV, Excel or Parquet; NGSIM, PeMS, SUMO, GPX with a GeoJSON route, Mobile Century; "
    "or a saved study. Drop them together or one by one."
)


class Data(Tab):
    title = "Data"
    live = True
    has_sidebar = False
    survives_restyling = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        actions = state.actions
        self._files: list[Upload] = []
        self._options = ReadOptions()
        self._job = object()
        self._dropzone = Dropzone(actions.guard(self._receive), actions.guard(self._refuse))
        self._status, self._previews, self._report = Readout(min_height=48), Readout(), Readout()
        self._sketch = Readout(visible=False)
        self._form = ReadingForm(actions, self._answer)
        self._open = actions.on_click(widgets.button("Reconstruct", primary=True, width=130), self._read)
        self._buttons = widgets.row(
            self._open, actions.on_click(widgets.button("Remove the files", width=130), self._forget)
        )
        self._buttons.visible = False
        bring = Readout(heading("Bring your own files", FORMATS)), self._dropzone, self._status, self._buttons
        parts = {
            "files": widgets.card(*bring, self._previews, self._form.layout, grow=True),
            "report": widgets.card(self._sketch, self._report, gap=16, grow=True),
        }
        self.layout = widgets.grid("files report", "3fr 2fr", "minmax(0, 1fr)", parts)

    def refresh(self, changed: set[str]) -> None:
        if "reconstruction" in changed:
            self._report.html = data_report(self.state.reconstruction, self.state.look)

    def _refuse(self, reason: str) -> None:
        raise InputError(reason)

    def _receive(self, files: list[Upload]) -> None:
        if stored := next(filter(is_study_file, files), None):
            if len(files) > 1:
                raise InputError("A study file holds all its data. Drop it alone.")
            self._start("Opening the study", lambda: open_study(stored), self._show_study)
            return
        names = {file.name for file in files}
        self._keep([file for file in self._files if file.name not in names] + files)
        self._preview()

    def _keep(self, files: list[Upload]) -> None:
        self._files = files
        self._dropzone.room = MAX_UPLOAD_BYTES - sum(len(file.content) for file in files)
        self._buttons.visible = bool(files)

    def _forget(self) -> None:
        self._keep([])
        self._options, self._job = ReadOptions(), object()
        self._status.html = self._previews.html = ""
        self._sketch.visible = False
        self._form.show(())

    def _answer(self, field: str, value: Any) -> None:
        self._options = replace(self._options, **{field: value})
        self._preview()

    def _start(self, doing: str, work: Callable[[], T], done: Callable[[T], None]) -> None:
        """Only the latest job's result counts."""
        job = self._job = object()
        self._status.html = progress_bar(doing, None)
        self._open.disabled = True

        def always() -> None:
            if self._job is job:
                self._status.html, self._open.disabled = "", False

        self.state.actions.in_background(work, lambda result: done(result) if self._job is job else None, always)

    def _preview(self) -> None:
        files, options = self._files, self._options
        self._start("Looking at the files", lambda: preview(files, options=options), self._show_preview)

    def _show_preview(self, found: Preview) -> None:
        ready = "The files can be read. Check the choices below, then press Reconstruct."
        self._status.html = paragraph(in_page_terms(found.error), "error") if found.error else paragraph(ready, "good")
        more = len(found.files) - MOST_FILES_SHOWN
        self._previews.html = "".join(map(_describe, found.files[:MOST_FILES_SHOWN])) + paragraph(
            f"And {more:,} more files." * (more > 0)
        )
        self._sketch.param.update(html=what_was_read(found), visible=found.sketch is not None)
        self._form.show(found.choices)
        self._open.disabled = bool(found.error) and not found.partial

    def _read(self) -> None:
        files, options, actions = self._files, self._options, self.state.actions
        shown = [-1.0]

        def progress(fraction: float, doing: str) -> None:
            if fraction - shown[0] >= 0.02:
                shown[0] = fraction
                actions.from_thread(lambda: self._status.param.update(html=progress_bar(doing, fraction)))

        def work() -> SavedStudy:
            return as_first_shown(read_study(files, options=options, progress=progress))

        self._start("Reading the files", work, self._show_study)

    def _show_study(self, saved: SavedStudy) -> None:
        self.state.open(saved)
        self.state.tab = "overview"
        self._sketch.visible = False
        if self._files:
            self._status.html = paragraph(
                "To read these files another way, change a choice. For others, remove them first."
            )


def _describe(file: FilePreview) -> str:
    width = len(file.columns)
    rows = [(*row, *[""] * width)[:width] for row in file.rows[:3]]
    return heading(file.name, f"{file.format}; read as: {file.role}") + (
        html_table(file.columns, rows) if rows and width else ""
    )
