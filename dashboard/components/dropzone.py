"""Takes dropped files and folders, in chunks. Panel's inputs lose the paths within a folder, or limit size in the
browser alone."""

import io
from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from ...data.reading import Upload
from ...data.reading.limits import MAX_FILES, MAX_UPLOAD_BYTES
from .assets import CONTROL_CSS, rendered_by


class Dropzone(JSComponent):
    """Calls ``on_files`` with the files of one drop, or ``on_refusal`` with why they are not taken."""

    room: Any = param.Integer(default=MAX_UPLOAD_BYTES, doc="Bytes that may still be added.")
    received: Any = param.Integer(default=0)

    _esm = rendered_by("renderDropzone")
    _stylesheets: ClassVar[list[Any]] = [CONTROL_CSS]

    def __init__(self, on_files: Callable[[list[Upload]], None], on_refusal: Callable[[str], None]) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0)
        self._on_files, self._on_refusal = on_files, on_refusal
        # Each file grows in place, since to join its chunks at the end would hold up the server.
        self._parts: dict[str, io.BytesIO] = {}
        self._size = 0

    def _handle_msg(self, data: Any) -> None:
        """A drop is some messages with ``chunks``, from the ``first`` to the ``last``; or one that is ``too_large``."""
        if data.get("first"):
            self._parts, self._size = {}, 0
        for name, chunk in data.get("chunks", ()):
            self._size += len(chunk)
            if self._size <= MAX_UPLOAD_BYTES and len(self._parts) <= MAX_FILES:
                self._parts.setdefault(str(name), io.BytesIO()).write(chunk)
        self.received += 1
        if data.get("last"):
            parts, self._parts = self._parts, {}
            if data.get("too_large") or self._size > min(self.room, MAX_UPLOAD_BYTES) or len(parts) > MAX_FILES:
                self._on_refusal(
                    f"The page takes up to {MAX_UPLOAD_BYTES >> 20} MiB in {MAX_FILES:,} files. "
                    "Zip the files, or open them with: probewave serve FILES"
                )
            else:
                self._on_files([Upload(name, content.getvalue()) for name, content in parts.items()])
