"""The `assign` and `grade` commands. nbgrader is imported only when one of them runs."""

import argparse
import sys
from collections.abc import Callable
from importlib.util import find_spec

from mcteach.course.homework import HomeworkError

ASSIGN = "Make an nbgrader assignment from exercises of the course."
GRADE = "Grade a folder of submitted notebooks. This runs the students' code with your rights."


def add_commands(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    assign = subparsers.add_parser("assign", help=ASSIGN, description=ASSIGN)
    assign.add_argument("name", metavar="NAME", help="the assignment's name, such as hw1")
    assign.set_defaults(run=lambda parsed: _run(_assign, parsed))

    grade = subparsers.add_parser("grade", help=GRADE, description=GRADE)
    grade.add_argument("name", metavar="NAME", help="the assignment's name")
    grade.set_defaults(run=lambda parsed: _run(_grade, parsed))


def _run(command: Callable[[argparse.Namespace], int], parsed: argparse.Namespace) -> int:
    try:
        if find_spec("nbgrader") is None:
            raise HomeworkError(
                "homework needs nbgrader. In your clone of the course, run: "
                'python -m pip install ".[instructor]"'
            )
        return command(parsed)
    except (HomeworkError, OSError) as error:
        print(f"mcteach: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _assign(parsed: argparse.Namespace) -> int:
    raise HomeworkError("`assign` is not available yet.")


def _grade(parsed: argparse.Namespace) -> int:
    raise HomeworkError("`grade` is not available yet.")
