from collections import Counter
from itertools import islice

import pytest

from tests.fuzz.readers import EXTENSIONS, outcomes


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_damaged_files_give_a_model_or_a_format_error(extension, tmp_path):
    tally = Counter(islice(outcomes(extension, tmp_path, seed=0), 2000))
    assert min(tally["read"], tally["refused"]) > 100, "the damage is too heavy or too light"
