"""What a hidden test runs in the student's kernel. Stored assignments call `require` by name."""

import importlib
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

import mcteach

CONFIRMATION = "Passed the hidden checks."


def require(
    exercise: str,
    answer: Any,
    seeds: Sequence[int],
    judge: str = "",
    *,
    student: str | None = None,
    assignment: str = "",
) -> None:
    """Raise AssertionError unless the answer passes at every seed.

    The checks are loaded afresh, so it does not matter what the notebook has done to `mc.check`.
    `judge` is the code that registers a private exercise. `student` and `assignment` choose a
    personal problem.
    """
    if student == "":
        raise AssertionError("No id was typed, so there is no problem to check this against.")
    theirs = _unload_checks()
    try:
        checks = importlib.import_module("mcteach.checks")
        exec(judge, {})
        if student is None:
            check = partial(checks.check, exercise)
        else:
            check = checks.problem(exercise, student, assignment=assignment).check
        for seed in seeds:
            if not (feedback := check(answer, rng=seed)).passed:
                raise AssertionError(repr(feedback))
    finally:
        _unload_checks()
        sys.modules.update(theirs)
        vars(mcteach)["checks"] = importlib.import_module("mcteach.checks")
    print(CONFIRMATION, feedback.message)


def _unload_checks() -> dict[str, Any]:
    names = [name for name in list(sys.modules) if name.split(".")[:2] == ["mcteach", "checks"]]
    return {name: sys.modules.pop(name) for name in names}
