"""The acceptance run of scripts/gpu, at a tiny size."""

import re

import pytest
import torch

from benchmarks import gpu as acceptance
from tests.support.cards import break_card

TINY = 0.004


def run_checks(path, wanted):
    report = acceptance.Report(path)
    for title, device, prepare in acceptance.checks(TINY):
        if wanted(title):
            report.check(title, device, prepare)
    return report


@pytest.mark.release
def test_every_check_agrees(simulated_gpu, tmp_path):
    # torch's autograd engine does not run on the simulated card.
    report = run_checks(tmp_path / "report.md", lambda title: "autograd" not in title)
    assert report.details == [] and len(report.lines) > 40


def test_a_failure_is_reported_and_the_run_goes_on(simulated_gpu, monkeypatch, tmp_path):
    path = tmp_path / "report.md"
    assert run_checks(path, "scans".__eq__).failures == 0
    assert re.search(r"\| ([1-9]) of \1 \|", path.read_text())
    break_card(simulated_gpu, monkeypatch, "old card")
    assert run_checks(path, lambda title: "unbounded" in title).failures == 2
    assert "no kernel image" in path.read_text()


def test_a_wrong_answer_is_a_failure(tmp_path):
    report = acceptance.Report(tmp_path / "report.md")
    report.check("lengths", "cuda", lambda: lambda device: ([len(device)], ""))
    report.check("autograd", "cpu", lambda: acceptance.differentiating(3))
    assert [line.split(" | ")[1] for line in report.lines] == ["FAILED", "agrees"]


@pytest.mark.skipif(torch.cuda.is_available(), reason="needs a machine without a card")
def test_without_a_card_nothing_is_measured(monkeypatch, tmp_path):
    monkeypatch.setattr("sys.argv", ["gpu", "--report", str(tmp_path / "report.md")])
    with pytest.raises(SystemExit, match="finds no CUDA card"):
        acceptance.main()
    assert not list(tmp_path.iterdir())
