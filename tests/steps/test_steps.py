"""Each step is a true tableau of the model, and follows from the one before by its pivot."""

import csv
import pickle
import warnings
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from benchmarks.instances import instances
from lpbackend.core.options import choices
from lpbackend.exact import certificate
from lpbackend.exact.deadline import Deadline
from lpbackend.exact.proof import prove
from lpmodel.core.named import with_default_names
from lpmodel.exact.rational_data import rational_program
from lpmodel.steps import trace
from tests.steps.examples import every_kind_of_bound, mix, workshop
from tests.support.random_problems import random_problem

CASES = Path(__file__).parents[1] / "cases"
SMALL_NETLIB = ("adlittle", "afiro", "blend", "kb2", "recipe", "sc50a", "sc205", "share2b")
PRICING = tuple(name for name in choices("pricing") if name != "auto")
both_tableaus = pytest.mark.parametrize("tableau", ["condensed", "full"])


def equations(step):
    """Return each row as a dict of the entries of its nonbasic columns, and its constant."""
    tableau = step.tableau
    return {
        row: {c: e for c, e in zip(tableau.columns, entries, strict=True) if c not in tableau.rows}
        | {None: constant}
        for row, entries, constant in zip(
            tableau.rows, tableau.entries, tableau.constants, strict=True
        )
    }


def assert_follows_by_hand(before, after):
    old, new = equations(before), equations(after)
    pivot_row = old.pop(before.leaving)
    pivot = pivot_row.pop(before.entering)
    pivot_row = {name: entry / pivot for name, entry in (pivot_row | {before.leaving: 1}).items()}
    expected = {before.entering: pivot_row}
    for name, row in old.items():
        factor = row[before.entering]
        expected[name] = {c: row.get(c, 0) - factor * entry for c, entry in pivot_row.items()}
    for name, row in new.items():
        assert row == {column: expected[name][column] for column in row}


def test_the_condensed_tableau_passes_through_the_textbook_objectives():
    steps = mix().steps()
    assert [step.objective for step in steps] == [0, 1800, 2400]
    assert [step.entering for step in steps] == ["a", "b", None]
    assert [step.leaving for step in steps] == ["s_demand", "s_least", None]
    assert [step.phase for step in steps] == [1, 1, 2]
    assert steps[0].ratios == {"s_budget": 1000, "s_demand": 300}
    assert steps[0].tableau.entries[0] == [Fraction(3, 5), 1]


@both_tableaus
@pytest.mark.parametrize("pricing", ["auto", *PRICING])
def test_the_worked_examples(tableau, pricing):
    steps = mix().steps(tableau=tableau, pricing=pricing)
    assert (steps.status, steps[-1].objective) == ("optimal", 2400)
    assert steps[-1].values == {"a": 200, "b": 100}
    steps = every_kind_of_bound().steps(tableau=tableau, pricing=pricing)
    assert (steps.status, steps[-1].entering) == ("unbounded", None)


@both_tableaus
def test_random_problems_pivot_by_the_book_to_the_proved_verdict(tableau):
    verdicts = set()
    for seed in range(80):
        named = with_default_names(random_problem(seed, size=6))
        steps = trace(named, tableau=tableau, pricing=PRICING[seed % len(PRICING)])
        program = rational_program(named)
        proof = prove(program, None, Deadline())
        assert steps.status == proof.status, seed
        verdicts.add(steps.status)
        sense = -1 if named.problem.maximize else 1
        for step in steps:
            x = list(step.values.values())
            minimum = certificate.inner_product(program.cost, x) + program.offset
            assert (
                step.objective
                == sense * minimum
                == step.tableau.constants[step.tableau.basic_count]
            )
            assert step.phase == 1 or certificate.is_feasible(program, x)
        for before, after in pairwise(steps):
            assert_follows_by_hand(before, after)
            assert not before.ratios or before.ratios[before.leaving] == min(before.ratios.values())
        if proof.status == "optimal":
            assert certificate.proves_optimal(program, x, proof.row_duals)
        assert str(steps).endswith(("pivot", "pivots", str(steps[-1].objective)))
    assert verdicts == {"optimal", "infeasible", "unbounded"}


@both_tableaus
def test_rounded_numbers_take_the_same_path_to_the_end(tableau):
    for seed in range(40):
        named = with_default_names(random_problem(seed))
        exact = trace(named, tableau=tableau, pricing="bland")
        rounded = trace(named, tableau=tableau, pricing="bland", exact=False)
        assert rounded.status == exact.status
        assert isinstance(rounded[-1].objective, float)
        if exact.status == "optimal":
            assert rounded[-1].objective == pytest.approx(float(exact[-1].objective))


@both_tableaus
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_sample_files(tableau):
    with (CASES / "expected.csv").open() as file:
        cases = [case for case in csv.DictReader(file) if case["status"] != "error"]
    for case in cases:
        model = lp.read(CASES / case["file"])
        if not np.any(model.variables.integer | model.variables.semicontinuous):
            steps = model.steps(tableau=tableau)
            assert steps.status == case["status"], case["file"]
            if steps.status == "optimal":
                assert steps[-1].objective == pytest.approx(float(case["objective"])), case["file"]


