"""How an exercise appears in a notebook: its id, its heading, and the cell for its answer."""

import re
from typing import NamedTuple

ID = r"(?:P?\d+\.\d+|V\d+)"  # an exercise 2.3, a problem P2.3 or a personal problem V4
INVITATION = "*Write your answer here.*"
ASSIGNMENT_TITLE = re.compile(r"# (\S+)\s+This assignment is worth ")

_HEADING = re.compile(rf"(#+) (?:Exercise|Problem) ({ID})\b(.*)")
_RUBRIC = re.compile(r"(?m)^\*\*Rubric\b.*")
_MINUTES = re.compile(r": .+ \(.*?(\d+) min.*\)")


class Heading(NamedTuple):
    id: str
    in_words: bool
    minutes: int | None  # None unless written in full, as `### Exercise 2.3: title (10 min)`


def read_heading(text: str) -> Heading | None:
    """The heading that a cell begins with. One that a student has retyped need only hold the id."""
    if not (found := _HEADING.match(text)):
        return None
    level, name, rest = found.groups()
    timed = _MINUTES.fullmatch(rest) if level == "###" else None
    return Heading(name, "in words" in rest or "on paper" in rest, int(timed[1]) if timed else None)


def course_order(name: str) -> tuple[str, list[int]]:
    """A key that sorts ids by kind and then by number, so that 2.9 comes before 2.10."""
    return name.rstrip("0123456789."), [int(number) for number in re.findall(r"\d+", name)]


def read_rubric(model_answer: str) -> list[tuple[float, str]]:
    """The points for each line of the rubric that ends a model answer. Empty if it has none."""
    rubric = _RUBRIC.split(model_answer, maxsplit=1)[1:]
    lines = re.findall(r"(?ms)^- ([\d.]+): (.+?)(?=^- |\n\n|\Z)", "".join(rubric))
    return [(float(points), " ".join(text.split())) for points, text in lines]
