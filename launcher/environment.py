"""The pinned virtual environment: made once, checked at every start, made again when unfit.

Two files in it carry the state. The marker is written first, and says that the folder is ours to
empty. The stamp is written last, and says what was installed, so an install that was cut short has
a marker and no stamp.
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

from launcher.lock import try_lock

MARKER = "made-by-mcteach"
STAMP = "mcteach-stamp.json"
FOLDER_NAMES = (".venv", ".venv-mcteach")  # the second is for people with a .venv of their own

VENV_FAILED = """\
Python could not make a virtual environment (its message is above).
On Debian or Ubuntu, run `sudo apt install python3-venv`. Then run this command again."""
PIP_FAILED = """\
The packages could not be installed (pip's message is above).
Check the network and the free disk space (1.5 GB is enough), then run this command again.
docs/install.md lists other causes."""


class SetupError(Exception):
    """The environment can't be made. The message gives the cause and the fix."""


class Environment:
    """The virtual environment of the clone at `root`."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = choose_folder(root)
        base = {"base": str(self.folder), "platbase": str(self.folder)}
        paths = sysconfig.get_paths("venv", vars=base)
        self.site_packages = Path(paths["purelib"])
        self.python = Path(paths["scripts"], "python.exe" if os.name == "nt" else "python")

    def variables(self) -> dict[str, str]:
        """Environment variables under which no other Python, package or kernel is picked up."""
        foreign = {"PYTHONHOME", "PYTHONPATH", "PIP_TARGET", "PIP_PREFIX"}
        foreign.add("PYTHONDONTWRITEBYTECODE")  # pip compiles nothing, so every start would be slow
        variables = {name: value for name, value in os.environ.items() if name not in foreign}
        variables["VIRTUAL_ENV"] = str(self.folder)
        first = {"PATH": self.python.parent, "JUPYTER_PATH": self.folder / "share" / "jupyter"}
        for name, path in first.items():
            variables[name] = os.pathsep.join(filter(None, [str(path), variables.get(name)]))
        return variables

    def prepare(self, extras: frozenset[str]) -> None:
        """Make sure that the course and these extras of pyproject.toml are installed."""
        try:
            installed = self.installed_extras()
            if installed is not None and extras <= installed:
                return
            self.folder.mkdir(exist_ok=True)
            with open(self.folder / MARKER, "ab") as marker:
                if not try_lock(marker):
                    raise SetupError(
                        "Another run.py is setting up this course. "
                        "Wait for it to finish, then run this command again."
                    )
                self.install(extras | (installed or frozenset()), afresh=installed is None)
        except OSError as error:
            raise SetupError(
                f"Could not set up {self.folder}: {error}\n"
                "The course must be complete, in a folder you can write to, and not in use: "
                "close JupyterLab, leave any activated environment, and try again."
            ) from error

    def recipe(self) -> dict[str, str]:
        """Everything that, when it changes, makes the environment unfit."""
        project = tomllib.loads((self.root / "pyproject.toml").read_text("utf-8"))["project"]
        pins = (self.root / "constraints.txt").read_text("utf-8") + json.dumps(project)
        return {
            "pins": hashlib.sha256(pins.encode()).hexdigest(),
            "python": f"{os.path.realpath(sys.base_prefix)} {sys.version}",
            "folder": str(self.folder),
        }

    def installed_extras(self) -> frozenset[str] | None:
        """The extras of a complete, current and working install. None if there is no such."""
        try:
            stamp = json.loads((self.folder / STAMP).read_bytes())
            fit = (
                stamp["recipe"] == self.recipe()
                and set(stamp["contents"]) <= self.contents()
                and self.run(
                    str(self.python), "-c", "import sys; assert sys.prefix != sys.base_prefix"
                )
            )
            return frozenset(stamp["extras"]) if fit else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def contents(self) -> set[str]:
        """What is in site-packages, but for the tools that people upgrade when pip suggests it."""
        names = os.listdir(self.site_packages)
        return {name for name in names if not name.startswith(("pip", "__pycache__"))}

    def install(self, extras: frozenset[str], *, afresh: bool) -> None:
        recipe = self.recipe()
        print(f"Installing into {self.folder.name}. This takes a few minutes, once.", flush=True)
        (self.folder / STAMP).unlink(missing_ok=True)
        if afresh:
            self.empty()
            self.make_venv()
        self.pip_install(f".[{','.join(sorted(extras))}]" if extras else ".")
        self.link_clone()
        stamp = {"recipe": recipe, "extras": sorted(extras), "contents": sorted(self.contents())}
        (self.folder / STAMP).write_text(json.dumps(stamp, indent=1), "utf-8")

    def empty(self) -> None:
        """Delete all but the marker, so that the folder is still ours if this is interrupted."""
        for path in list(self.folder.iterdir()):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            elif path.name != MARKER:
                path.unlink()

    def make_venv(self) -> None:
        # If the environment was activated, sys.executable has just been deleted.
        python = getattr(sys, "_base_executable", sys.executable)
        if not self.run(python, "-m", "venv", str(self.folder)):
            raise SetupError(VENV_FAILED)

    def pip_install(self, target: str) -> None:
        pip = [str(self.python), "-m", "pip", "install", "--disable-pip-version-check", "--no-user"]
        pip.append("--no-compile")  # Python compiles the few modules it needs as it imports them
        if not self.run(*pip, "--constraint", "constraints.txt", "--editable", target):
            raise SetupError(PIP_FAILED)

    def link_clone(self) -> None:
        """Make the editable install's path to the clone relative, and so plain ASCII.

        It is written as UTF-8, but older Pythons read it in the system's code page, which loses
        a folder with accents on Windows.
        """
        relative = os.path.relpath(self.root, self.site_packages)
        for link in self.site_packages.glob("*mcteach*.pth"):
            link.write_text(relative + "\n", "ascii")

    def run(self, *command: str) -> bool:
        return subprocess.run(command, cwd=self.root, env=self.variables()).returncode == 0


def choose_folder(root: Path) -> Path:
    """The folder we made earlier, or else a free one. Never a folder that holds anything else."""
    folders = [root / name for name in FOLDER_NAMES if not (root / name).is_symlink()]
    for folder in folders:
        if os.path.isfile(folder / MARKER):
            return folder
    for folder in folders:
        if not os.path.exists(folder) or is_empty(folder):
            return folder
    raise SetupError(
        f"Both {' and '.join(FOLDER_NAMES)} exist in {root}, and run.py made neither, so it "
        "won't touch them. Rename or delete one, then run this command again."
    )


def is_empty(folder: Path) -> bool:
    try:
        return not os.listdir(folder)
    except OSError:  # a file, or somebody else's folder
        return False
