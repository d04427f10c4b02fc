"""run.py's set-up, on real virtual environments but with a stand-in for pip's downloads."""

import ast
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from launcher import commands
from launcher.environment import MARKER, STAMP, Environment, SetupError
from launcher.lock import try_lock

ROOT = Path(__file__).parent.parent
STUDENT, DEVELOPER = frozenset(), commands.DEVELOPER_TOOLS


@pytest.fixture
def clone(tmp_path):
    clone = tmp_path / "cours d'été"
    clone.mkdir()
    for name in ("pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, clone)
    return clone


@pytest.fixture
def steps(monkeypatch):
    """What was done: "venv", or the target given to pip."""
    steps = []

    def make_venv(self):
        steps.append("venv")
        venv.create(self.folder, symlinks=os.name != "nt")

    def pip_install(self, target):
        steps.append(target)
        (self.site_packages / "numpy").mkdir(exist_ok=True)
        (self.site_packages / "_editable_impl_mcteach.pth").write_text(str(self.root), "utf-8")

    monkeypatch.setattr(Environment, "make_venv", make_venv)
    monkeypatch.setattr(Environment, "pip_install", pip_install)
    return steps


@pytest.fixture
def ready(clone, steps):
    environment = Environment(clone)
    environment.prepare(STUDENT)
    assert steps == ["venv", "."]
    steps.clear()
    return environment


def test_a_second_start_installs_nothing(ready, steps):
    Environment(ready.root).prepare(STUDENT)
    assert steps == []


def test_developer_tools_are_added_once_and_kept(ready, steps):
    for extras in (DEVELOPER, STUDENT, DEVELOPER):
        ready.prepare(extras)
    assert steps == [f".[{','.join(sorted(DEVELOPER))}]"]


def replace_in(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


UNFIT = {
    "new pins": lambda env: replace_in(env.root / "constraints.txt", "numpy==", "numpy==1"),
    "new dependencies": lambda env: replace_in(env.root / "pyproject.toml", "tqdm", "joblib"),
    "no stamp": lambda env: (env.folder / STAMP).unlink(),
    "half a stamp": lambda env: (env.folder / STAMP).write_text('{"reci'),
    "another kind of stamp": lambda env: (env.folder / STAMP).write_text("[]"),
    "no interpreter": lambda env: env.python.unlink(),
    "no pyvenv.cfg": lambda env: (env.folder / "pyvenv.cfg").unlink(),
    "a package removed": lambda env: (env.site_packages / "numpy").rmdir(),
}


@pytest.mark.parametrize("change", UNFIT)
def test_an_unfit_environment_is_made_again(ready, steps, change):
    (ready.folder / "leftover").touch()
    UNFIT[change](ready)
    ready.prepare(STUDENT)
    assert steps == ["venv", "."]
    assert not (ready.folder / "leftover").exists()


def test_another_interpreter_installs_again(ready, steps, monkeypatch):
    monkeypatch.setattr(sys, "version", "3.99.0")
    ready.prepare(STUDENT)
    assert steps == ["venv", "."]


def test_a_moved_clone_installs_again(ready, steps):
    Environment(ready.root.rename(ready.root.with_name("moved"))).prepare(STUDENT)
    assert steps == ["venv", "."]


def test_an_interrupted_install_is_not_trusted(ready, steps, monkeypatch, capsys):
    def interrupt(self, target):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Environment, "pip_install", interrupt)
        assert commands.main(["test"], ready.root) == 130
    assert "same command again" in capsys.readouterr().err
    ready.prepare(STUDENT)
    assert steps == ["venv", "."]


@pytest.mark.parametrize(("failing", "advice"), [("venv", "python3-venv"), ("pip", "network")])
def test_a_failed_step_gets_advice_and_no_stamp(clone, monkeypatch, capsys, failing, advice):
    monkeypatch.setattr(Environment, "run", lambda self, *command: failing not in command)
    assert commands.main(["build"], clone) == 1
    assert advice in capsys.readouterr().err
    assert os.listdir(clone / ".venv") == [MARKER]


def test_two_installs_do_not_run_at_once(ready, steps):
    with open(ready.folder / MARKER, "ab") as marker:
        assert try_lock(marker)
        with pytest.raises(SetupError, match="Another run.py"):
            ready.prepare(DEVELOPER)
    assert steps == []


def test_other_peoples_folders_are_never_touched(clone, steps):
    theirs = [clone / name / "thesis.txt" for name in (".venv", ".venv-mcteach")]
    for path in theirs:
        path.parent.mkdir()
        path.touch()
    with pytest.raises(SetupError, match="made neither"):
        Environment(clone)
    shutil.rmtree(theirs[1].parent)
    Environment(clone).prepare(STUDENT)
    assert (clone / ".venv-mcteach" / STAMP).exists()
    assert os.listdir(clone / ".venv") == ["thesis.txt"]


def test_the_clone_is_importable_whatever_the_code_page(ready, tmp_path):
    (ready.root / "probe.py").write_text("print('found')")
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command, variables = [ready.python, "-m", "probe"], ready.variables() | ascii_locale
    assert subprocess.check_output(command, cwd=tmp_path, env=variables).strip() == b"found"


def test_the_environments_kernel_and_packages_come_first(ready, monkeypatch):
    monkeypatch.setenv("JUPYTER_PATH", "theirs")
    monkeypatch.setenv("PYTHONPATH", "theirs")
    variables = ready.variables()
    ours = str(ready.folder / "share" / "jupyter")
    assert variables["JUPYTER_PATH"].split(os.pathsep) == [ours, "theirs"]
    assert "PYTHONPATH" not in variables


@pytest.fixture
def programs(monkeypatch):
    """The programs that would have been run. Each of them fails with status 3."""
    programs = []
    monkeypatch.setattr(commands, "wait_for", lambda command, *_: programs.append(command) or 3)
    monkeypatch.setattr(os, "execve", lambda *_: None)
    return programs


@pytest.mark.parametrize(
    ("arguments", "module", "ending"),
    [
        (["lab", "my work", "--port", "1"], "mcteach", ["lab", "my work", "--port", "1"]),
        (["test", "-k", "a or b"], "pytest", ["--dist", "loadscope", "-k", "a or b"]),
        (["build", "01"], "mcteach.course.build", ["01"]),
    ],
)
def test_arguments_go_in_and_the_status_comes_out(ready, programs, arguments, module, ending):
    assert commands.main(arguments, ready.root) == 3
    [command] = programs
    assert command[0] == str(ready.python)
    assert command[command.index("-m") + 1] == module
    assert command[-len(ending) :] == ending


def test_lab_works_beside_run_py_and_needs_no_developer_tools(clone, steps, programs):
    commands.main(["lab", "--no-browser"], clone)
    assert programs[0][-2:] == [str(clone / "work"), "--no-browser"]
    assert steps == ["venv", "."]


@pytest.mark.parametrize(
    ("line", "target", "expected", "in_clone"),
    [
        ("book --help", ".[book]", "-m book --help", True),
        ("assign hw1 2.1", ".[instructor]", "-P -m mcteach assign hw1 2.1", False),
        ("grade hw1 inbox", ".[instructor]", "-P -m mcteach grade hw1 inbox", False),
        ("check a.ipynb", ".", "-P -m mcteach check a.ipynb", False),
        ("reset 02 mine", ".", "-P -m mcteach reset 02 mine", False),
        ("reset --help", ".", "-P -m mcteach reset --help", False),
        ("reset 02", ".", "-P -m mcteach reset 02 WORK", False),
    ],
)
def test_each_command_gets_its_extras_and_folder(
    clone, steps, monkeypatch, line, target, expected, in_clone
):
    calls = []
    monkeypatch.setattr(commands, "wait_for", lambda *call: calls.append(call) or 3)
    assert commands.main(line.split(), clone) == 3
    [(command, _, folder)] = calls
    assert steps == ["venv", target]
    assert command[1:] == [word.replace("WORK", str(clone / "work")) for word in expected.split()]
    assert folder == (clone if in_clone else Path.cwd())


def test_lint_runs_every_tool_and_fails_if_one_does(ready, programs):
    assert commands.main(["lint"], ready.root) == 1
    expected = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"]]
    assert [command[2:] for command in programs] == expected


def test_run_py_needs_only_the_standard_library(tmp_path):
    command = [sys.executable, "-I", "-S", ROOT / "run.py", "labs"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 2
    assert "There is no command 'labs'" in result.stderr


def test_an_old_python_gets_advice(monkeypatch):
    tree = ast.parse((ROOT / "run.py").read_text("utf-8"), feature_version=(3, 7))
    too_new = (ast.JoinedStr, ast.AnnAssign, ast.FunctionDef)  # f-strings and annotations
    assert not any(isinstance(node, too_new) for node in ast.walk(tree))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="needs Python 3.11"):
        patch.setattr(sys, "version_info", (3, 10, 13))
        exec(compile(tree, "run.py", "exec"), {})
