"""Every edit, interrupted at each call, line and return, is made whole or not at all."""

import itertools
import pickle
import sys
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.options import Options
from lpbackend.solve import solve
from lpmodel.api.model import snapshot_of

PACKAGE = str(Path(lp.__file__).parent)
THIRD = Fraction(1, 3)


def sample(line=""):
    """A solved model with names, keys, Fractions, a removed row, and comparisons to add."""
    m = lp.Model()
    x = m.add_variable("x", lower=THIRD, upper=4)
    v = m.add_variables(["a", "b"], name="v", lower=0, upper=[THIRD, 5])
    one = m.add_constraint(x + v["a"] <= 3, name="one")
    rows = m.add_constraints(v + x <= [7 * THIRD, 6], name="rows")
    m.remove(m.add_constraint(x <= 0))
    held = m.add_variables(2, name="held", lower=[THIRD, 0], upper=2)
    held.fix(1)
    m.maximize(x + 2 * v.sum() + 1)
    m.optimize()
    b = m.add_variable("b", lower=0, upper=0, integer=True) if "(b," in line else None
    return SimpleNamespace(m=m, b=b, x=x, v=v, one=one, rows=rows, new=x <= 2, news=v <= 1)


EDITS = [
    "m.add_variable()",
    "m.add_variable('y', lower=THIRD, upper=1, binary=True)",
    "m.add_variable('y', 0, 1, cost=Fraction(2, 7), column={one: 1, rows: [THIRD, 2]})",
    "m.add_variables(['p', 'q'], name='y', lower=[THIRD, 0], upper=9, integer=True)",
    "m.add_constraint(new, name='y')",
    "m.add_constraint(x / 11 <= THIRD)",
    "m.add_constraint(one)",
    "m.add_constraints(news, name='y')",
    "m.add_constraints([new, news], name='y')",
    "m.add_constraints({'p': new, 'q': x <= THIRD}, name='y')",
    "m.add_variable('y', 1, 2, semicontinuous=True)",
    "m.add_variables(2, name='y', lower=1, upper=2, semicontinuous=[True, False])",
    "m.add_indicator(b, new, name='y')",
    "m.add_indicator(b, news, name='y')",
    "m.add_sos(v, name='y')",
    "m.add_abs(x - 1, name='y')",
    "m.add_piecewise(v, [0, 9], [1, 2], name='y')",
    "v.semicontinuous = [True, False]",
    "m.remove(x, one)",
    "m.remove(v, rows)",
    "m.remove(v['a'], rows['b'])",
    "x.lower = 1",
    "x.upper = 2 * THIRD",
    "x.fix(2 * THIRD)",
    "x.cost = Fraction(-5, 7)",
    "x.integer = True",
    "v.lower = [THIRD, 1]",
    "v.upper = {'a': 1, 'b': THIRD}",
    "v.fix([0, THIRD])",
    "m.variable('held[0]').unfix()",
    "m.variables.unfix()",
    "v.cost = [-1, Fraction(5, 7)]",
    "v.integer = [False, True]",
    "one.rhs = 2 * THIRD",
    "one.lower = 1",
    "rows.rhs = [2, 5 * THIRD]",
    "rows.upper = 2",
    "m.set_coefficient(one, v['b'], Fraction(5, 7))",
    "m.minimize(x - v['b'] / 7 + THIRD)",
]


def state(parts):
    """All that can be seen of the model, and whether the comparisons have become rows."""
    named, store = snapshot_of(parts.m).named, parts.m._store
    p, exact = named.program, named.exact
    arrays = p.cost, p.lower, p.upper, p.row_lower, p.row_upper, p.integer
    matrix = p.matrix.start, p.matrix.index, p.matrix.value
    return [
        *(parts.new._body is None, parts.news._comparisons is None),
        *(np.asarray(array).tolist() for array in (*arrays, *matrix)),
        *(p.offset, p.sense, list(named.column_names), list(named.row_names), exact.offset),
        *map(dict, (exact.c, exact.A, exact.lower, exact.upper, exact.row_upper)),
        *(repr(p.specials), list(named.set_names)),
        *(sorted(lines.names.owner) for lines in (store.columns, store.rows)),
        dict(store.before_fix),
    ]


def state_without_caches(parts):
    return state(pickle.loads(pickle.dumps(parts)))


def is_interrupted(action, moment, error=KeyboardInterrupt):
    """Run an action, and raise at one of its moments: any call, and the package's lines."""
    events = itertools.count()

    def trace(frame, event, argument):
        if next(events) == moment:
            raise error
        return trace if frame.f_code.co_filename.startswith(PACKAGE) else None

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    except error:
        return True
    finally:
        sys.settrace(earlier)
    return False


def assert_solves_as_afresh(m):
    afresh = solve(snapshot_of(m).program, Options(relax=True))
    assert m.optimize(relax=True).objective == pytest.approx(afresh.objective * m._store.sense)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("line", EDITS)
def test_edit_is_whole_or_absent(line):
    code = compile(line, "edit", "exec")

    def edit():
        exec(code, {"THIRD": THIRD, "Fraction": Fraction} | vars(parts))

    parts = sample(line)
    before = state(parts)
    edit()
    after = state(parts)
    assert after != before
    # A model that was left as it was goes on to the next moment, so hidden damage adds up.
    parts = sample(line)
    for moment in itertools.count():
        if not is_interrupted(edit, moment, (KeyboardInterrupt, MemoryError)[moment % 2]):
            break
        if (now := state(parts)) != before:
            assert now == state_without_caches(parts) == after, f"at moment {moment}"
            assert_solves_as_afresh(parts.m)
            parts = sample(line)
    assert moment > 0
    assert state(parts) == state_without_caches(parts) == after
    assert_solves_as_afresh(parts.m)


def test_interrupted_compile_loses_no_pending_edit():
    def edited():
        parts = sample()
        parts.m.set_coefficient(parts.one, parts.v["b"], 2)
        parts.v.cost = [3, 4]
        parts.m.remove(parts.v["b"])
        parts.m.set_coefficient(parts.one, parts.v["a"], 5)
        return parts

    expected = state(edited())
    for moment in itertools.count():
        parts = edited()
        if not is_interrupted(parts.m.compile, moment):
            break
        assert state(parts) == expected, f"at moment {moment}"


def test_interrupted_solve_leaves_a_usable_warm_start():
    parts = sample()
    for moment in itertools.count(0, 3):
        parts.one.rhs = 1 + moment % 2
        if not is_interrupted(parts.m.optimize, moment):
            break
        assert_solves_as_afresh(parts.m)
    assert moment > 0


def test_names_of_a_failed_edit_are_free_again(m, x):
    with pytest.raises(lp.ModelError, match="NaN"):
        m.add_constraints([(m.add_variables(2) <= 1), x <= np.nan], name="c")
    m.add_constraint(x <= 1, name="c[0]")
    with pytest.raises(lp.ModelError, match="Duplicate"):
        m.add_constraints([x <= 2], name="c")
