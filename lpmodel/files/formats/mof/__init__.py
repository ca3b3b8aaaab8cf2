"""MathOptFormat, the JSON format of JuMP.

Legat, Dowson, Garcia and Lubin, MathOptInterface: a data structure for mathematical optimization
problems (2022). The schema is in the repository jump-dev/MathOptFormat.
"""

import re

from lpmodel.files.formats.base import FileFormat
from lpmodel.files.formats.mof.reader import read_mof
from lpmodel.files.formats.mof.writer import mof_lines

OPENING = re.compile(rb"\s*\{")
KEYS = (b'"version"', b'"variables"', b'"constraints"')

RULE = FileFormat(
    title="MathOptFormat",
    extensions=(".mof.json",),
    recognises=lambda text: bool(OPENING.match(text)) and all(key in text for key in KEYS),
    read=read_mof,
    write=mof_lines,
    comment=(b"{",),
    verbatim=True,
    order=3,
    has_specials=True,
)
