"""The worked example of docs/extending.md runs as printed."""

from lpbackend.core.registry import BRANCHING_RULES
from tests.support.manual import EXTENDING, python_blocks, run_examples


def test_the_rule_is_one_file_and_the_programs_use_it(add_rule, monkeypatch):
    source, *programs = python_blocks(EXTENDING)
    rule = add_rule(BRANCHING_RULES, "costly", source).RULE
    score, scores = rule.score, []
    monkeypatch.setattr(rule, "score", lambda *given: scores.append(score(*given)) or scores[-1])
    run_examples(EXTENDING, programs)
    assert len(set(scores)) > 1
