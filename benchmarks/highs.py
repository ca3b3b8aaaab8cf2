"""HiGHS as a peer, for the benchmarks and the tests."""

from typing import Any

import highspy
import numpy as np
import scipy.sparse

import lpmodel as lp


def load_highs(problem: lp.Problem, **options: Any) -> highspy.Highs:
    """Return a silent HiGHS that holds the problem and has not run yet."""
    A = scipy.sparse.csc_array(problem.A)
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = A.shape
    model.col_cost_, model.offset_ = problem.c, problem.offset
    model.col_lower_, model.col_upper_ = problem.lower, problem.upper
    model.row_lower_, model.row_upper_ = problem.row_lower, problem.row_upper
    model.a_matrix_.start_, model.a_matrix_.index_ = A.indptr, A.indices
    model.a_matrix_.value_ = A.data
    model.sense_ = highspy.ObjSense.kMaximize if problem.maximize else highspy.ObjSense.kMinimize
    if np.any(problem.integer):
        model.integrality_ = [highspy.HighsVarType(int(flag)) for flag in problem.integer]
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    highs.passModel(model)
    return highs


def highs_answer(highs: highspy.Highs) -> tuple[str, float | None]:
    """Return the status, in lower case and in HiGHS's words, and the objective if optimal."""
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    return status, highs.getObjectiveValue() if status == "optimal" else None


def solve_with_highs(problem: lp.Problem, **options: Any) -> tuple[str, float | None]:
    highs = load_highs(problem, **options)
    highs.run()
    return highs_answer(highs)
