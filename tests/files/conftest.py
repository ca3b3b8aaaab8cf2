import pytest

from lpmodel import FormatError
from tests.support.model_files import contents, read_with_warnings


@pytest.fixture
def load(tmp_path):
    """Read text or bytes as a file, and check that the warnings are those on the given lines."""

    def load(text, name="model", warns=(), **options):
        path = tmp_path / name
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        named, warned = read_with_warnings(path, **options)
        assert [message.partition(": ")[0] for message in warned] == [f"{path}:{n}" for n in warns]
        return contents(named)

    return load


@pytest.fixture
def refuses(load, tmp_path):
    """Check that a file is refused with a message that names it, the line and the word."""

    def refuses(text, line, word, name="model", **options):
        with pytest.raises(FormatError) as caught:
            load(text, name, **options)
        place, _, cause = str(caught.value).partition(": ")
        assert place == f"{tmp_path / name}:{line}", cause
        assert word in cause

    return refuses
