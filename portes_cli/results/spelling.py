"""Text for a stream whose encoding lacks some of our symbols, such as cp1252 or ASCII."""

import codecs
import sys
import unicodedata

# The name of a codec error handler, for `errors=`.
SPELL_OUT = "portes-spell-out"

# One character for one where it draws a table or a bar, so that columns stay aligned.
_PLAIN = {
    **dict.fromkeys("─━−–—", "-"),
    **dict.fromkeys("│┃┆┊", "|"),
    **dict.fromkeys("█▌▐", "#"),
    "▒": "=",
    "½": "1/2",
    "†": "+",
    **dict.fromkeys("·░", "."),
    "×": "x",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "±": "+-",
    "√": "sqrt",
    "→": "->",
    "∇": "diff",
    "∞": "inf",
    "′": "'",
    "’": "'",
    "²": "^2",
    "λ": "lambda",
}


def _plain(character: str) -> str:
    if character in _PLAIN:
        return _PLAIN[character]
    words = unicodedata.name(character, "").split()
    if len(words) == 4 and words[0] == "GREEK" and words[2] == "LETTER":
        return words[3].capitalize() if words[1] == "CAPITAL" else words[3].lower()
    # This takes the accent off a letter, and brings a subscript up to the line.
    parts = unicodedata.normalize("NFKD", character)
    bare = "".join(_PLAIN.get(part, part) for part in parts if not unicodedata.combining(part))
    return bare.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def spelled_for(text: str, stream: object = None) -> str:
    """The text as `stream`, or else standard output, can take it: χ² may become chi^2."""
    encoding = getattr(stream or sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)
