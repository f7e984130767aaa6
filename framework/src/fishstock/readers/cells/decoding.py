"""Text in the encodings that Excel and Notepad save."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from fishstock.model import InputError

_BLOCK = 1 << 18
_LONGEST_LINE = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OR_WINDOWS = "fishstock-windows-1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Reading each byte that is not UTF-8 as Windows-1252 needs no second pass, and copes with files that mix the two.
codecs.register_error(_OR_WINDOWS, _as_windows_1252)


def encoding_of(start: bytes) -> tuple[str, str]:
    """Return the codec and the error handler for a file that begins with `start`."""
    for mark, codec in _MARKS:
        if start.startswith(mark):
            return codec, "replace"
    for codec, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes) and start.count(0) < 0.6 * len(start):
            return codec, "replace"
    return "utf-8-sig", _OR_WINDOWS


def decode(data: bytes) -> str:
    return data.decode(*encoding_of(data[:4096]))


def blocks(path: Path) -> Iterator[str]:
    """Yield a file's text in blocks of whole lines, each without its last line end."""
    with path.open("rb") as raw:
        codec, errors = encoding_of(raw.read(4096))
    with path.open(encoding=codec, errors=errors) as file:
        while block := file.read(_BLOCK):
            rest = file.readline(_LONGEST_LINE)
            if len(rest) == _LONGEST_LINE:
                raise InputError("has a line of over a million characters, so it is no table. Check the path.")
            yield (block + rest).removesuffix("\n")
