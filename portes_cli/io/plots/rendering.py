"""A drawing into bytes, the same whatever the user's matplotlib settings, and in silence."""

import atexit
import io
import logging
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from portes_cli.engine import cleanup
from portes_cli.errors import PortesError
from portes_cli.messages import Message

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FONT = "DejaVu Sans"
_NAMED_CHARACTERS = 8
_STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.formatter.useoffset": False,
    "font.size": 10,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "path.simplify": True,
    "agg.path.chunksize": 10_000,
    "svg.hashsalt": "portes",
    # A column called $x$ is a name, not a formula.
    "text.parse_math": False,
}


@contextmanager
def _silence() -> Iterator[None]:
    """matplotlib logs warnings about settings and caches, none of which touch our picture."""
    with ExitStack() as undo, warnings.catch_warnings(action="ignore"):
        for logger in map(logging.getLogger, ("matplotlib", "fontTools")):
            undo.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield


@contextmanager
def _scratch_folder() -> Iterator[None]:
    """With no writable home, matplotlib keeps a temporary folder, which a signal would leave."""
    until_exit = ExitStack()
    with cleanup.uninterrupted():
        folder = tempfile.mkdtemp(prefix="portes-")
        remove = partial(shutil.rmtree, folder, ignore_errors=True)
        until_exit.enter_context(cleanup.at_sudden_exit(remove))
    until_exit.callback(remove)
    atexit.register(until_exit.close)
    usual, tempfile.tempdir = tempfile.tempdir, folder
    try:
        yield
    finally:
        tempfile.tempdir = usual
        if not os.listdir(folder):
            until_exit.close()


def _import_matplotlib() -> None:
    if "matplotlib.figure" in sys.modules:
        return
    with ExitStack() as undo:
        # A notebook sets this to a back end that our environment may lack. Files need none.
        if (backend := os.environ.pop("MPLBACKEND", None)) is not None:
            undo.callback(os.environ.update, MPLBACKEND=backend)
        with suppress(OSError):
            undo.enter_context(_scratch_folder())
        import matplotlib.figure  # noqa: F401


def _characters_lacking(path: str, characters: str) -> str:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # removed since matplotlib listed it
        return characters
    return "".join(character for character in characters if not font.get_char_index(ord(character)))


def _fallback_fonts(figure: "Figure") -> tuple[list[str], str]:
    """The installed families that have what our own font lacks, and what none of them has."""
    from matplotlib.font_manager import findfont, fontManager
    from matplotlib.text import Text

    words = [word for text in figure.findobj(Text) for word in text.get_text().split()]
    wanted = "".join(dict.fromkeys("".join(words)))
    lacking = _characters_lacking(findfont(_FONT), wanted)
    families = []
    # The Last Resort font has a box for every character, and cm* are in TeX's own encodings.
    usable = [
        font
        for font in fontManager.ttflist
        if font.style == "normal" and not font.name.startswith(("Last Resort", "LastResort", "cm"))
    ]
    for font in sorted(usable, key=lambda font: ("Sans" not in font.name, font.name)):
        if lacking and (left := _characters_lacking(font.fname, lacking)) != lacking:
            families.append(font.name)
            lacking = left
    return families, lacking


def _render(draw: "Callable[[Figure], None]", form: str) -> tuple[bytes, str]:
    import matplotlib
    from matplotlib.figure import Figure

    def drawn() -> Figure:
        figure = Figure(layout="constrained", dpi=110)
        draw(figure)
        return figure

    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        figure = drawn()
        families, lacking = _fallback_fonts(figure)
        if families:
            matplotlib.rcParams["font.family"] = [_FONT, *families]
            figure = drawn()
        picture = io.BytesIO()
        figure.savefig(picture, format=form)
    return picture.getvalue(), lacking


def render(draw: "Callable[[Figure], None]", form: str) -> tuple[bytes, list[Message]]:
    """The picture as png, svg or pdf, and any warnings about it."""
    try:
        with _silence():
            _import_matplotlib()
            picture, lacking = _render(draw, form)
    except Exception as error:
        cause = str(error).strip().partition("\n")[0]
        raise PortesError(
            f"matplotlib could not draw the picture ({type(error).__name__}: {cause:.200})",
            "check its installation, or leave the picture out",
        ) from error
    if not lacking:
        return picture, []
    import matplotlib

    shown = lacking[:_NAMED_CHARACTERS]
    cause = f"no installed font has {shown!r}, so the picture shows boxes there"
    cache = f"{matplotlib.get_cachedir()}/fontlist-*.json"
    remedy = f"install one that does, such as Noto Sans, and delete {cache}"
    return picture, [Message("missing-font", cause, remedy)]
