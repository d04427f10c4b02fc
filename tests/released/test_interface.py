"""A program or notebook written against the release keeps working."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest
from released import interface

import mcteach as mc

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text(encoding="utf-8"))


def find(path):
    module, name = path.split(":")
    return getattr(import_module(module), name)


def breaks(old, new):
    """Why a call that suited the old parameters may not suit the new ones."""
    today = {p[0]: p for p in new}
    for position, (name, kind, *default) in enumerate(old):
        if kind.startswith("var_"):
            if kind not in [p[1] for p in new]:
                yield f"*{name} is gone"
        elif name not in today:
            yield f"{name} is gone"
        else:
            if today[name][1] not in (kind, "positional_or_keyword"):
                yield f"{name} has become {today[name][1]}"
            if kind != "keyword_only" and new.index(today[name]) != position:
                yield f"{name} has moved"
            if default and today[name][2:] != default:
                yield f"{name} no longer defaults to {default[0]}"
    for name, kind, *default in new:
        if name not in [p[0] for p in old] and not default and not kind.startswith("var_"):
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, c=2, *, d=3, e=4: 0, False),
        (lambda a, b=1, d=3: 0, False),
        (lambda a, c=2, b=1, *, d=3: 0, True),
        (lambda a, b=2, *, d=3: 0, True),
        (lambda a, b, *, d=3: 0, True),
        (lambda a, *, b=1, d=3: 0, True),
        (lambda x, b=1, *, d=3: 0, True),
        (lambda a, b=1, *, d=3, e: 0, True),
        (lambda a, b=1: 0, True),
    ],
)
def test_only_a_change_that_breaks_a_call_counts(changed, broken):
    old = interface.parameters(lambda a, b=1, *, d=3: 0)
    assert any(breaks(old, interface.parameters(changed))) == broken


@pytest.mark.parametrize("path", RELEASED["parameters"])
def test_name_imports_and_takes_the_same_calls(path):
    thing, old = find(path), RELEASED["parameters"][path]
    if old is not None:
        assert list(breaks(old, interface.parameters(thing))) == []


@pytest.mark.parametrize("path", RELEASED["members"])
def test_class_keeps_its_methods_and_fields(path):
    thing = find(path)
    today = interface.members(thing if inspect.isclass(thing) else interface.result_class(thing))
    for name, old in RELEASED["members"][path].items():
        assert name in today
        assert (today[name] is None) == (old is None), f"{name}: a method or a field?"
        if old is not None:
            assert list(breaks(old, today[name])) == [], name


def test_star_import_gives_the_same_names():
    for path in RELEASED["parameters"]:
        module, name = path.split(":")
        if module in ("mcteach", "mcteach.plots", "mcteach.demos"):
            assert name in import_module(module).__all__


def test_modules_are_attributes_after_a_plain_import():
    """As in `mc.weights.ess`. Other tests' imports would hide a fault, so Python starts afresh."""
    modules = [f"mcteach.{name}" for name in RELEASED["attributes"]["mcteach"]]
    used = [p.replace(":", ".") for p in RELEASED["parameters"] if p.split(":")[0] in modules]
    assert "mcteach.weights.ess" in used
    interface.python("-c", "\n".join(["import mcteach", *used]))


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_command_keeps_its_flags(command):
    assert set(RELEASED["flags"][command]) <= set(interface.flags(command))


def test_launcher_keeps_its_commands():
    assert set(RELEASED["launcher"]["run.py"]) <= set(interface.launcher_commands())


def test_exercises_keep_their_ids():
    for name in RELEASED["exercises"]["coded"]:
        assert not mc.check(name, lambda *arguments: ...).passed
    for name in RELEASED["exercises"]["written"]:
        with pytest.raises(ValueError, match="in words"):
            mc.check(name, None)


def test_ready_assignments_keep_their_exercises():
    today = interface.ready_assignments()
    assert {name: today.get(name) for name in RELEASED["ready"]} == RELEASED["ready"]
