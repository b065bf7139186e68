"""How a person's actions run: as one update of the page, and so that a failure leaves it working."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from functools import wraps
from threading import Thread
from typing import Any, ParamSpec, TypeVar

import panel as pn
import param

from ...data.errors import InputError
from .messages import in_page_terms

P = ParamSpec("P")
T = TypeVar("T")
logger = logging.getLogger("probewave")


def explain(error: Exception) -> str:
    """What to tell the person. A fault of ours also goes to the log."""
    if isinstance(error, InputError):
        return in_page_terms(str(error))
    logger.error("A callback failed", exc_info=error)
    return f"That did not work ({type(error).__name__}). Your data are safe, and the server's log has the details."


class Actions(param.Parameterized):
    """``message`` says why the last action failed, and ``failed`` tells the controls to spring back."""

    message: Any = param.String()
    failed: Any = param.Event()

    def __init__(self) -> None:
        super().__init__()
        self._running = False
        self._document = pn.state.curdoc
        self._latest: dict[Callable[[], None], object] = {}
        self._until_loaded: list[Callable[[], None]] | None = None
        if self._document and self.served:
            self._until_loaded = []
            self._document.on_event("document_ready", self._loaded)

    def guard(self, action: Callable[P, object], *, keep_message: bool = False) -> Callable[P, None]:
        """While one action runs, others are skipped: they are only its echo in the widgets that it updates."""

        @wraps(action)
        def guarded(*args: P.args, **kwargs: P.kwargs) -> None:
            if self._running:
                return
            self._running = True
            try:
                with pn.io.hold():
                    try:
                        self.message = self.message if keep_message else ""
                        action(*args, **kwargs)
                    except Exception as error:
                        self.param.update(message=explain(error), failed=True)
            finally:
                self._running = False

        return guarded

    def on_change(self, widget: Any, action: Callable[[Any], object]) -> Any:
        widget.param.watch(self.guard(lambda event: action(event.new)), "value")
        return widget

    def on_click(self, button: Any, action: Callable[[], object]) -> Any:
        button.on_click(self.guard(lambda event: action()))
        return button

    @property
    def served(self) -> bool:
        return bool(self._document and self._document.session_context)

    def soon(self, action: Callable[[], None], milliseconds: int) -> None:
        """Run ``action`` once it has not been asked for again for that long; at once where there is no server."""
        if not (self._document and self.served):
            action()
            return
        ticket = self._latest[action] = object()

        def run() -> None:
            if self._latest.get(action) is ticket:
                del self._latest[action]
                self.guard(action, keep_message=True)()

        self._document.add_timeout_callback(run, milliseconds)

    def once_loaded(self, action: Callable[[], None]) -> None:
        """Run ``action`` when the browser has the page. Panel drops an update that is made while it is loading."""
        if self._until_loaded is None:
            action()
        else:
            self._until_loaded.append(action)

    def _loaded(self, event: object) -> None:
        waiting, self._until_loaded = self._until_loaded or [], None
        for action in waiting:
            action()

    def from_thread(self, action: Callable[[], object]) -> None:
        """Run ``action`` on the session's own thread, once the browser has the page."""
        if not (self._document and self.served):
            action()
            return

        def run() -> None:
            if self._until_loaded is None:
                self.guard(action, keep_message=True)()
            else:
                self.once_loaded(lambda: self.from_thread(action))

        self._document.add_next_tick_callback(run)

    def in_background(self, work: Callable[[], T], done: Callable[[T], None], always: Callable[[], None]) -> None:
        """Run ``work`` in a thread, so that every session stays live. Then ``always``, and ``done`` if it succeeded."""

        def run() -> None:
            outcome: Future[T] = Future()
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

            def finish() -> None:
                always()
                done(outcome.result())

            self.from_thread(finish)

        if self.served:
            Thread(target=run, daemon=True).start()
        else:
            run()

    def quietly(self, update: Callable[[], None]) -> None:
        """Run an update of widgets outside any action, without their callbacks."""
        was_running, self._running = self._running, True
        try:
            update()
        finally:
            self._running = was_running
