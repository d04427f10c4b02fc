"""Warn of what runs on a student's computer, but may cost marks when an assignment is graded."""

import ast
import sys
from collections.abc import Iterator

from mcteach.course.identity import typed_id
from mcteach.course.own_code import FUNCTION, INSTALL, checks, names, parse
from mcteach.course.reading import Cell

# What every installation of the course has.
PACKAGES = {"mcteach", "numpy", "scipy", "pandas", "matplotlib", "IPython", "ipywidgets"}
READERS = {"open", "read_csv", "read_excel", "loadtxt", "genfromtxt"}


def hazards(cells: list[Cell]) -> Iterator[str]:
    code = {index: cell.text for index, cell in enumerate(cells) if cell.kind == "code"}
    for index, text in code.items():
        yield from (f"Cell {index + 1} {hazard}" for hazard in dict.fromkeys(_in_code(text)))

    asked = {check.answer for check in checks(code)}
    for index, cell in enumerate(cells):
        if cell.kind != "code" and not cell.locked:
            for name in sorted(asked.intersection(FUNCTION.findall(cell.text))):
                yield f"Cell {index + 1} has `{name}` as text. Make it a code cell."
    for name in sorted(asked):
        places = [index + 1 for index, text in code.items() if name in names(text).binds]
        exercises = {check.exercise for check in checks(code) if check.answer == name}
        if len(places) > len(exercises):  # every personal problem has its `answer`
            listed = ", ".join(map(str, places))
            yield f"Cells {listed} each define `{name}`. Keep the one you mean, above its check."
    if len(ids := sorted({typed_id([text]) for text in code.values()} - {""})) > 1:
        yield f"You typed the ids {', '.join(ids)}. Keep only your own, in the cell near the top."


def _in_code(text: str) -> Iterator[str]:
    if INSTALL.search(text):
        yield "installs a package, which the grader won't do. Remove that line."
    for node in ast.walk(parse(text)):
        modules = []
        match node:
            case ast.Import():
                modules = [alias.name for alias in node.names]
            case ast.ImportFrom(module=str(module)):
                modules = [module]
            case ast.Call(func=ast.Name(id="input")):
                yield "calls `input()`, and nobody will be there to type. Remove it."
            case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)) if name in READERS:
                yield f"opens a file with `{name}`, but the grader gets only this notebook."
        for package in (module.partition(".")[0] for module in modules):
            if package not in PACKAGES | sys.stdlib_module_names:
                yield f"imports {package}, which the grader may not have. Do without it."
