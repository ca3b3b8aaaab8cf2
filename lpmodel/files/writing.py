"""From a model to a file."""

from __future__ import annotations

import warnings

from lpbackend.core.errors import FormatError, ModelError
from lpbackend.core.options import suggest_option
from lpbackend.core.suggestions import suggest
from lpmodel.core.named import NamedProblem
from lpmodel.files.formats.lp.writer import lp_lines
from lpmodel.files.formats.mps.writer import MpsWriter
from lpmodel.files.paths import FilePath, extensions, path_text
from lpmodel.files.sink import write_lines

FORMATS = ("mps", "lp")


def write_model(
    named: NamedProblem,
    path: FilePath,
    *,
    format: str | None = None,
    fixed: bool = False,
    objsense: bool = False,
    **unknown: object,
) -> None:
    """Do the work of `Model.write`."""
    for name in unknown:
        raise ModelError(
            f"Unknown option {name!r}.{suggest_option(name, ['format', 'fixed', 'objsense'])}"
        )
    path = path_text(path)
    if format is not None and format not in FORMATS:
        raise ModelError(
            f"Unknown format {format!r}.{suggest(format, FORMATS)} The choices are mps, lp."
        )
    format = format or extensions(path)[0]
    if format not in FORMATS:
        raise FormatError(f"{path}: the name must end in .mps or .lp, then .gz, .bz2 or .xz if any")
    if format == "lp":
        if fixed or objsense:
            raise ModelError(f"{path}: the options fixed and objsense are for MPS, not LP")
        write_lines(path, lp_lines(named))
        return
    writer = MpsWriter(named, fixed, objsense)
    write_lines(path, writer.lines())
    if writer.rounded:
        cause = (
            f"{writer.rounded} of the numbers had to be rounded to the 12 characters of fixed MPS"
        )
        warnings.warn(f"{path}: {cause}", stacklevel=3)
