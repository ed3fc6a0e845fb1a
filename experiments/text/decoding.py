"""Users' text files, in whatever encoding they were saved."""

import codecs
import io
import re
from pathlib import Path

from models.errors import InputError, caution

MAX_TEXT_BYTES = 16 * 10**6

_GUESSED = ("cp1252", "latin-1")
_BYTE_ORDER_MARKS = (  # UTF-32's begin like UTF-16's, so they come first
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def decode_text(path: str | Path, *, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The file's text, with `\\n` line ends and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are recognised. Anything else is read as Windows-1252, which leaves
    digits and ASCII names right in every Windows code page.
    """
    file = open_text(Path(path), max_bytes)
    text = file.read()
    warn_of_a_guess(Path(path), file.encoding, text)
    return text


def warn_of_a_guess(path: Path, encoding: str, text: str) -> None:
    """A code page cannot be told from its bytes, so warn of how its letters were read."""
    if encoding in _GUESSED and not text.isascii():
        word = next(word for word in re.split(r"[ \t\n\"',;]", text) if not word.isascii())
        caution(
            f"{path} is not UTF-8, and is read as Windows-1252, which gives {word[:40]!r}; "
            "if that is garbled, save the file as UTF-8"
        )


def open_text(path: Path, max_bytes: int) -> io.TextIOWrapper:
    """The file's lines. Raises InputError if it is over `max_bytes` or is not text."""
    size = path.stat().st_size
    with path.open("rb") as file:
        # A pipe or a device has no size, so it is read up to the limit.
        data = b"" if size > max_bytes else file.read(size or max_bytes + 1)
    if max(size, len(data)) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB")
    if data.startswith(_WORKBOOK_SIGNATURES):
        raise InputError(f"{path} is a workbook or an archive, not text: save it as CSV or text")
    for encoding in _encodings(data):
        try:
            if "\0" not in data.decode(encoding):
                return io.TextIOWrapper(io.BytesIO(data), encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path} is not text, or is damaged: save it as UTF-8")


def _encodings(data: bytes) -> tuple[str, ...]:
    """The encodings to try, in order."""
    for marks, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(marks):
            return (encoding,)
    head = data[:1000]
    if head.count(0) > len(head) / 4:  # ASCII in UTF-16 has a zero in every other byte
        return ("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be",)
    return ("utf-8", *_GUESSED)
