"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from ..errors import InputError


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """A failure leaves any earlier file at ``path`` as it was. A file that is replaced keeps its permissions."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a pipe or /dev/stdout cannot be replaced
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
        try:
            with draft.open("xb") as file:
                if target.exists():
                    _copy_access(target, draft)  # before there is anything in it for others to read
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Name a file in a folder you can write to.") from error


def _copy_access(target: Path, draft: Path) -> None:
    # Only some users may give a file away, Windows has no such owners, and some file systems have no modes.
    with suppress(OSError, AttributeError):
        os.chown(draft, -1, target.stat().st_gid)
        os.chown(draft, target.stat().st_uid, -1)
    with suppress(PermissionError):
        shutil.copymode(target, draft)
