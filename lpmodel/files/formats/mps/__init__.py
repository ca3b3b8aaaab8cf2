"""The MPS format, free and fixed."""

from functools import partial

from lpmodel.files.assembly import first_word, read_with
from lpmodel.files.formats.base import FileFormat
from lpmodel.files.formats.mps.reader import read_mps
from lpmodel.files.formats.mps.writer import mps_lines

RULE = FileFormat(
    title="MPS",
    extensions=(".mps",),
    recognises=lambda text: first_word(text) in ("name", "rows", "objsense", "objname"),
    read=partial(read_with, read_mps),
    write=mps_lines,
    options={
        "fixed": "write fixed MPS, which may round numbers",
        "objsense": "write a maximum in MPS with OBJSENSE, not negated",
    },
    comment=(b"*",),
    order=1,
    has_specials=True,
)
