"""What a student's code defines, uses and checks, read without running it.

`mcteach check` shares this with the grader, so it does not need nbgrader.
"""

import ast
import re
import symtable
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from mcteach.course.exercises import ID

UNREADABLE = (SyntaxError, ValueError, RecursionError, MemoryError)
MAGIC = re.compile(r"^([ \t]*)(?:%%?[A-Za-z]|!(?!=)).*", re.M)
INSTALL = re.compile(r"^([ \t]*)[!%].*\b(?:pip3?|conda|mamba|apt|apt-get|uv) .*install\b.*", re.M)
FUNCTION = re.compile(r"\bdef\s+(\w+)\s*\(")
BINDING = re.compile(r"^[ \t]*(?:def|class)\s+(\w+)|^(\w+)\s*=|\b(?:import|as)\s+(\w+)", re.M)
PROBLEM = re.compile(r"""^[^#\n]*\bproblem\(\s*["'](V\d+)["']""", re.M)


class Names(NamedTuple):
    """The global names in a cell."""

    binds: frozenset[str]
    reads: frozenset[str]


class Check(NamedTuple):
    position: int  # of its cell
    exercise: str
    answer: str  # the code of what is checked, which is usually a name


def parse(code: str) -> ast.Module:
    """The code without IPython's magics. It is empty if the rest is not Python."""
    for text in (code, MAGIC.sub(r"\1pass", code)):
        try:
            return ast.parse(text)
        except UNREADABLE:
            continue
    return ast.Module([], [])


@lru_cache(maxsize=256)
def names(code: str) -> Names:
    """What a cell binds and reads, or was meant to if it is not Python.

    >>> names("%%time\\ndef f(x): return g(x)")
    Names(binds=frozenset({'f'}), reads=frozenset({'g'}))
    """
    try:
        top = symtable.symtable(MAGIC.sub(r"\1pass", code), "cell", "exec")
    except UNREADABLE:
        binds = frozenset("".join(groups) for groups in BINDING.findall(code))
        return Names(binds, frozenset(re.findall(r"\w+", code)))
    bound = [s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()]
    return Names(frozenset(bound), frozenset(_reads(top)))


def _reads(scope: symtable.SymbolTable) -> Iterator[str]:
    yield from (s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced())
    for inner in scope.get_children():
        yield from _reads(inner)


def checks(code: Mapping[int, str]) -> Iterator[Check]:
    """Every call of `mc.check` or `problem.check` in these cells."""
    problem = ""
    for position, text in code.items():
        problem = [problem, *PROBLEM.findall(text)][-1]
        if "check" not in text:
            continue
        for call in ast.walk(parse(text)):
            match call:
                case ast.Call(func=ast.Attribute(attr="check") | ast.Name(id="check")):
                    named = {keyword.arg: keyword.value for keyword in call.keywords}
                    given = [*call.args, *(named[k] for k in ("exercise", "answer") if k in named)]
                    match given:
                        case [ast.Constant(value=name), answer] if re.fullmatch(ID, str(name)):
                            yield Check(position, str(name), ast.unparse(answer))
                        case [answer] if problem:
                            yield Check(position, problem, ast.unparse(answer))


def without_installs(code: str) -> str:
    """A submission must not change the environment in which the rest of the class is marked."""
    return INSTALL.sub(r"\1pass", code)


def first_line(text: str) -> str:
    return text.strip().partition("\n")[0][:60]
