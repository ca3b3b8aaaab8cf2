"""The CPLEX LP format."""

from functools import partial

from lpmodel.files.assembly import first_word, read_with
from lpmodel.files.formats.base import FileFormat
from lpmodel.files.formats.lp.keywords import KEYWORDS, OBJECTIVES
from lpmodel.files.formats.lp.reader import read_lp
from lpmodel.files.formats.lp.writer import lp_lines

RULE = FileFormat(
    title="LP",
    extensions=(".lp",),
    recognises=lambda text: KEYWORDS.get(first_word(text)) in OBJECTIVES,
    read=partial(read_with, read_lp),
    write=lp_lines,
    order=2,
    has_specials=True,
)
