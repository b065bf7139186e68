"""Paths, uploads and DataFrames to a flat list of files. Archives are read in place and never unpacked to disk."""

import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import pandas as pd

from ...errors import InputError
from .. import limits
from ..context import Reading, one_line

HEAD_BYTES = 2**16  # bytes; enough to recognise a format
BLOCK_BYTES = 2**22  # bytes; large enough to parse quickly, and small enough to keep memory flat
_CODECS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
# zipfile raises RuntimeError for a password, and NotImplementedError, its subclass, for an unknown method.
_DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


@dataclass(frozen=True)
class Upload:
    """A file's bytes. Its ``name`` is only a label, and is never looked up on disk."""

    name: str
    content: bytes = field(repr=False)


Source = str | os.PathLike[str] | pd.DataFrame | Upload
Sources = Source | Sequence[Source]


@dataclass(frozen=True, eq=False)
class File:
    """``given_as`` is the argument it came in. A ``packed`` file lay in a folder or archive, and may be irrelevant."""

    name: str
    given_as: str
    size: int = 0
    open: Callable[[], IO[bytes]] = io.BytesIO
    packed: bool = False
    codec: Callable[[IO[bytes]], IO[bytes]] | None = None
    frame: pd.DataFrame | None = None

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name.removesuffix(".gz")).stem

    @cached_property
    def head(self) -> bytes:
        with readable(self.name), self.open() as stored:
            return (self.codec(stored) if self.codec else stored).read(HEAD_BYTES)

    def blocks(self, reading: Reading) -> Iterator[bytes]:
        with readable(self.name), self.open() as stored:
            stream = self.codec(stored) if self.codec else stored
            unpacked = position = 0
            while block := stream.read(BLOCK_BYTES):
                unpacked += len(block)
                reading.unpacked_bytes += len(block)
                reading.advance(stored.tell() - position, self.name)
                position = stored.tell()
                check_unpacked(reading.unpacked_bytes)
                # A compressed stream does not state its size, but its start foretells it.
                reading.least_size_ratio = self.size / max(position, 1) / 2 if unpacked > 4 * BLOCK_BYTES else 0
                check_unpacked(unpacked * reading.least_size_ratio)
                yield block
            reading.least_size_ratio = 0

    def whole(self, reading: Reading) -> bytes:
        content = io.BytesIO()
        for block in self.blocks(reading):
            hold(self.name, content.write(block), reading)
        return content.getvalue()


@contextmanager
def readable(name: str) -> Generator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = one_line(getattr(error, "strerror", None) or str(error), 100)
        raise InputError(f"{name} cannot be read ({cause}). Check it, or save it again without a password.") from error


def check_unpacked(size: float) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        most = limits.MAX_UNPACKED_BYTES / 2**30
        raise InputError(f"The files unpack to more than {most:g} GB. Cut them to one road and period.")


def hold(name: str, size: int, reading: Reading) -> None:
    """Count bytes that have to stay in memory."""
    reading.held_bytes += size
    if reading.held_bytes > limits.MAX_WHOLE_FILE_BYTES:
        most = limits.MAX_WHOLE_FILE_BYTES / 2**20
        raise InputError(f"{name} unpacks to more than {most:g} MB, too much for its format. Give its tables as CSV.")


def gather(arguments: dict[str, Sources | None], reading: Reading) -> list[File]:
    """Every file in the arguments, with folders and archives opened."""
    given = [(role, source) for role, sources in arguments.items() for source in as_list(sources)]
    if sum(len(source.content) for _, source in given if isinstance(source, Upload)) > limits.MAX_UPLOAD_BYTES:
        most = limits.MAX_UPLOAD_BYTES / 2**20
        raise InputError(f"The upload is larger than {most:g} MB. Compress it, or open it from the command line.")
    files: list[File] = []
    for role, source in given:
        for stored in _stored_files(source, role):
            for file in _unpack(stored, reading, depth=0):
                files.append(file)
                _check_file_count(len(files))
    reading.stored_bytes = sum(file.size for file in files)
    check_unpacked(reading.stored_bytes)
    return files


