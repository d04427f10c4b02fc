"""A personal problem's worked answer. These are in a clone's solutions/, and not in the package."""

import runpy
from collections.abc import Callable
from functools import cache
from pathlib import Path

from mcteach.checks.personal import Problem


def worked_answer(problem: Problem, solutions: Path) -> tuple[str, str]:
    """The working, in Markdown, and code that imports what it needs and defines `answer`."""
    working, code = _forms(solutions / "personal" / f"{problem.name}.py")[problem.form](
        **problem.parameters
    )
    return working.strip(), code.strip()


@cache
def _forms(path: Path) -> dict[str, Callable[..., tuple[str, str]]]:
    """The file has a function for each form, of the same name, which takes its parameters."""
    return runpy.run_path(str(path))
