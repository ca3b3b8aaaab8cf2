"""A short run of each campaign."""

from dataclasses import replace

import lpmodel as lp
from tests.trust import campaign, integer_campaign
from tests.trust.hard_problems import Case


def test_hard_lps_get_right_answers(capfd):
    counts, faults = campaign.run(campaign.judged_cases, range(1200))
    assert faults == {}
    assert counts["agrees"] >= 1200
    assert capfd.readouterr().err == ""  # compiled code that cannot raise prints its errors


def test_a_borderline_case_excuses_another_verdict_but_no_wrong_objective():
    def at_least(bound):
        return lp.Problem([1], [[1]], row_lower=bound, upper=2)

    case, solution = Case("ordinary", at_least(1), at_least(1), 1.0, True), lp.solve(at_least(1))
    assert campaign.judge(case, solution) == "agrees"
    assert campaign.judge(replace(case, plain=at_least(3)), solution) in campaign.SOUND
    assert campaign.judge(replace(case, plain=at_least(0)), solution) not in campaign.SOUND


def test_the_report_has_a_line_for_every_class(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["campaign", "--count", "1"])
    assert not campaign.main(campaign.judged_cases, "")
    assert [line[9:] for line in capsys.readouterr().out.splitlines()] == list(campaign.SOUND)


def test_hard_integer_problems_get_right_answers(capfd):
    counts, faults = campaign.run(integer_campaign.judged_cases, range(200))
    assert faults == {}
    assert counts["agrees"] >= 190
    assert capfd.readouterr().err == ""
