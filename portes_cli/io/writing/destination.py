"""Where output goes. A file is replaced whole or not at all."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, BinaryIO, TextIO

from portes_cli.errors import PortesError, UsageError
from portes_cli.io.writing.progress import PROGRESS
from portes_cli.io.writing.replacing import Draft, PartlyWrittenError
from portes_cli.results.spelling import spelled_for

_DESCRIPTORS = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}
_MOST_LINKS = 8


def _descriptor(path: str) -> int | None:
    """These must be written as they stand: reopening one would truncate what `>>` appends to."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        if folder in ("/dev/fd", "/proc/self/fd") and name.isdecimal() and len(name) < 10:
            return int(name)
        if path in _DESCRIPTORS or not os.path.islink(path):
            break
        path = os.path.join(folder or ".", os.readlink(path))
    return _DESCRIPTORS.get(path)


class _Stream(io.FileIO):
    """Writes every byte or raises. It holds none back, so a stalled reader cannot block a stop."""

    _progress_aside: ExitStack | None = None

    def write(self, data: Any) -> int:
        if self._progress_aside is None:
            self._progress_aside = ExitStack()
            self._progress_aside.enter_context(PROGRESS.aside())
        return self._write(data)

    def close(self) -> None:
        if self._progress_aside is not None:
            self._progress_aside.close()
        super().close()

    def _write(self, data: Any) -> int:
        rest = whole = memoryview(data).cast("B")
        while rest:
            written = super().write(rest)
            if written is None:  # a full pipe that the parent left non-blocking
                import select

                select.select([], [self], [])
            rest = rest[written:]
        return len(whole)


class _Terminal(_Stream):
    """Takes UTF-8 and writes text, since a Windows console would misread the bytes."""

    def __init__(self, descriptor: int, screen: TextIO) -> None:
        super().__init__(descriptor, "wb", closefd=False)
        self._screen = screen
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def _write(self, data: Any) -> int:
        self._screen.write(spelled_for(self._decoder.decode(bytes(data)), self._screen))
        self._screen.flush()
        return len(data)


class Destination:
    """A path, or standard output. It is checked on creation, before any work is done."""

    def __init__(self, path: str | None, flag: str = "--output") -> None:
        self.path = "-" if path is None else path
        self.extension = os.path.splitext(self.path)[1].lower()
        self._descriptor = _descriptor(self.path)
        self.name = "standard output" if self._descriptor == 1 else self.path
        self._target: str | None = None  # a regular file, replaced through a temporary one
        if not self.path:
            raise UsageError(f"{flag} is empty", "name a file, or leave it out")
        if self._descriptor == 1 and sys.__stdout__ is None:
            raise UsageError("standard output is closed", f"name a file with {flag}")
        try:
            self._check()
        except OSError as error:
            raise UsageError(
                f"{flag}: cannot write {self.path}: {error.strerror}",
                "check the folder and its permissions",
            ) from None

    def _check(self) -> None:
        if self._descriptor is not None:
            os.fstat(self._descriptor)
            return
        exists = False
        with suppress(FileNotFoundError):
            exists = bool(os.stat(self.path))
        if os.path.isdir(self.path) or not os.path.basename(self.path):
            raise OSError(0, "it is a folder")
        if exists and not os.access(self.path, os.W_OK):
            raise OSError(0, "it is read-only")
        if not exists or os.path.isfile(self.path):
            self._target = os.path.realpath(self.path)
            with Draft(self._target) as trial:
                trial.create()

    @property
    def is_terminal(self) -> bool:
        return self._descriptor is not None and os.isatty(self._descriptor)

    def replaces(self, path: str) -> bool:
        """Whether writing would destroy an input; `-` is standard input, which may be a file."""
        if self._target is not None and path == "-":
            with suppress(OSError):
                return os.path.samestat(os.fstat(0), os.stat(self._target))
        return self._target is not None and self._target == os.path.realpath(path)

    def collides(self, other: "Destination") -> bool:
        if self._descriptor is not None:
            return self._descriptor == other._descriptor
        return self._target is not None and self._target == other._target

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        try:
            if self._target is None:
                with self._stream() as file:
                    yield file
            else:
                with Draft(self._target) as draft:
                    yield draft.create()
                    draft.commit()
        except BrokenPipeError:
            raise
        except OSError as error:
            is_kept = self._target and not isinstance(error, PartlyWrittenError)
            kept = ", and any earlier file is kept" if is_kept else ""
            raise PortesError(
                f"cannot write {self.name}: {error.strerror or error}{kept}",
                "free some space or write elsewhere",
            ) from None

    def _stream(self) -> BinaryIO:
        if self._descriptor is None:
            return _Stream(self.path, "wb")
        screen = {1: sys.__stdout__, 2: sys.__stderr__}.get(self._descriptor)
        if screen is not None and self.is_terminal:
            return _Terminal(self._descriptor, screen)
        return _Stream(self._descriptor, "wb", closefd=False)