@both_tableaus
def test_blands_rule_breaks_beales_cycle_and_says_so(tableau):
    steps = lp.read(CASES / "beale-cycling.lp").steps(tableau=tableau, pricing="dantzig")
    assert steps.status == "optimal"
    assert any("earlier tableau" in step.reason for step in steps)
    assert len({frozenset(step.tableau.rows) for step in steps}) == len(steps)


def test_the_rules_differ_on_the_klee_minty_cube():
    model = lp.read(CASES / "klee-minty-8.lp")
    pivots = {pricing: len(model.steps(pricing=pricing)) - 1 for pricing in PRICING}
    assert pivots["dantzig"] == 2**8 - 1
    assert pivots["steepest_edge"] == 1 < pivots["bland"] < pivots["dantzig"]


def test_artificials_are_driven_out_and_a_redundant_row_is_named():
    m = lp.Model()
    x, y = m.add_variable("x", lower=0), m.add_variable("y", lower=0)
    m.add_constraint(-x - 2 * y == 0, name="first")
    m.add_constraint(-2 * x - 4 * y == 0, name="twice")
    m.maximize(x + y)
    steps = m.steps(tableau="full")
    assert (steps[0].entering, steps[0].leaving, steps[0].ratios) == ("y", "a_first", {})
    assert "a_twice" in steps[1].reason and "follows from the others" in steps[1].reason
    assert steps[-1].tableau.columns == ["x", "y"]
    assert (steps.status, steps[-1].objective) == ("optimal", 0)


def test_fractions_in_the_model_stay_exact():
    m = lp.Model()
    x = m.add_variable("x", lower=Fraction(1, 7))
    m.add_constraint(Fraction(1, 3) * x <= Fraction(2, 7))
    m.maximize(x + Fraction(1, 9))
    assert [step.objective for step in m.steps()] == [Fraction(16, 63), Fraction(61, 63)]


def test_added_names_keep_clear_of_the_models():
    steps = workshop(first="s_left", second="objective").steps(tableau="full")
    names = [*steps[0].tableau.columns, steps[0].tableau.rows[-1]]
    assert len(set(names)) == 6
    assert steps.definitions["s_left'"] == "is the slack of left"


def test_text_marks_the_pivot():
    assert str(workshop().steps()[0]).splitlines()[:9] == [
        "Step 0, phase 2: objective 0",
        "",
        "            |  x   y  | value  ratio",
        "  ---------------------------",
        "  s_left    |  1   0  |     4",
        "  s_right   |  0  [2] |    12      6",
        "  s_shared  |  3   2  |    18      9",
        "  ---------------------------",
        "  objective | -3  -5  |     0",
    ]


def test_limits_end_with_a_last_step():
    steps = workshop().steps(iteration_limit=1)
    assert (steps.status, len(steps), steps[-1].entering) == ("iteration_limit", 2, None)
    assert steps[-1].objective == 30
    assert workshop().steps(iteration_limit=2).status == "optimal"
    assert [step.entering for step in workshop().steps(time_limit=0)] == [None]


def test_steps_are_a_snapshot_and_pickle():
    model = workshop()
    steps = model.steps()
    model.constraint("left").rhs = 1
    assert pickle.loads(pickle.dumps(steps))[0].tableau.constants[0] == 4


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tablau": "full"}, "'tableau'"),
        ({"tableau": "ful"}, "'full'"),
        ({"pricing": "dantzik"}, "'dantzig'"),
        ({"exact": "yes"}, "True, False or None"),
        ({"iteration_limit": -1}, "at least 0"),
    ],
)
def test_a_wrong_option_offers_the_right_one(options, words):
    with pytest.raises(lp.ModelError, match=words):
        workshop().steps(**options)


def test_an_integer_model_shows_its_relaxation_with_a_warning():
    m = lp.Model()
    m.maximize(x := m.add_variable("x", lower=0, integer=True))
    m.add_constraint(2 * x <= 3)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert m.steps()[-1].objective == Fraction(3, 2)
    assert [(w.filename, "relaxation" in str(w.message)) for w in caught] == [(__file__, True)]


def test_a_larger_model_is_rounded_and_shown_in_part():
    rng = np.random.default_rng(0)
    problem = lp.Problem(rng.random(12), rng.random((45, 12)), row_upper=1, lower=0, maximize=True)
    steps = trace(with_default_names(problem))
    assert steps[-1].objective == pytest.approx(solve_with_highs(problem)[1])
    assert isinstance(steps[-1].objective, float)
    assert np.shape(steps[1].tableau.entries) == (46, 12)
    assert all("40 of 45 rows" in text and "[" in text for text in map(str, steps[:-1]))


def test_a_huge_model_is_refused():
    problem = lp.Problem(np.ones(300), np.ones((300, 300)))
    with pytest.raises(lp.ModelError, match="too large to show"):
        trace(with_default_names(problem))


@pytest.mark.instances
@both_tableaus
@pytest.mark.parametrize(
    "instance", [i for i in instances("netlib") if i.name in SMALL_NETLIB], ids=str
)
def test_small_netlib_problems(instance, tableau):
    steps = lp.read(instance.path).steps(tableau=tableau)
    assert steps.status == "optimal"
    assert steps[-1].objective == pytest.approx(instance.objective)
