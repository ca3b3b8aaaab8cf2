"""One model in several threads, and in the callbacks of its own solve."""

import copy
import multiprocessing
import os
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import lpmodel as lp
from lpmodel.modelling.storage.transactions import locked
from tests.modelling.test_interruptions import EDITS, THIRD, sample, state


@pytest.fixture(autouse=True)
def frequent_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


def in_threads(work, count=4):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, range(count)))


def test_no_row_or_column_is_lost(m):
    x = m.add_variables(4, 1500, lower=0, upper=9)
    m.maximize(x.sum())

    def add(k):
        for i in range(0, 1500, 5):
            m.add_constraint(x[k, i] <= k + 1, name=f"c{k},{i}")
            m.add_constraints(x[k, i + 1 : i + 3] <= k + 1)
            m.add_constraints(x[k, j] <= k + 1 for j in (i + 3, i + 4))
            m.add_variable(f"y{k},{i}", 0, k, cost=1)

    in_threads(add)
    assert len(m.constraints) == 6000
    assert m.constraint("c2,35").expression.terms == {x[2, 35]: 1}
    assert m.optimize().objective == 1500 * 10 + 300 * 6


def test_readers_see_whole_edits(m, v):
    """Each edit keeps the optimum at 12, and half of one would not."""
    m.maximize(v.sum())
    solution, poll = m.optimize(), threading.Event()

    def edit(k):
        try:
            for i in range(120):
                y = m.add_variables(2, name=f"y{k},{i}", lower=0, upper=Fraction(1, i + 2))
                rows = m.add_constraints(v[:2] - y / (i + 2) <= 4, name=f"c{k},{i}")
                m.set_coefficient(rows[0], y[1], -1)
                y.fix(0)
                m.remove(y, rows) if i % 8 else None
        finally:
            poll.set()

    def read(k):
        while not poll.is_set():
            twin = pickle.loads(pickle.dumps(m)) if k % 2 else copy.deepcopy(m)
            for model in (m, twin):
                assert model.optimize().objective == pytest.approx(12)
                assert len(model.compile().c) % 2 == 1
                assert "maximize" in str(model)
            assert len({variable.name for variable in twin.variables}) == len(twin.variables)
            assert v.cost.tolist() == [1, 1, 1]
            assert pickle.loads(pickle.dumps(solution)).value("v").sum() == 12

    in_threads(lambda k: edit(k) if k < 2 else read(k))


def test_equation_is_never_seen_with_two_sides(m, v):
    rows = m.add_constraints(v == 0)

    def work(k):
        for _ in range(300):
            rows.rhs = k
            rows[0].rhs = Fraction(k, 3)
            assert rows.rhs[1] in range(4)
            assert rows[2].rhs in range(4)

    in_threads(work)


def test_sums_that_share_their_terms_stay_apart(m, v):
    for _ in range(30):
        single, array = v[0] + v[1], v + v + v

        def extend(k, single=single, array=array):
            return single + Fraction(1, k + 2) * v[2], (array + (k + 1) * v)[0], array[1]

        for k, (first, second, third) in enumerate(in_threads(extend)):
            assert first.terms == {v[0]: 1, v[1]: 1, v[2]: 1 / (k + 2)}
            assert (second.terms, third.terms) == ({v[0]: k + 4}, {v[1]: 3})


def test_generator_may_wait_for_threads_that_edit(m):
    with ThreadPoolExecutor(2) as pool:
        rows = m.add_constraints(pool.map(lambda k: m.add_variable() <= k, range(50)))
    assert rows.rhs.tolist() == list(range(50))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_child_process_does_not_inherit_a_taken_lock(m):
    is_inside = threading.Event()
    holder = threading.Thread(target=locked(lambda: is_inside.set() or threading.Event().wait(0.1)))
    holder.start()
    is_inside.wait()
    child = multiprocessing.get_context("fork").Process(target=m.add_variable, daemon=True)
    child.start()
    child.join(20)
    holder.join()
    assert child.exitcode == 0


def test_no_edit_passes_in_a_callback():
    parts, refused = sample(" ".join(EDITS)), []
    before = state(parts)

    def callback(progress):
        assert state(parts) == before
        lp.Model().add_variable()  # other models are free
        for line in EDITS:
            with pytest.raises(lp.ModelError, match="callback"):
                exec(line, {"THIRD": THIRD, "Fraction": Fraction} | vars(parts))
            refused.append(line)

    parts.m.optimize(callback=callback, basis=None, presolve=False)
    assert set(refused) == set(EDITS)
    assert state(parts) == before


def first_of_many(m, **options):
    raise lp.solve_many([m], **options)[0]


@pytest.mark.parametrize(
    "solve",
    [
        lp.Model.optimize,
        lambda m, **options: m.optimize(workers=2, **options),
        lambda m, **options: m.optimize(relax=True, **options),
        lp.Model.least_violation,
        first_of_many,
    ],
)
def test_row_added_in_a_callback_raises_and_leaves_the_model_usable(m, solve):
    x = m.add_variables(6, binary=True)
    m.add_constraint(np.arange(3, 9) @ x <= 17.5)
    m.add_constraint(x.sum() >= 1)
    m.maximize(np.array([5, 6, 9, 9, 12, 13]) @ x)
    with pytest.raises(lp.ModelError, match="callback"):
        solve(m, presolve=False, callback=lambda _: m.add_constraint(x.sum() <= 1))
    assert len(m.constraints) == 2
    m.add_constraint(x.sum() <= 1)
    assert m.optimize().objective == 13
