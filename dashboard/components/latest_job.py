"""Slow work for a view: one thread at a time, and only the newest request counts."""

from collections.abc import Callable
from typing import Any, TypeVar

from .actions import Actions

T = TypeVar("T")


class LatestJob:
    """``on_busy`` hears when work starts and when none is left."""

    def __init__(self, actions: Actions, on_busy: Callable[[bool], None] = lambda busy: None) -> None:
        self._actions, self._on_busy = actions, on_busy
        self._wanted: tuple[Callable[[], Any], Callable[[Any], None]] | None = None
        self._running = False

    def start(self, work: Callable[[], T], done: Callable[[T], None]) -> None:
        """``work`` runs in a thread, so it must not look at the page's state."""
        self._wanted = work, done
        self._on_busy(True)
        if not self._running:
            self._run()

    def cancel(self) -> None:
        """Work under way runs to its end, and nobody hears of it."""
        self._wanted = None
        self._on_busy(False)

    def _run(self) -> None:
        if not (job := self._wanted):
            return
        self._running, counts = True, False

        def ended() -> None:
            nonlocal counts
            self._running, counts = False, self._wanted is job
            if counts:
                self.cancel()
            else:
                self._run()

        self._actions.in_background(job[0], lambda result: job[1](result) if counts else None, ended)
