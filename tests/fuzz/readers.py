"""Feed the readers damaged copies of the sample files: python -m tests.fuzz.readers mps|lp

Every input must give a model or a FormatError, at once. Some of the models are written again,
and must read back the same. After a failure the input is left in the folder that is printed.
"""

import argparse
import faulthandler
import gzip
import random
import re
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from lpmodel import FormatError
from lpmodel.files import write_model
from tests.support.mixtures import mixture
from tests.support.model_files import CASES, contents, read_with_warnings

HANG_SECONDS = 60
EXTENSIONS = ("mps", "lp", "mof.json")
SAMPLE_WORDS = (
    "NAME OBJSENSE MAX MIN ROWS COLUMNS RHS RANGES BOUNDS ENDATA SOS 'MARKER' 'INTORG' 'INTEND' "
    "N L G E UP LO FX FR MI PL BV LI UI SC $ $x * min max st bounds gen bin semi sos end free "
    "+ - <= >= = =< < > -> : [ ] ( ) ^ \\ , . inf -inf nan 0 -0 -1 .5 1e20 -1e30 1e308 -1e308 "
    'SI S1 S2 S1:: INDICATORS IF x:1 { } null true "x" "type": [], '
    '1e999 1e-999 1d5 1e 1,5 123456789012345678901234567890 lpmodel lpm_one lpm_fill "%ED%A0" − ≤ é'
)
WORDS = [*SAMPLE_WORDS.encode().split(), b"\n", b"\t", b"\r", b"\0", b"\x1a", b"\xff", b" " * 9]
UNITS = [rb"[^\n]*\n?", rb"\S+|\s+", rb"(?s)."]  # lines, words, bytes


def samples(extension, folder):
    """The sample files, and what our writers make of them, which adds notes and fixed fields."""
    texts = [path.read_bytes() for path in sorted(CASES.glob(f"*.{extension}"))]
    copy = folder / f"copy.{extension}"
    for number, path in enumerate(sorted(CASES.glob("*.[ml]p*"))):
        try:
            named = read_with_warnings(path)[0]
        except FormatError:
            continue
        write_model(named, copy, fixed=extension == "mps" and number % 2 == 0)
        texts.append(copy.read_bytes())
    for seed in range(12):
        mixture(seed).model.write(copy)
        texts.append(copy.read_bytes())
    return texts


def mutate(text, donor, rng):
    unit = rng.choice(UNITS)
    parts, others = re.findall(unit, text) or [b""], re.findall(unit, donor)
    here, there = rng.randrange(len(parts)), rng.randrange(len(parts))
    new = rng.choice([rng.choice(WORDS), rng.choice(others), parts[there], rng.randbytes(1)])
    match rng.randrange(12):
        case 0:
            del parts[here:]
        case 1:
            parts[here] *= rng.choice([2, 2, 2, 30, 300])
        case 2 | 3:
            del parts[here]
        case 4:
            parts[here], parts[there] = parts[there], parts[here]
        case 5 | 6 | 7:
            parts.insert(here, new)
        case _:
            parts[here] = new
    return b"".join(parts)[:100_000]


def damaged(texts, rng):
    text = rng.choice(texts)
    for _ in range(rng.choice([1, 1, 1, 2, 3, 8])):
        text = mutate(text, rng.choice(texts), rng)
    if rng.random() < 0.04:
        packed = rng.choice([gzip.compress(text, mtime=0), text.decode("latin-1").encode("utf-16")])
        return mutate(packed, packed, rng) if rng.random() < 0.7 else packed
    return text


def check(path, rng):
    try:
        named = read_with_warnings(path)[0]
    except FormatError as error:
        assert re.fullmatch(rf"{re.escape(str(path))}:[1-9]\d*: .+", str(error)), error
        return "refused"
    if rng.random() < 0.1:
        copy = path.with_name(f"copy.{rng.choice(EXTENSIONS)}")
        write_model(named, copy)
        again, warned = read_with_warnings(copy)
        assert (contents(again), warned) == (contents(named), [])
    return "read"


def outcomes(extension, folder, seed):
    """Yield "read" or "refused" for one input after another."""
    rng, texts, path = random.Random(seed), samples(extension, folder), folder / f"in.{extension}"
    while True:
        path.write_bytes(damaged(texts, rng))
        yield check(path, rng)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extension", choices=EXTENSIONS)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    folder, tally = Path(tempfile.mkdtemp(prefix="lpmodel-fuzz-")), Counter()
    print(folder, flush=True)
    faulthandler.enable()
    # With bounds checks on, a function that may not raise reports a bad index this way.
    swallowed = []
    sys.unraisablehook = swallowed.append
    end = time.monotonic() + arguments.seconds
    for outcome in outcomes(arguments.extension, folder, arguments.seed):
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        assert not swallowed, swallowed[0]
        tally[outcome] += 1
        if time.monotonic() > end:
            break
    print(dict(tally))


if __name__ == "__main__":
    main()
