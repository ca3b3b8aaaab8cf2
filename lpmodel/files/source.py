"""From a path to plain UTF-8 text: the one place that decompresses, decodes and limits input."""

from __future__ import annotations

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from io import BufferedIOBase, BufferedReader

from lpbackend.core.errors import FormatError

MAX_BYTES = 4 * 2**30
LONGEST_WORD = 64 * 2**10
LONG_WORD = "a word is longer than the limit of 64 KiB"
CHUNK_BYTES = 2**20
# A sign or comma ends a word, since a long row of an LP file needs no blanks, nor a list in JSON.
WORD_BREAKS = b" \t\r\n+-,"
WORD_BREAK = re.compile(b"[%s]" % re.escape(WORD_BREAKS))
NOT_TEXT = {b"\0": "a NUL byte", b"\x1b": "an escape code, such as terminals use for colour"}
BYTE_ORDER_MARKS = {  # The mark of UTF-32 comes first, since it begins with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
PLAIN_FORMS = {
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2212\uff0d", "-"),
    **dict.fromkeys("\u2264\u2266\u2a7d", "<="),
    **dict.fromkeys("\u2265\u2267\u2a7e", ">="),
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\u200b\u2060\ufeff", ""),
    **dict.fromkeys("\u2018\u2019", "'"),
}


class MissingFileError(FormatError, FileNotFoundError):
    """There is no such file. Handlers of either base class catch it."""

    def __reduce__(self) -> tuple[type[MissingFileError], tuple[object, ...]]:
        # Dask installs a pickler of exceptions that cannot rebuild an OSError with other bases.
        return MissingFileError, self.args


def plain_text(data: bytearray, path: str) -> bytearray:
    """Return a file's text as UTF-8 with no NUL, in which every line ends with one LF."""
    text = _to_plain_utf8(data, path)
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    for byte, name in NOT_TEXT.items():
        if (position := text.find(byte)) >= 0:
            raise _error_at(path, text, position, f"this is not plain text: the line holds {name}")
    while text.endswith(b"\x1a"):  # Ctrl-Z, with which DOS ends a file
        text.pop()
    if not text.endswith(b"\n"):
        text += b"\n"
    return text


def load_bytes(path: str, max_bytes: int) -> bytearray:
    """Return a file's bytes, decompressed."""
    text = bytearray()
    try:
        with open(path, "rb") as file, _decompressed(file, path) as stream:
            while chunk := stream.read(CHUNK_BYTES):
                text += chunk
                if len(text) > max_bytes:
                    cause = f"the text is longer than max_bytes, which is {max_bytes:,}"
                    raise _error_at(path, text, max_bytes, cause)
                _refuse_long_words(path, text, len(text) - len(chunk))
    except FileNotFoundError:
        raise MissingFileError(f"{path}: no such file") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        if reason := getattr(error, "strerror", None):
            raise FormatError(f"{path}: cannot be read: {reason}") from None
        cause = f"the compressed data is damaged or cut short ({error})"
        raise _error_at(path, text, len(text), cause) from None
    return text


def _decompressed(file: BufferedReader, path: str) -> BufferedIOBase:
    magic = file.peek(6)
    if magic.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=file)
    if re.match(rb"BZh[1-9]", magic):
        return bz2.BZ2File(file)
    if magic.startswith(b"\xfd7zXZ\0"):
        return lzma.LZMAFile(file)
    if magic.startswith(b"PK\3\4"):
        raise FormatError(f"{path}:1: this is a zip archive; unpack the model first")
    return file


def _refuse_long_words(path: str, text: bytearray, start: int) -> None:
    """Measure the words that cross a multiple of the limit, as every longer word must."""
    for probe in range(max(start // LONGEST_WORD - 1, 0) * LONGEST_WORD, len(text), LONGEST_WORD):
        window = max(probe - LONGEST_WORD - 1, 0)
        first = max(window, *(text.rfind(byte, window, probe) + 1 for byte in WORD_BREAKS))
        after = WORD_BREAK.search(text, probe)
        if (after.start() if after else len(text)) - first > LONGEST_WORD:
            raise _error_at(path, text, probe, LONG_WORD)


def _to_plain_utf8(data: bytearray, path: str) -> bytearray:
    encoding = _wide_encoding(data)
    if encoding is None and data.isascii():
        return data
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise _error_at(path, data, error.start, f"this is not valid {encoding}") from None
        text = _with_windows_1252(data)
    for typeset, plain in PLAIN_FORMS.items():
        text = text.replace(typeset, plain)
    return bytearray(text, "utf-8")


def _wide_encoding(data: bytearray) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero halves of the first two characters.
    zeros = "".join("x" if byte else "0" for byte in data[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)


def _with_windows_1252(data: bytearray) -> str:
    """Decode what is UTF-8 as that, so that one foreign byte does not garble every name."""
    # The code page's five gaps are filled as Windows fills them, so that names stay apart.
    page = {
        0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte)
        for byte in range(128, 256)
    }
    return data.decode("utf-8", "surrogateescape").translate(page)


def _error_at(path: str, text: bytearray, position: int, cause: str) -> FormatError:
    line = text.count(b"\n", 0, position) + 1
    return FormatError(f"{path}:{line}: {cause}")
