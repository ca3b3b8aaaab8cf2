import pickle

import numpy as np
import pytest

import lpmodel as lp
from tests.explain.test_conflict import clash
from tests.explain.test_ranges import plan


def test_the_lines_hold_values_prices_and_ranges():
    report = plan()[0].optimize().report()
    assert report.variables[0] == pytest.approx(("make[doors]", 2, 3, "basic", 0, 0, 7.5))
    assert report.constraints[0] == pytest.approx(("plant[0]", 2, 4, 2, "basic", 0, 2, np.inf))
    assert report.constraints[1] == pytest.approx(("plant[1]", 12, 12, 0, "at upper", 1.5, 6, 18))
    lines = [line.split() for line in str(report).splitlines()]
    assert lines[0] == ["plan:", "optimal,", "maximum", "36"]
    assert ["make[windows]", "6", "5", "basic", "0", "2", "inf"] in lines
    assert report.warnings == []
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


def test_names_stay_text_in_html():
    m = lp.Model("<b>")
    x = m.add_variable("<script>", lower=0, upper=1e12)
    m.add_constraint(x >= 1, name="a&b")
    page = m.optimize().report()._repr_html_()
    assert "<script>" not in page and "<b>" not in page
    assert page.count("&lt;script&gt;") == 3 and "a&amp;b" in page


def test_a_long_report_is_shortened_unless_printed():
    report = lp.solve(lp.Problem(np.ones(60), [], lower=0)).report()
    assert "x59" in str(report) and "x59" in report.to_html()
    for shown in (repr(report), report._repr_html_()):
        assert "x59" not in shown and "35 more" in shown


def test_an_integer_report_has_no_prices():
    report = lp.solve(lp.Problem([-1], [[2]], row_upper=3, integer=True)).report()
    assert report.constraints == [("r0", 2, 3, 1, None, None, None, None)]
    assert "slack" in str(report) and "dual" not in str(report)


def test_without_an_optimum_the_report_says_why():
    text = str(clash()[0].optimize().report())
    assert "need" in text and "cap" in text and "idle" not in text
    report = lp.solve(lp.Problem([1, 1], [], lower=[0, None])).report()
    assert str(report).splitlines()[-1].split() == ["x1", "0", "-1", "1", "lower", "bound"]
    assert report.variables == []


def test_bad_scaling_is_traced_to_its_entries():
    problem = lp.Problem([1, 1], [[1e-5, 1], [1, 1e6]], row_lower=1, lower=0)
    (warning,) = lp.solve(problem).report().warnings
    assert "1e-05 (x0 in r0) to 1e+06 (x1 in r1)" in warning
