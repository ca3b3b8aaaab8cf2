"""How the readers word what is wrong with a file."""

LONGEST_QUOTE = 60


class LineError(Exception):
    """A fault at a line. `read_named` turns it into a `FormatError` that names the file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line = line
        self.cause = cause


def quoted(word: str) -> str:
    """Return a word of the file as a message shows it: short, and safe for a terminal."""
    return repr(word if len(word) <= LONGEST_QUOTE else word[:LONGEST_QUOTE] + "...")


def not_a_number(line: int, word: str) -> LineError:
    hint = "; write a decimal point for the comma, and no separators" if "," in word else ""
    return LineError(line, f"{quoted(word)} is not a number{hint}")
