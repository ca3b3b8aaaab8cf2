"""A short run of each campaign."""

from tests.trust import campaign, integer_campaign


def test_hard_lps_get_right_answers(capfd):
    counts, faults = campaign.run(campaign.judged_cases, range(1200))
    assert faults == {}
    assert counts["agrees"] >= 1200
    assert capfd.readouterr().err == ""  # compiled code that cannot raise prints its errors


def test_hard_integer_problems_get_right_answers(capfd):
    counts, faults = campaign.run(integer_campaign.judged_cases, range(200))
    assert faults == {}
    assert counts["agrees"] >= 190
    assert capfd.readouterr().err == ""
