"""From a model to a file."""

from __future__ import annotations

import warnings

from lpbackend.core.errors import FormatError, ModelError
from lpbackend.core.options import suggest_option
from lpmodel.core.inputs.dense import require_choice
from lpmodel.core.named import NamedProblem
from lpmodel.core.problem import require_only_rows
from lpmodel.files.formats.base import either, file_names, format_of, formats, writer_options
from lpmodel.files.paths import FilePath, path_text
from lpmodel.files.sink import write_lines


def write_model(
    named: NamedProblem, path: FilePath, *, format: str | None = None, **options: object
) -> None:
    """Do the work of `Model.write`."""
    known, valid = formats(), ["format", *writer_options()]
    for name in options:
        if name not in valid:
            raise ModelError(f"Unknown option {name!r}.{suggest_option(name, valid)}")
    path = path_text(path)
    if format is not None:
        require_choice("format", format, tuple(known))
    chosen = format_of(path) if format is None else known[format]
    if chosen is None:
        raise FormatError(f"{path}: the name must end in {file_names()}")
    switches = {name: True for name, value in options.items() if value}
    for name in sorted(switches.keys() - chosen.options.keys()):
        owners = either(each.title for each in known.values() if name in each.options)
        raise ModelError(f"{path}: the option {name} is for {owners}, not {chosen.title}")
    if not chosen.has_specials:
        require_only_rows(named.program, f"The format {chosen.title}")
    causes: list[str] = []
    write_lines(path, chosen.write(named, causes.append, **switches))
    for cause in causes:
        warnings.warn(f"{path}: {cause}", stacklevel=3)
