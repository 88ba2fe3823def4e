"""Where output goes. A file is replaced whole or not at all."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from portes_cli.errors import PortesError, UsageError

_DESCRIPTORS = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}


def _descriptor(path: str) -> int | None:
    """These must be written as they stand: reopening one would truncate what `>>` appends to."""
    folder, _, name = path.rpartition("/")
    if folder in ("/dev/fd", "/proc/self/fd") and name.isdecimal():
        return int(name)
    return _DESCRIPTORS.get(path)


class Destination:
    """A path, or standard output. It is checked on creation, before any work is done."""

    def __init__(self, path: str | None, flag: str = "--output") -> None:
        self.path = "-" if path is None else path
        self.extension = os.path.splitext(self.path)[1].lower()
        self._descriptor = _descriptor(self.path)
        self._target: str | None = None  # a regular file, replaced through a temporary one
        try:
            self._check()
        except OSError as error:
            raise UsageError(
                f"{flag}: cannot write {self.path}: {error.strerror}; check the folder and its "
                "permissions"
            ) from None

    def _check(self) -> None:
        if self._descriptor is not None:
            os.fstat(self._descriptor)
            return
        exists = os.path.exists(self.path)
        if os.path.isdir(self.path) or not os.path.basename(self.path):
            raise OSError(0, "it is a folder")
        if exists and not os.access(self.path, os.W_OK):
            raise OSError(0, "it is read-only")
        if not exists or os.path.isfile(self.path):
            self._target = os.path.realpath(self.path)
            temporary = self._temporary(self._target)
            try:
                open(temporary, "xb").close()
            finally:
                with suppress(OSError):
                    os.unlink(temporary)

    @staticmethod
    def _temporary(target: str) -> str:
        return os.path.join(os.path.dirname(target), f".portes-{os.urandom(6).hex()}.tmp")

    @property
    def is_terminal(self) -> bool:
        return self._descriptor is not None and os.isatty(self._descriptor)

    def replaces(self, path: str) -> bool:
        return self._target is not None and self._target == os.path.realpath(path)

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        try:
            if self._descriptor == 1:
                yield sys.stdout.buffer
                sys.stdout.buffer.flush()
            elif self._target is None:
                borrowed = self._descriptor is not None
                with open(
                    self.path if self._descriptor is None else self._descriptor,
                    "wb",
                    closefd=not borrowed,
                ) as file:
                    yield file
            else:
                yield from self._replacing(self._target)
        except BrokenPipeError:
            raise
        except OSError as error:
            name = "standard output" if self._descriptor == 1 else self.path
            kept = ", and any earlier file is kept" * (self._target is not None)
            raise PortesError(
                f"cannot write {name}: {error.strerror or error}{kept}; "
                "free some space or write elsewhere"
            ) from None

    def _replacing(self, target: str) -> Iterator[BinaryIO]:
        temporary = self._temporary(target)
        try:
            with open(temporary, "xb") as file:
                with suppress(FileNotFoundError):
                    os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, target)
        finally:
            with suppress(FileNotFoundError):
                os.unlink(temporary)
