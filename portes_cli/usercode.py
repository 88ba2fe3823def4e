"""Users' own Python, named as file.py:name, and its exceptions as errors with a file and line."""

import os
import sys
import types
from collections.abc import Callable
from typing import Any

from portes_cli.errors import DataError, PortesError, UsageError, suggest

has_run = False  # whether a user's file was loaded, whose open files need Python's teardown


class UserCode:
    """An object from a user's file. It travels to workers as source, so they need no copy."""

    def __init__(self, reference: str, source: bytes | None = None) -> None:
        self.reference = reference
        path, _, self.name = reference.rpartition(":")
        if not path.endswith(".py") or not self.name:
            raise UsageError(f"{reference}: add the name to use from the file, as in file.py:name")
        self._source = _read(path) if source is None else source
        module = _run(path, self._source)
        if not callable(getattr(module, self.name, None)):
            known = [
                name
                for name, value in vars(module).items()
                if getattr(value, "__module__", None) == module.__name__
            ]
            remedy = suggest(self.name, known) if known else "define it there"
            raise UsageError(f"{path} has no function or class {self.name!r}", remedy)
        self.value = getattr(module, self.name)

    def __reduce__(self) -> tuple[Any, ...]:
        return UserCode, (self.reference, self._source)

    def __call__(self, *arguments: object) -> Any:
        return self.value(*arguments)


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}", "check the path") from None


def _run(path: str, source: bytes) -> types.ModuleType:
    import hashlib

    global has_run
    has_run = True
    name = "portes_user_" + hashlib.sha256(os.fsencode(path) + source).hexdigest()[:16]
    if name not in sys.modules:
        module = types.ModuleType(name)
        module.__file__ = path
        # As for a script, the modules beside the file can be imported.
        if (folder := os.path.dirname(os.path.abspath(path))) not in sys.path:
            sys.path.append(folder)
        sys.modules[name] = module
        try:
            guarded(lambda: exec(compile(source, path, "exec"), vars(module)), error=UsageError)
        except PortesError:
            del sys.modules[name]
            raise
    return sys.modules[name]


def guarded(
    function: Callable[..., Any], *arguments: object, error: type[PortesError] = DataError
) -> Any:
    """Call user code."""
    try:
        return function(*arguments)
    except (Exception, SystemExit) as raised:
        raise error(f"{_place(raised, function)}: {type(raised).__name__}: {raised}") from raised


def _place(raised: BaseException, function: object) -> str:
    """The deepest line in the first file that is not ours: the user's own, not a library's."""
    from traceback import extract_tb

    frames = [frame for frame in extract_tb(raised.__traceback__) if frame.filename != __file__]
    if frames:
        own = [frame for frame in frames if frame.filename == frames[0].filename][-1]
        return f"{own.filename}, line {own.lineno}, in {own.name}"
    if isinstance(raised, SyntaxError):
        return f"{raised.filename}, line {raised.lineno}"
    code = getattr(getattr(function, "value", function), "__code__", None)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else repr(function)
