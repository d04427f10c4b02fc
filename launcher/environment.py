"""The pinned virtual environment: made once, checked at every start, replaced when out of date.

Two files in it carry the state. The marker is written first, and says that the folder is ours to
empty. The stamp is written last, and says what was installed, so an install that was cut short has
a marker and no stamp. An environment is deleted only when its replacement is complete.
"""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from launcher import rollback
from launcher.errors import SetupError
from launcher.installer import LOG, Installer, site_folders
from launcher.link import link_clone
from launcher.lock import try_lock

MARKER = "made-by-mcteach"
STAMP = "mcteach-stamp.json"
ADDING = "adding-extras"  # a file that is left behind if adding to the environment fails
KEPT = (MARKER, LOG)
FOLDER_NAMES = (".venv", ".venv-mcteach")  # the second is for people with a .venv of their own
UPDATE_BYTES = 500_000_000  # with less room than this, a second environment can't fit

CARRYING_ON = """\
The update did not finish, so you are carrying on with the packages you already had.
Your work is untouched. The update will be tried again at the next start."""


@dataclass
class Stamp:
    recipe: dict[str, str]
    extras: list[str]
    contents: list[str]


class Environment:
    """The virtual environment of the clone at `root`."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = choose_folder(root)
        self.python = self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

    @property
    def site_packages(self) -> Path:
        for folder in site_folders(self.folder):
            return folder
        raise FileNotFoundError(f"{self.folder} has no site-packages")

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
        """Install the course and these extras of pyproject.toml, or make do with older pins."""
        try:
            if not self.is_ready(extras):
                self.update(extras)
        except (OSError, SetupError, KeyboardInterrupt) as error:
            if isinstance(error, OSError):
                error = SetupError(
                    f"Could not set up {self.folder}: {error}\n"
                    "The course must be complete, in a folder you can write to, on a disk with "
                    "room, and not in use: close JupyterLab, leave any activated environment, "
                    "and try again."
                )
            stamp = self.working_stamp()
            if stamp is None or not extras <= set(stamp.extras):
                raise error from None
            print(f"{error}\n\n{CARRYING_ON}\n", file=sys.stderr, flush=True)
        with suppress(OSError):  # a read-only environment keeps the link that it has
            link_clone(self.site_packages)

    def is_ready(self, extras: frozenset[str]) -> bool:
        stamp = self.working_stamp()
        return stamp is not None and extras <= set(stamp.extras) and self.is_current(stamp)

    def working_stamp(self) -> Stamp | None:
        """The stamp of a finished install whose Python runs, however old. None if there is none."""
        if rollback.unfinished(self.folder):
            return None
        probe = [str(self.python), "-c", "import sys; sys.exit(sys.prefix == sys.base_prefix)"]
        try:
            stored = json.loads((self.folder / STAMP).read_bytes())
            subprocess.run(probe, env=self.variables(), capture_output=True, check=True)
            return Stamp(stored["recipe"], list(stored["extras"]), list(stored["contents"]))
        except (OSError, ValueError, KeyError, TypeError, subprocess.CalledProcessError):
            return None

    def is_current(self, stamp: Stamp) -> bool:
        return (
            stamp.recipe == self.recipe(stamp.extras, stamp.contents)
            and set(filter(is_tracked, stamp.contents)) <= self.contents()
        )

    def recipe(self, extras: list[str], contents: list[str]) -> dict[str, str]:
        """Everything that, when it changes, puts an install of these packages out of date."""
        project = self.project()
        needs = [*project["dependencies"]]
        for extra in extras:
            needs += project["optional-dependencies"].get(extra, [])
        installed = {package_name(name.split("-")[0]) for name in contents if "-" in name}
        for line in (self.root / "constraints.txt").read_text("utf-8").splitlines():
            if package_name(line.split("==")[0]) in installed:
                needs.append(line.split("#")[0].strip())
        pins = json.dumps([sorted(needs), project.get("scripts")])
        return {
            "pins": hashlib.sha256(pins.encode()).hexdigest(),
            "python": f"{os.path.realpath(sys.base_prefix)} {sys.version}",
            "folder": str(self.folder),
        }

    def project(self) -> dict:
        try:
            return tomllib.loads((self.root / "pyproject.toml").read_text("utf-8"))["project"]
        except (ValueError, KeyError) as error:
            raise SetupError(
                f"pyproject.toml is damaged ({error}). Restore it: git checkout HEAD pyproject.toml"
            ) from error

    def contents(self) -> set[str]:
        sites = site_folders(self.folder)
        return {name for site in sites for name in os.listdir(site) if is_tracked(name)}

    def update(self, extras: frozenset[str]) -> None:
        self.folder.mkdir(exist_ok=True)
        with open(self.folder / MARKER, "ab") as marker:
            if not try_lock(marker):
                raise SetupError(
                    "Another run.py is setting up this course. "
                    "Wait for it to finish, then run this command again."
                )
            rollback.recover(self.folder, KEPT)
            if self.is_ready(extras):
                return
            (self.folder / LOG).unlink(missing_ok=True)
            stamp = self.working_stamp()
            had = frozenset(stamp.extras if stamp else ())
            optional = stamp is not None and extras <= had
            if optional:
                print("Updating the course's packages. Ctrl-C skips this for today.", flush=True)
                if shutil.disk_usage(self.folder).free < UPDATE_BYTES:
                    raise SetupError("The disk is too full for the update. Free some space.")
            else:
                print(f"Installing the course's packages into {self.folder.name}.", flush=True)
            installer = Installer(
                self.root, self.folder, self.python, self.variables(), patient=not optional
            )
            if stamp and self.is_current(stamp) and not (self.folder / ADDING).exists():
                (self.folder / ADDING).touch()  # same pins, so what is there stays as it is
                self.install(installer, extras | had)
                (self.folder / ADDING).unlink()
            else:
                with rollback.replacing(self.folder, KEPT):
                    installer.make_venv()
                    self.install(installer, extras | had)

    def install(self, installer: Installer, extras: frozenset[str]) -> None:
        names = sorted(extras)
        installer.install(f".[{','.join(names)}]" if names else ".")
        link_clone(self.site_packages)
        contents = sorted(self.contents())
        stamp = Stamp(self.recipe(names, contents), names, contents)
        draft = self.folder / f"{STAMP}.tmp"
        draft.write_text(json.dumps(asdict(stamp), indent=1), "utf-8")
        draft.replace(self.folder / STAMP)


def is_tracked(name: str) -> bool:
    """False for the installers, which people upgrade, and for our link, which each start mends."""
    return not re.fullmatch(r"(pip|uv)(-.*)?|__pycache__|.*mcteach.*", name)


def package_name(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name.strip()).lower()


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
