"""Each option is declared once, and all that shows or checks options agrees with that."""

import math
import typing

import pytest

import lpmodel as lp
from lpbackend.core.options import OPTIONS, Options, SolveOptions, parse_options
from lpmodel.cli import main

# A user may write these in more forms than the solver holds them in.
WIDER = {"device", "devices", "cuts", "start"}


def test_the_typed_keywords_are_the_options():
    written, held = typing.get_type_hints(SolveOptions), typing.get_type_hints(Options)
    assert list(written) == list(held) == list(OPTIONS)
    for name in held.keys() - WIDER:
        is_count = (held[name], written[name]) in ((int, float), (int | None, float | None))
        assert is_count or written[name] == held[name], name


def test_each_default_passes_its_own_check():
    assert parse_options({name: option.default for name, option in OPTIONS.items()}) == Options()


def test_the_command_line_shows_each_help(capsys):
    try:
        main(["solve", "--help"])
    except SystemExit as end:
        assert end.code == 0
    shown = " ".join(capsys.readouterr().out.split())
    missing = {name for name, option in OPTIONS.items() if option.help not in shown}
    assert missing <= {"basis", "callback", "start"}


@pytest.mark.parametrize("value", [-1, 0.5, math.nan, -math.inf, True, "3"])
def test_a_count_is_refused(value):
    with pytest.raises(lp.ModelError, match="whole number of at least 0"):
        parse_options({"node_limit": value})


@pytest.mark.parametrize(("value", "count"), [(1e3, 1000), (math.inf, 2**62), (10**400, 2**62)])
def test_a_count_may_be_a_float_or_huge(value, count):
    assert parse_options({"node_limit": value}).node_limit == count


@pytest.mark.parametrize(
    "function",
    [lp.solve, lp.solve_many, lp.Model.optimize, lp.Model.conflict, lp.Model.least_violation],
)
def test_editors_see_the_options(function):
    assert function.__annotations__["options"] == "Unpack[SolveOptions]"
    assert function.__globals__["SolveOptions"] is SolveOptions
