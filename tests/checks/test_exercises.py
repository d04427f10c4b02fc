"""Every coded exercise passes right answers, and names what is wrong with wrong ones.

Each file in answers/ holds a chapter's RIGHT answers, as functions, and its WRONG ones, as edits to
the course's solution: (text, its replacement, a phrase that the feedback must contain).
"""

import ast
import functools
import re
import runpy
from pathlib import Path

import jupytext
import numpy as np
import pytest

import mcteach as mc
from mcteach.checks.engine import exercises

ROOT = Path(__file__).parents[2]
CODED = [name for name, exercise in exercises().items() if exercise.judge]
RIGHT, WRONG = {}, {}
for path in sorted(ROOT.glob("tests/checks/answers/chapter*.py")):
    answers = runpy.run_path(str(path))
    RIGHT |= answers["RIGHT"]
    WRONG |= answers["WRONG"]


@functools.cache
def chapter(number):
    (path,) = ROOT.glob(f"solutions/{int(number):02d}_*.py")
    return jupytext.read(path).cells


def solution(name, old="", new=""):
    """The course's answer, perhaps edited. It sees the chapter's imports and no lesson code."""
    code = [cell for cell in chapter(name.split(".")[0]) if cell.cell_type == "code"]
    index = next(i for i, cell in enumerate(code) if f'mc.check("{name}"' in cell.source)
    source = next(c.source for c in code[index::-1] if c.metadata.get("tags") == ["starter"])
    assert old in source, f"the solution to {name} no longer contains {old!r}"
    imports = [
        s for s in ast.parse(code[0].source).body if isinstance(s, ast.Import | ast.ImportFrom)
    ]
    namespace = {}
    exec("\n".join([*map(ast.unparse, imports), source.replace(old, new)]), namespace)
    return eval(re.search(r'mc\.check\("[\d.]+", (.+)\)', code[index].source)[1], namespace)


def test_the_chapters_and_the_checks_list_the_same_exercises():
    text = "".join(path.read_text("utf-8") for path in sorted(ROOT.glob("solutions/*.py")))
    assert sorted(re.findall(r"### Exercise (\d+\.\d+):", text)) == sorted(exercises())
    assert sorted(re.findall(r'^mc\.check\("(.+?)"', text, re.MULTILINE)) == sorted(CODED)
    assert all(len(exercise.hints) >= 2 for exercise in exercises().values())


@pytest.mark.parametrize("name", CODED)
def test_right_answers_pass_on_any_inputs(name):
    assert len(RIGHT[name]) >= 2
    for seed, answer in enumerate([solution(name), *RIGHT[name]], start=1):
        result = mc.check(name, answer, rng=seed)
        assert result.passed, f"{answer.__name__}: {result.message}"


@pytest.mark.parametrize("name", CODED)
def test_each_usual_mistake_gets_its_own_message(name):
    assert len({phrase for *_, phrase in WRONG[name]}) >= 3
    for old, new, phrase in WRONG[name]:
        result = mc.check(name, solution(name, old, new))
        assert result.attempted and not result.passed, f"{old!r} to {new!r}: {result}"
        assert phrase in result.message, f"{old!r} to {new!r}: {result}"


@pytest.mark.parametrize("name", CODED)
def test_nonsense_gets_feedback_and_never_passes(name):
    constants = [0, 0.5, np.nan, np.inf, "0.5", {}, [], object(), 1j, np.ones((3, 7)), 10**400]
    returns = constants + [(value,) * size for value in (0.0, 0.5, np.nan) for size in (2, 3, 4)]
    answers = [lambda *args, value=value: value for value in returns]
    for answer in [*answers, lambda *args: 1 / 0, lambda: 0.5, 0.5]:
        result = mc.check(name, answer)
        assert result.attempted and not result.passed and len(result.message) > 30
