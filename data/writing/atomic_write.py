"""Writing a file whole or not at all."""

import os
import secrets
from pathlib import Path

from ..errors import InputError


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """A failure leaves any earlier file at ``path`` as it was."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a pipe or /dev/stdout cannot be replaced
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Name a file in a folder you can write to.") from error
