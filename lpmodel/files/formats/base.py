"""What a file format declares.

A format is a module of this folder that binds a `FileFormat` to `RULE`. The module's name is the
value of `format=`. `read`, `Model.write`, the command line and their messages all list the folder.
Compression, limits of size, file names in messages and safe replacement are done for every format.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from lpbackend.core.registry import Registry
from lpmodel.core.named import NamedProblem
from lpmodel.files.paths import COMPRESSIONS, extensions

FORMATS = Registry("lpmodel.files.formats")


@dataclass(frozen=True)
class FileFormat:
    """A format of model files.

    Attributes:
        title: What messages call it.
        extensions: The endings of its file names, such as ".mps" or ".mof.json", in lower case.
        recognises: Says whether a text is surely of this format, which overrules the extension.
        read: Takes the text and `warn(line, cause)`. It raises `LineError` for a broken file.
            The text is UTF-8, and each line ends with one LF.
        write: Takes the model, `warn(cause)` and the options that are on. It yields the lines.
        options: The writer's switches, which are off by default, each with its help.
        comment: What begins a comment. It tells the format when nothing else does.
        verbatim: Whether `read` gets the file's own bytes, in which no typeset sign is replaced.
        has_specials: Whether `write` saves special constraints. If not, such a model is refused.
        order: Its place in messages, and in the order in which formats look at a text.
    """

    title: str
    extensions: tuple[str, ...]
    recognises: Callable[[bytearray], bool]
    read: Callable[[bytearray, Callable[[int, str], None]], NamedProblem]
    write: Callable[..., Iterable[str]]
    options: Mapping[str, str] = field(default_factory=dict)
    comment: tuple[bytes, ...] = ()
    verbatim: bool = False
    order: int = 100
    has_specials: bool = False


def formats() -> dict[str, FileFormat]:
    """Return all the formats by name."""
    return FORMATS.in_order()


def format_of(path: str) -> FileFormat | None:
    """Return the format whose extension ends a file's name. The longest extension wins."""
    owners = {end: each for each in formats().values() for end in each.extensions}
    compression = extensions(path)[1]
    plain = path.lower().removesuffix(compression and f".{compression}")
    return owners.get(max(filter(plain.endswith, owners), key=len, default=""))


def writer_options() -> dict[str, str]:
    """Return the help of each switch that some writer has."""
    return {name: text for each in formats().values() for name, text in each.options.items()}


def file_names() -> str:
    """Say in words how the name of a model file ends."""
    endings = either(end for each in formats().values() for end in each.extensions)
    return f"{endings}, then {either(f'.{end}' for end in COMPRESSIONS)} if compressed"


def either(words: Iterable[str]) -> str:
    """Return "a, b or c"."""
    return " or ".join(", ".join(words).rsplit(", ", 1))
