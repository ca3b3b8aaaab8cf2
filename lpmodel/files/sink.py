"""From lines to a file, compressed if its name says so. A failed write leaves the old file."""

from __future__ import annotations

import bz2
import errno
import gzip
import lzma
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from io import BufferedIOBase, BufferedWriter
from itertools import islice

from lpbackend.core.errors import FormatError
from lpmodel.files.paths import extensions

LINES_PER_WRITE = 10_000
OPEN_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


def write_lines(path: str, lines: Iterable[str]) -> None:
    check_writable(path)
    remaining = iter(lines)
    try:
        with _replacing(path) as file, _compressing(file, extensions(path)[1]) as stream:
            while batch := list(islice(remaining, LINES_PER_WRITE)):
                stream.write(("\n".join(batch) + "\n").encode("utf-8", "backslashreplace"))
    except OSError as error:
        raise FormatError(f"{path}: cannot be written: {error.strerror or error}") from error


def check_writable(path: str) -> None:
    """Refuse what can be seen to fail, and a protected file, which a rename would replace."""
    if os.path.isdir(path):
        code = errno.EISDIR
    elif not os.path.isdir(os.path.dirname(path) or "."):
        code = errno.ENOENT
    elif not os.access(path if os.path.exists(path) else os.path.dirname(path) or ".", os.W_OK):
        code = errno.EACCES
    else:
        return
    raise FormatError(f"{path}: cannot be written: {os.strerror(code)}")


@contextmanager
def _replacing(path: str) -> Iterator[BufferedWriter]:
    """Give a new file that takes the place of `path` once it is complete."""
    # A pipe or a device must stay one, and a stream must keep the file that it is redirected to.
    if path.startswith(OPEN_STREAMS) or (os.path.exists(path) and not os.path.isfile(path)):
        with open(path, "ab") as file:
            yield file
        return
    target = os.path.realpath(path)  # a link keeps pointing at the file
    temporary = os.path.join(os.path.dirname(target), f".lpmodel-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            with suppress(OSError):  # there may be no old file, or no modes on this file system
                shutil.copymode(target, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.remove(temporary)
        raise


def _compressing(file: BufferedWriter, kind: str) -> AbstractContextManager[BufferedIOBase]:
    if kind == "gz":  # with no name or time in the header, equal text gives equal bytes
        return gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0)
    if kind == "bz2":
        return bz2.BZ2File(file, "wb")
    return lzma.LZMAFile(file, "wb") if kind == "xz" else nullcontext(file)
