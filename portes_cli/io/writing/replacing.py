"""Replacing a file whole or not at all, with its owner, group and permissions kept.

The new content is gathered in a draft beside the file, and renamed over it. On Linux the draft has
no name until then, so not even SIGKILL leaves it behind. Where a rename is not allowed, or would
change the owner, the finished draft is copied into the file instead.
"""

import errno
import os
import stat
import sys
from contextlib import ExitStack, suppress
from typing import BinaryIO

from portes_cli.engine import cleanup

_OPEN_FILES = "/proc/self/fd"
_NOT_ALLOWED = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class PartlyWrittenError(OSError):
    """Copying into a file failed half way."""


def _open_unnamed(folder: str) -> BinaryIO | None:
    if sys.platform == "linux" and os.path.isdir(_OPEN_FILES):
        with suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "w+b")
    return None


class Draft(ExitStack):
    """The next content of `target`. Unless it is committed, it leaves no trace."""

    def __init__(self, target: str) -> None:
        super().__init__()
        self._target = target
        folder = os.path.dirname(target)
        self._name = os.path.join(folder, f".portes-{os.urandom(6).hex()}.tmp")
        self._has_name = self._can_rename = False

    def create(self) -> BinaryIO:
        self.enter_context(cleanup.at_sudden_exit(self._remove))
        self.callback(self._remove)
        unnamed = _open_unnamed(os.path.dirname(self._target))
        self._has_name = unnamed is None
        try:
            with cleanup.uninterrupted():
                self._file = self.enter_context(unnamed or open(self._name, "x+b"))  # noqa: SIM115
        except OSError as error:
            if error.errno not in _NOT_ALLOWED or not os.path.exists(self._target):
                raise
            from tempfile import TemporaryFile

            with cleanup.uninterrupted():
                self._file = self.enter_context(TemporaryFile())  # noqa: SIM115
        else:
            self._can_rename = self._take_on_access()
        return self._file

    def _take_on_access(self) -> bool:
        """Whether the draft could be given to the owner and group of the earlier file."""
        try:
            earlier = os.stat(self._target)
        except FileNotFoundError:
            return True
        if sys.platform == "win32":
            return True
        descriptor = self._file.fileno()
        with suppress(OSError):
            os.chmod(descriptor, stat.S_IMODE(earlier.st_mode))
        if sys.platform == "linux":
            with suppress(OSError):
                access_list = "system.posix_acl_access"
                os.setxattr(descriptor, access_list, os.getxattr(self._target, access_list))
        with suppress(OSError):
            os.chown(descriptor, earlier.st_uid, earlier.st_gid)
        own = os.stat(descriptor)
        return (own.st_uid, own.st_gid) == (earlier.st_uid, earlier.st_gid)

    def commit(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())
        with cleanup.uninterrupted():
            if not (self._can_rename and self._rename()):
                _copy_into(self._target, self._file)

    def _rename(self) -> bool:
        descriptor = self._file.fileno()
        if not self._has_name:
            try:
                # Only with a dir_fd, which a whole path leaves unused, does Python follow the link.
                os.link(f"{_OPEN_FILES}/{descriptor}", self._name, src_dir_fd=descriptor)
            except OSError:
                return False
        if sys.platform == "win32":
            self._file.close()
        try:
            os.replace(self._name, self._target)
        except OSError as error:
            # A file that is mounted into a container cannot be renamed over.
            if error.errno in _NOT_ALLOWED and not self._file.closed:
                return False
            raise
        return True

    def _remove(self) -> None:
        if sys.platform == "win32":
            # Windows does not remove an open file.
            with suppress(AttributeError, OSError):
                self._file.close()
        with suppress(OSError):
            os.unlink(self._name)


def _copy_into(target: str, draft: BinaryIO) -> None:
    from shutil import copyfileobj

    size = draft.seek(0, os.SEEK_END)
    draft.seek(0)
    flags = os.O_WRONLY | getattr(os, "O_BINARY", 0)
    if not os.path.exists(target):
        flags |= os.O_CREAT
    with os.fdopen(os.open(target, flags, 0o666), "wb") as file:
        _reserve(file.fileno(), size)
        try:
            copyfileobj(draft, file)
            file.truncate()
            os.fsync(file.fileno())
        except OSError as error:
            raise PartlyWrittenError(error.errno, error.strerror) from None


def _reserve(descriptor: int, size: int) -> None:
    """A full disk must show before the earlier content is touched."""
    earlier_size = os.fstat(descriptor).st_size
    if sys.platform == "linux" and size > earlier_size:
        try:
            os.posix_fallocate(descriptor, earlier_size, size - earlier_size)
        except OSError as error:
            os.ftruncate(descriptor, earlier_size)
            if error.errno in _NO_ROOM:
                raise
