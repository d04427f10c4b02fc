"""Describe the public interface. Run against a release, this prints its snapshot (see README)."""

import dataclasses
import inspect
import json
import pkgutil
import re
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import mcteach

CLONE = Path(mcteach.__file__).parents[1]
# The names in `checks` and `course` that docs, stored courses or an installed script refer to.
REFERRED_TO = {
    "mcteach.checks": ["Feedback", "Hint", "check", "hint"],
    "mcteach.checks.compare": ["expect_estimator"],
    "mcteach.checks.engine": ["exercise", "written"],
    "mcteach.checks.feedback": ["Mistake"],
    "mcteach.course.cli": ["main"],
    "mcteach.course.homework.hidden": ["require"],
    "mcteach.course.homework.settings": ["configure"],
}
SUBCOMMANDS = ["init", "lab", "reset", "check", "assign", "grade"]
MODULE_COMMANDS = ["mcteach.course.build", "mcteach.course.reseed", "book"]


def ours(thing):
    return getattr(thing, "__module__", "").split(".")[0] == "mcteach"


def parameters(function):
    """[name, kind] for each parameter in order, with the default if it has one."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # a class with a built-in constructor
        return []
    described = []
    for p in found:
        default = [] if p.default is p.empty else [getattr(p.default, "__name__", repr(p.default))]
        described.append([p.name, p.kind.name.lower(), *default])
    return described


def members(cls):
    """A class's public methods with their parameters, and its fields and properties with None."""
    found = {}
    for base in filter(ours, reversed(cls.__mro__)):
        found |= dict.fromkeys(inspect.get_annotations(base))
        if not dataclasses.is_dataclass(base):
            found |= dict.fromkeys(re.findall(r"\bself\.(\w+)[^=\n(]* = ", inspect.getsource(base)))
        for name in vars(base):
            value = getattr(cls, name, None)
            found[name] = parameters(value) if callable(value) else None
    special = {"__float__", "__iter__", "__len__", "__getitem__", "__bool__", "__call__"}
    return {n: found[n] for n in sorted(found) if not n.startswith("_") or n in special}


def result_class(function):
    """The class of ours that a function is annotated to return, if any."""
    result = inspect.signature(function).return_annotation
    if isinstance(result, str):
        result = inspect.unwrap(function).__globals__.get(result)
    return result if inspect.isclass(result) and ours(result) else None


def python(*arguments):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=CLONE, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def flags(command):
    lines = python("-m", *command.split(), "--help").splitlines()
    options = [line.split("  ")[1] for line in lines if line.startswith("  -")]
    return sorted(set(re.findall(r"--[a-z][a-z-]*", " ".join(options))))


def launcher_commands():
    return re.findall(r"^ +([a-z]+)\b(?: \S+)* {2,}\S", python("run.py", "--help"), re.MULTILINE)


def ready_assignments():
    (path,) = (CLONE / "mcteach").rglob("ready.toml")
    return tomllib.loads(path.read_text(encoding="utf-8"))


def promised_names():
    names = {"mcteach": mcteach.__all__}
    for found in pkgutil.iter_modules(mcteach.__path__):
        if found.name.startswith("_") or found.name in ("checks", "course"):
            continue
        module = import_module(f"mcteach.{found.name}")
        defined = [
            name
            for name, value in vars(module).items()
            if callable(value) and name[0] != "_" and value.__module__ == module.__name__
        ]
        names[module.__name__] = module.__all__ if found.ispkg else defined
    return names | REFERRED_TO


def snapshot():
    from mcteach.checks.engine import exercises

    things = {
        f"{module}:{name}": getattr(import_module(module), name)
        for module, names in promised_names().items()
        for name in names
    }
    # A function's result is described through it, unless its class has a public name.
    results = {path: result_class(f) for path, f in things.items() if inspect.isfunction(f)}
    classes = {path: c for path, c in things.items() if inspect.isclass(c)}
    unnamed = {c: path for path, c in results.items() if c and c not in classes.values()}
    loaded = python("-c", "import mcteach; print(*dir(mcteach))").split()
    commands = [f"mcteach {name}" for name in SUBCOMMANDS] + MODULE_COMMANDS
    return {
        "parameters": {path: parameters(f) if callable(f) else None for path, f in things.items()},
        "members": {path: members(c) for c, path in unnamed.items()}
        | {path: members(c) for path, c in classes.items()},
        "attributes": {
            "mcteach": [n for n in loaded if f"mcteach.{n}" in promised_names()] + ["datasets"]
        },
        "flags": {command: flags(command) for command in commands},
        "launcher": {"run.py": launcher_commands()},
        "exercises": {
            "coded": [name for name, e in exercises().items() if e.judge],
            "written": [name for name, e in exercises().items() if not e.judge],
        },
        "ready": ready_assignments(),
    }


if __name__ == "__main__":
    parts = []
    for part, entries in snapshot().items():
        lines = ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in entries.items())
        parts.append(f'"{part}": {{\n{lines}\n}}')
    print("{", ",\n".join(parts), "}", sep="\n")
