"""A file format in plain Python: the arrays of a continuous problem, and its names, as JSON."""

import json

from lpmodel import Problem
from lpmodel.core.named import NamedProblem
from lpmodel.core.problem import to_program
from lpmodel.files.errors import LineError
from lpmodel.files.formats.base import FileFormat

VECTORS = ("c", "row_lower", "row_upper", "lower", "upper")


def read(text, warn):
    try:
        record = json.loads(text)
    except json.JSONDecodeError as error:
        raise LineError(error.lineno, error.msg) from None
    if "remark" in record:
        warn(1, "the remark is ignored")
    return NamedProblem(to_program(Problem(**record["toy"])), record["columns"], record["rows"])


def write(named, warn, one_line=False):
    problem = named.problem
    if problem.integer.any():
        warn("integrality is lost")
    arrays = {name: getattr(problem, name).tolist() for name in VECTORS}
    arrays |= {"A": problem.A.toarray().tolist(), "maximize": problem.maximize}
    record = {"toy": arrays, "columns": list(named.column_names), "rows": list(named.row_names)}
    layout = {"separators": (",", ":")} if one_line else {"indent": 1}
    yield json.dumps(record, ensure_ascii=False, **layout)


RULE = FileFormat(
    title="toy JSON",
    extensions=(".toy.json",),
    recognises=lambda text: text.startswith(b"{") and b'"toy"' in text[:20],
    read=read,
    write=write,
    options={"one_line": "write toy JSON without blanks"},
    verbatim=True,
)
