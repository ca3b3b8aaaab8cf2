"""Every sample file gives its expected answer, before and after a conversion."""

import csv
import json

import pytest

from tests.support.model_files import CASES

EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
BROKEN = [case for case in EXPECTED if case["status"] == "error"]
SOUND = [case for case in EXPECTED if case["status"] != "error"]


def check_answer(done, case):
    [record] = map(json.loads, done.out)
    assert (done.code, record["status"]) == (0, case["status"])
    expected = pytest.approx(float(case["objective"])) if case["objective"] else None
    assert record["objective"] == expected


@pytest.mark.parametrize("case", SOUND, ids=lambda case: case["file"])
def test_sound_file(command, tmp_path, case):
    path = CASES / case["file"]
    done = command("solve", path, "--json")
    check_answer(done, case)
    assert bool(done.err) == (case["warns"] == "yes")
    assert all(line.startswith(f"warning: {path}:") for line in done.err)
    for copy in (tmp_path / "copy.mps", tmp_path / "copy.lp.gz"):
        assert command("convert", path, copy).code == 0
        done = command("solve", copy, "--json")
        check_answer(done, case)
        assert done.err == []


@pytest.mark.parametrize("case", BROKEN, ids=lambda case: case["file"])
def test_broken_file(command, case):
    done = command("solve", CASES / case["file"], "--json")
    assert (done.code, done.out, len(done.err)) == (2, [], 1)
    assert done.err[0].startswith(f"{CASES / case['file']}:{case['error_line']}: ")
