"""Draw the README's picture again: the last step of its model, as `Model.steps` shows it."""

import contextlib
import io
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
PICTURE = ROOT / "docs" / "workshop.svg"
# The page of steps styles its drawing from outside, which a picture on its own cannot use.
OPENING = (
    '<svg xmlns="http://www.w3.org/2000/svg" {} font-family="sans-serif" font-size="14">'
    "<style>text {{ fill: #5d6b7c }} .lp-here {{ fill: #1d5fc2; font-weight: 700 }}</style>"
    '<rect width="100%" height="100%" fill="#fff"/>'
)


def picture() -> str:
    example = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"))[0]
    names: dict = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(example, names)
    page = names["m"].steps().to_html()
    [(attributes, drawing)] = re.findall(r"(?s)<svg (.*?)>(.*?</svg>)", page)
    drawing = re.sub(r'<g data-step="\d+" hidden>.*?</g>', "", drawing)
    return (OPENING.format(attributes) + drawing).replace("><", ">\n<") + "\n"


if __name__ == "__main__":
    PICTURE.write_text(picture(), "utf-8")
