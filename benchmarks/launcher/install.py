"""A student's first install as run.py does it, beside the same install with pip alone.

The goal is at most 0.4 of pip's time. Each starts from no environment and an empty cache, and is
timed by the clock, downloads included, so use a quiet machine. It needs a network.

python run.py bench launcher/install
"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from launcher.environment import Environment  # noqa: E402
from launcher.installer import Installer  # noqa: E402

GOAL = 0.4


def pip_alone(installer: Installer, target: str) -> None:
    if not installer.with_pip(target):
        raise installer.failure("pip failed.")


def megabytes(*folders: Path) -> float:
    """The size of the files, counting once those that uv links from its cache."""
    files = [path.lstat() for folder in folders for path in folder.rglob("*")]
    return sum({file.st_ino: file.st_size for file in files}.values()) / 1e6


def first_install() -> float:
    with tempfile.TemporaryDirectory() as scratch:
        clone, cache = Path(scratch, "clone"), Path(scratch, "cache")
        shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "work"))
        caches = {"PIP_CACHE_DIR": str(cache / "pip"), "UV_CACHE_DIR": str(cache / "uv")}
        with patch.dict(os.environ, caches):
            environment = Environment(clone)
            start = time.perf_counter()
            environment.prepare(frozenset())
            seconds = time.perf_counter() - start
        alone, both = megabytes(environment.folder), megabytes(environment.folder, cache)
        print(f"{seconds:.0f} s; .venv {alone:.0f} MB, {both:.0f} MB with the cache", flush=True)
        return seconds


def main() -> int:
    ours = first_install()
    with patch.object(Installer, "install", pip_alone):
        ratio = ours / first_install()
    print(f"Ratio to pip: {ratio:.2f} (goal: at most {GOAL})")
    if hasattr(os, "getloadavg"):
        print(f"Load average: {os.getloadavg()[1]:.1f} on {os.cpu_count()} cores")
    return int(ratio > GOAL)


if __name__ == "__main__":
    sys.exit(main())
