"""The pages on the mcteach package, made from its docstrings."""

import inspect
import re
import sys
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import mcteach
from mcteach import datasets, demos, models, plots

MODULES = {"Data sets": datasets, "Models": models, "Plots": plots, "Demos": demos}


def reference_pages() -> dict[str, str]:
    """Each page's reStructuredText, by name."""
    results = [
        "The functions return these objects. You do not need to make or import them yourself.",
        *(_class(f"{cls.__module__}.{cls.__name__}()") for cls in result_classes()),
    ]
    pages = {
        "mcteach": _page("Methods", _module(mcteach, "import mcteach as mc")),
        "results": _page("Results", results),
    }
    for title, module in MODULES.items():
        name = module.__name__.removeprefix("mcteach.")
        pages[name] = _page(title, _module(module, f"from mcteach import {name}"))
    return pages


def public(module: ModuleType) -> dict[str, Any]:
    """A module's `__all__`, or else the functions and classes that it defines."""
    if hasattr(module, "__all__"):
        return {name: getattr(module, name) for name in module.__all__}
    return {
        name: value
        for name, value in vars(module).items()
        if not name.startswith("_") and getattr(value, "__module__", None) == module.__name__
    }


def result_classes() -> list[type]:
    """The unexported classes that can be reached from a public function's result."""
    exported = [value for m in (mcteach, *MODULES.values()) for value in public(m).values()]
    reached = [value for value in exported if callable(value)]
    for value in reached:  # which grows as we go
        for cls in _leads_to(value):
            if cls.__module__.startswith("mcteach.") and cls not in reached:
                reached.append(cls)
    found = [cls for cls in reached if cls not in exported and not cls.__name__.startswith("_")]
    return sorted(found, key=lambda cls: cls.__name__)


def _leads_to(value: Any) -> Iterator[type]:
    """A function's return types, or a class's subclasses and the types of its public members."""
    annotations = inspect.get_annotations(value)
    if inspect.isclass(value):
        yield from value.__subclasses__()
        for name, member in vars(value).items():
            function = getattr(member, "fget", getattr(member, "func", member))
            if inspect.isfunction(function) and not name.startswith("_"):
                yield from _leads_to(function)
        types = [hint for name, hint in annotations.items() if not name.startswith("_")]
    else:
        types = [annotations.get("return")]
    # By name, as some annotations are strings that can't be evaluated.
    names = vars(sys.modules[value.__module__])
    yield from filter(inspect.isclass, map(names.get, re.findall(r"\w+", str(types))))


def _module(module: ModuleType, statement: str) -> list[str]:
    blocks = [f".. automodule:: {module.__name__}", f"Use these names after ``{statement}``."]
    for name, value in public(module).items():
        path = f"{module.__name__}.{name}"
        if inspect.isclass(value):
            blocks.append(_class(path))
        elif callable(value):
            blocks.append(f".. autofunction:: {path}")
        else:
            blocks.append(f".. py:data:: {name}\n   :value: {value!r}")
    return blocks


def _class(path: str) -> str:
    return f".. autoclass:: {path}\n   :members:\n   :show-inheritance:"


def _page(title: str, blocks: list[str]) -> str:
    return "\n\n".join([f"{title}\n{'=' * len(title)}", *blocks]) + "\n"