def as_list(sources: Sources | None) -> list[Source]:
    if sources is None:
        return []
    return list(sources) if isinstance(sources, Sequence) and not isinstance(sources, str | bytes) else [sources]


def in_memory(like: File, name: str, content: bytes) -> File:
    return File(name, like.given_as, len(content), partial(io.BytesIO, content), like.packed)


def _stored_files(source: Source, role: str) -> Iterator[File]:
    if isinstance(source, pd.DataFrame):
        yield File(f"{role} table", role, frame=source)
    elif isinstance(source, Upload):
        yield File(one_line(source.name) or "upload", role, len(source.content), partial(io.BytesIO, source.content))
    elif isinstance(source, str | os.PathLike):
        yield from _files_at(Path(source), role)
    else:
        raise InputError(f"A {type(source).__name__} cannot be read. Give a path, a DataFrame or an Upload.")


def _files_at(path: Path, role: str) -> Iterator[File]:
    label = one_line(path.name)
    with readable(label):
        if path.is_dir():
            for inner in sorted(path.rglob("*")):
                name = inner.relative_to(path).as_posix()
                if inner.is_file() and not _is_hidden(name):
                    yield File(one_line(name), role, inner.stat().st_size, partial(_open, inner), packed=True)
        elif path.is_file():
            yield File(label, role, path.stat().st_size, partial(_open, path))
        elif path.exists():
            raise InputError(f"{one_line(str(path))} is a pipe or a device. Save its content to a file first.")
        else:
            raise InputError(f"There is no file or folder {one_line(str(path))}. Check the path.")


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _unpack(file: File, reading: Reading, depth: int) -> Iterator[File]:
    codec = next((codec for magic, codec in _CODECS.items() if file.head.startswith(magic)), None)
    is_zip, is_tar = file.head.startswith((b"PK\x03\x04", b"PK\x05\x06")), file.head[257:262] == b"ustar"
    if not (codec or is_zip or is_tar):
        yield file
        return
    if depth > limits.MAX_ARCHIVE_DEPTH:
        raise InputError(f"{file.name} lies in too many archives inside archives. Unpack it first.")
    # Archives need random access, which a compressed stream gives only slowly.
    if file.codec or (depth and not codec):
        file = in_memory(file, file.name, file.whole(reading))
    with readable(file.name):
        members = [replace(file, codec=codec)] if codec else (_zipped if is_zip else _tarred)(file, reading)
    for member in members:
        yield from [file] if member is file else _unpack(member, reading, depth + 1)


def _zipped(file: File, reading: Reading) -> list[File]:
    archive = zipfile.ZipFile(reading.enter_context(file.open()))
    entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    _check_file_count(len(entries))
    size = sum(entry.file_size for entry in entries)
    check_unpacked(size)
    if any(entry.filename == "xl/workbook.xml" for entry in entries):
        hold(file.name, size, reading)
        return [file]
    return [
        File(one_line(entry.filename), file.given_as, entry.file_size, partial(archive.open, entry), packed=True)
        for entry in sorted(entries, key=lambda entry: entry.filename)
        if not _is_hidden(entry.filename)
    ]


def _tarred(file: File, reading: Reading) -> list[File]:
    archive = tarfile.TarFile(fileobj=reading.enter_context(file.open()))
    members = []
    for entry in archive:
        if entry.isfile() and not _is_hidden(entry.name):
            opener: Any = partial(archive.extractfile, entry)
            members.append(File(one_line(entry.name), file.given_as, entry.size, opener, packed=True))
            _check_file_count(len(members))
    return members


def _is_hidden(name: str) -> bool:
    """What operating systems and Excel leave beside a user's files."""
    return any(part != ".." and part.startswith((".", "__MACOSX", "~$")) for part in PurePosixPath(name).parts)


def _check_file_count(count: int) -> None:
    if count > limits.MAX_FILES:
        raise InputError(f"There are more than {limits.MAX_FILES:,} files. Give only those of one road and period.")
