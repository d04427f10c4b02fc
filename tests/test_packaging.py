"""The lists of dependencies agree, and the wheel carries the student's course and no more."""

import os
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EVERYTHING = sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])
PINS = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
CHAPTERS = sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))


def applies(requirement, **machine):
    return requirement.marker is None or requirement.marker.evaluate(machine)


def pinned(requirement, **machine):
    """The versions at which a requirement is pinned on a machine (by default this one)."""
    return [
        next(iter(pin.specifier)).version
        for pin in map(Requirement, PINS)
        if pin.name == canonicalize_name(requirement.name) and applies(pin, **machine)
    ]


def test_pins_are_exact_versions_with_no_url():
    for line in PINS:
        assert "/" not in line
        assert [specifier.operator for specifier in Requirement(line).specifier] == ["=="]


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize("platform", ["linux", "darwin", "win32"])
def test_every_direct_dependency_has_one_pin_in_range(python, platform):
    machine = {"python_version": python, "python_full_version": f"{python}.0"}
    for requirement in map(Requirement, EVERYTHING):
        versions = pinned(requirement, sys_platform=platform, **machine)
        assert len(versions) == 1 and versions[0] in requirement.specifier, requirement


def test_every_indirect_dependency_is_pinned():
    waiting, seen = [*map(Requirement, EVERYTHING)], set()
    while waiting:
        requirement = waiting.pop()
        if requirement not in seen:
            seen.add(requirement)
            assert pinned(requirement), f"{requirement} has no pin: see docs/install.md"
            waiting += [
                needed
                for needed in map(Requirement, metadata.requires(requirement.name) or [])
                if any(applies(needed, extra=extra) for extra in {"", *requirement.extras})
            ]


def test_conda_environment_agrees_with_pyproject():
    python, *packages, pip, through_pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())[
        "dependencies"
    ]
    assert python == "python" + PROJECT["requires-python"]
    assert (pip, through_pip) == ("pip", {"pip": ["--editable ."]})
    packages = [line.replace("matplotlib-base", "matplotlib") for line in packages]
    assert {*map(Requirement, packages)} == {*map(Requirement, PROJECT["dependencies"])}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    [path] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path_factory.mktemp("dist")))
    with zipfile.ZipFile(path) as wheel:
        yield wheel


def test_the_wheel_holds_the_package_and_the_student_notebooks_only(wheel):
    names = [name for name in wheel.namelist() if ".dist-info/" not in name]
    assert all(name.startswith("mcteach/") for name in names)
    notebooks = {name: wheel.read(name) for name in names if Path(name).name[0].isdigit()}
    assert CHAPTERS
    assert notebooks == {
        f"mcteach/course/notebooks/{name}": (ROOT / "notebooks" / name).read_bytes()
        for name in CHAPTERS
    }


def test_init_works_from_the_wheel_outside_a_clone(wheel, tmp_path):
    site = tmp_path / "site"
    wheel.extractall(site)
    (site / "mcteach" / "course" / "notebooks" / CHAPTERS[0]).rename(
        site / "mcteach" / "course" / "notebooks" / "00_from_the_wheel.ipynb"
    )
    variables = os.environ | {"PYTHONPATH": str(site)}
    subprocess.check_call([sys.executable, "-m", "mcteach", "init"], cwd=tmp_path, env=variables)
    found = sorted(path.name for path in (tmp_path / "work").glob("*.ipynb"))
    assert found == ["00_from_the_wheel.ipynb", *CHAPTERS[1:]]
