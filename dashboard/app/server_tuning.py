"""Settings of the serving process that Panel has no option for."""

import gc
import logging
from functools import cache
from typing import Any

from bokeh.server.views.ws import WSHandler
from tornado.websocket import WebSocketClosedError


@cache
def tune_process() -> None:
    """Once a process, before its first page."""
    # The libraries' objects live for good. Left in the collector's care, they cost a pause of 0.2 s now and then.
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)

    # An update is many small frames, and Nagle's algorithm would hold the last ones back for 40 ms.
    open_socket = WSHandler.open

    def open_without_delay(handler: WSHandler, *args: Any, **kwargs: Any) -> Any:
        handler.set_nodelay(True)
        return open_socket(handler, *args, **kwargs)

    WSHandler.open = open_without_delay  # pyright: ignore[reportAttributeAccessIssue]

    # A visitor who leaves during an update is no fault, but Panel would log a traceback for each frame unsent.
    logging.getLogger("asyncio").addFilter(
        lambda record: not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
    )
