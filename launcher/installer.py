"""Run venv, uv and pip, with a line on the screen for each step and their output in a log."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from launcher.errors import SetupError

DISK_GB = 1.5  # as in docs/install.md
LOG = "install.log"
LINES_SHOWN = 25
PINS = ["--constraint", "constraints.txt"]
IMPATIENT = ["--retries", "1", "--timeout", "8"]
# Settings in `pip config list` that say where packages come from. uv does not read them.
OWN_SOURCE = re.compile(r"\.(index-url|no-index|proxy)=")

VENV_FAILED = """\
Python could not make a virtual environment.
On Debian or Ubuntu, run `sudo apt install python3-venv`. Then run this command again."""
INSTALL_FAILED = f"""\
The packages could not be installed.
Check the network and the free disk space ({DISK_GB} GB is enough), then run this command again.
docs/install.md lists other causes."""


@dataclass
class Installer:
    root: Path
    folder: Path
    python: Path
    variables: dict[str, str]
    patient: bool = True  # False if there is an environment to fall back on
    output: str = ""  # of the latest program

    def make_venv(self) -> None:
        # If the environment was activated, sys.executable has just been moved.
        python = getattr(sys, "_base_executable", sys.executable)
        if not self.run([python, "-m", "venv", str(self.folder)], "Making the environment"):
            raise self.failure(VENV_FAILED)

    def install(self, target: str) -> None:
        """Install with uv, which is quick, or failing that with pip."""
        self.run([str(self.python), "-m", "pip", "config", "list"], secret=True)
        options = []
        if not OWN_SOURCE.search(self.output):
            if self.run([*self.pip(), *IMPATIENT, "--only-binary=uv", "uv"], "Fetching uv"):
                before = self.packages()
                if self.with_uv(target):
                    return
                if self.packages() != before:  # pip would trust a half-written package
                    options.append("--force-reinstall")
            elif not self.patient and "Retrying (" in self.output:  # no network: don't wait twice
                raise SetupError(f"The network can't be reached (see {self.folder / LOG}).")
        if not self.with_pip(target, *options):
            raise self.failure(INSTALL_FAILED)

    def with_uv(self, target: str) -> bool:
        uv = [str(self.python), "-m", "uv", "pip", "install", "--python", str(self.python)]
        return self.run([*uv, *PINS, "--editable", target], "Installing the packages")

    def with_pip(self, target: str, *options: str) -> bool:
        command = [*self.pip(), *options, *([] if self.patient else IMPATIENT)]
        step = "Installing the packages with pip, which takes a few minutes"
        return self.run([*command, "--editable", target], step)

    def pip(self) -> list[str]:
        # --no-compile: Python compiles the few modules it needs as it imports them.
        options = ["--disable-pip-version-check", "--no-input", "--no-user", "--no-compile"]
        return [str(self.python), "-m", "pip", "install", *options, *PINS]

    def packages(self) -> set[Path]:
        return {path for site in site_folders(self.folder) for path in site.iterdir()}

    def run(self, command: list[str], step: str = "", *, secret: bool = False) -> bool:
        """Run a program, and log its output unless that may hold a password."""
        if step:
            print(f"  {step} ...", flush=True)
        result = subprocess.run(
            command,
            cwd=self.root,
            env={"UV_HTTP_RETRIES": "1"} | self.variables | {"PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
        self.output = result.stdout
        if not secret:
            with open(self.folder / LOG, "a", encoding="utf-8", errors="replace") as log:
                log.write(f"$ {' '.join(command)}\n{self.output}\n")
        return result.returncode == 0

    def failure(self, advice: str) -> SetupError:
        ending = "\n".join(f"  | {line}" for line in self.output.splitlines()[-LINES_SHOWN:])
        return SetupError(f"{ending}\nThe whole log is in {self.folder / LOG}\n\n{advice}")


def site_folders(folder: Path) -> list[Path]:
    """An environment's site-packages, whichever version of Python made it. Empty if none."""
    return list(folder.glob("Lib/site-packages" if os.name == "nt" else "lib/*/site-packages"))
