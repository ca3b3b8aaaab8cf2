import bz2
import gzip
import lzma
import pickle
import subprocess
import sys

import pytest

import lpmodel as lp
from tests.support.model_files import CASES

LP = "max\n gain: - 2 café\nst\n cap: café <= 4\n low: café >= -1\nend\n"
MPS = "NAME t\nROWS\n N gain\n L cap\nCOLUMNS\n café gain -2 cap 1\nRHS\n B cap 4\nENDATA\n"
TYPESET = str.maketrans({"-": "\u2212", " ": "\u00a0"})
FORMS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line feed": lambda text: text.rstrip().encode(),
    "ctrl-z": lambda text: text.rstrip().encode() + b"\x1a",
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "one stray byte": lambda text: text.encode() + b"\xe9\x81",
    "typeset": lambda text: text.translate(TYPESET).replace("<=", "≤").replace(">=", "≥").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
def test_encodings_and_compressions(load, text, form):
    assert load(FORMS[form](text)) == load(text)
    assert load(text)["columns"] == ["café"]


@pytest.mark.parametrize("name", ["M.MPS", "m.lp", "m.txt", "m", "m.mps.gz"])
def test_format_is_told_from_the_content(load, name):
    assert load(LP, name)["rows"] == ["cap", "low"]
    assert load("* remark\n\n" + MPS, name)["rows"] == ["cap"]


def test_damaged_input(refuses):
    refuses(gzip.compress(MPS.encode())[:-9], 1, "damaged")
    refuses(b"BZh9" + b"\1" * 50, 1, "damaged")
    refuses(b"PK\3\4", 1, "zip")
    refuses(b"min\n x\0\nend", 2, "NUL")
    refuses(b"\x1b[32mmin\n x\nend", 1, "escape code")
    refuses(LP.encode("utf-16")[:-1], 6, "utf-16")


def test_missing_file_is_both_kinds_of_error(tmp_path):
    with pytest.raises(lp.FormatError, match=r"none\.mps: no such file") as caught:
        lp.read(tmp_path / "none.mps")
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), FileNotFoundError)
    with pytest.raises(lp.FormatError, match="cannot be read"):
        lp.read(tmp_path)


def test_bad_arguments():
    with pytest.raises(TypeError, match="path"):
        lp.read(0)
    with pytest.raises(lp.ModelError, match="max_bytes"):
        lp.read(CASES / "no-rows.mps", max_bytes=-1)


def test_text_limit_counts_bytes_after_decompression(load, refuses):
    packed = gzip.compress(LP.encode())
    assert load(packed, max_bytes=len(LP.encode())) == load(LP)
    refuses(packed, 6, "max_bytes", max_bytes=len(LP.encode()) - 1)
    refuses(packed, 2, "max_bytes", max_bytes=10)


@pytest.mark.parametrize("padding", [0, 65_500, 2**20 - 100])
def test_word_limit(load, refuses, padding):
    text = "min\n" + " " * padding + "\n {}\nend\n"
    assert load(text.format("w" * 65536))["columns"] == ["w" * 65536]
    refuses(text.format("w" * 65537), 3, "64 KiB")
    refuses(text.format("1" * 65537), 3, "64 KiB")
    refuses(MPS.replace("café", "w-" * 40000), 6, "64 KiB")


def test_long_row_needs_no_blanks(load):
    assert len(load("min\n" + "+".join(f"x{k}" for k in range(30_000)) + "\nend")["c"]) == 30_000


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
@pytest.mark.parametrize(
    ("filling", "options", "cause"),
    [(b"w", [], "64 KiB"), (b"\n", ["--max-bytes", "1e6"], "max_bytes"), (b"\n", [], "memory")],
)
def test_gigabytes_of_text_are_refused_under_a_memory_cap(tmp_path, filling, options, cause):
    path = tmp_path / "bomb.mps.gz"
    path.write_bytes(gzip.compress(filling * 2**23) * 400)
    program = (
        "import resource, sys, lpmodel.cli, lpmodel.files\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 2**26,) * 2)\n"
        "sys.exit(lpmodel.cli.main())"
    )
    command = [sys.executable, "-c", program, "convert", path, tmp_path / "out.lp", *options]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert cause in done.stderr


def test_warning_points_at_the_caller():
    with pytest.warns(UserWarning, match="negative upper bound") as caught:
        lp.read(CASES / "negative-upper-bound-alone.mps")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("rows", "columns", "cause"),
    [(1, 257, "more than 256 rows or columns"), (40, 40, "more than 1,000 entries")],
)
def test_a_model_past_the_range_of_indices_is_refused(tmp_path, monkeypatch, rows, columns, cause):
    monkeypatch.setattr("lpmodel.files.parsed_model.LARGEST_INDEX", 1000)
    row = " + ".join(f"x{j}" for j in range(columns)) + " >= 1\n"
    (tmp_path / "m.lp").write_text(f"min\nst\n{row * rows}end\n")
    with pytest.raises(lp.FormatError, match=rf"m\.lp:\d+: .*{cause}"):
        lp.read(tmp_path / "m.lp")
