"""Copy the part of Pyodide's release that the course needs, and check every file of it."""

import hashlib
import json
from collections.abc import Iterable
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.request import urlopen

from packaging.utils import canonicalize_name

from book import BookError

VERSION = "314.0.3"
OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
LOCK = "pyodide-lock.json"
# The lock file has the checksum of each library, but not its own or the interpreter's.
CHECKSUMS = {
    LOCK: "c963d22858f6bcb8f41586a2142f03905ab370c88ea22a86a2736e95fac2a8f3",
    "pyodide.mjs": "5cfc46f5dcbaf2a16f26e2363f441873eb424762609cc03db00d6a2ace4d00e5",
    "pyodide.asm.mjs": "1a9775427ef6e8abaa7db88ece0515422d1886915ae5c9093776410c865dfd8d",
    "pyodide.asm.wasm": "e7f8fac36f8bf11085309cbc5c829b3ec3057c18bf1d73b05a6741612d63cdbf",
    "python_stdlib.zip": "444c770dfd75a32097fc0a7d5c1413fd3140601f49c3a1f2e9af0376fcd124b4",
}
LIBRARIES = ("micropip", "numpy", "scipy", "pandas", "matplotlib", "joblib")
ADVICE = f"With --pyodide, name a folder or address that holds the files of Pyodide {VERSION}."

Lock = dict[str, Any]


def copy_runtime(source: str, target: Path) -> Lock:
    """Fill `target` from a folder or address. Returns the lock, cut down to what was copied."""
    target.mkdir(parents=True, exist_ok=True)
    for name, checksum in CHECKSUMS.items():
        _copy(source, name, checksum, target)
    lock = json.loads((target / LOCK).read_bytes())
    lock["packages"] = _with_dependencies(LIBRARIES, lock)
    for entry in lock["packages"].values():
        _copy(source, entry["file_name"], entry["sha256"], target)
    return lock


def _with_dependencies(names: Iterable[str], lock: Lock) -> dict[str, Any]:
    entries = {canonicalize_name(name): entry for name, entry in lock["packages"].items()}
    found, waiting = {}, list(names)
    while waiting:
        name = canonicalize_name(waiting.pop())
        if name not in found:
            found[name] = entries[name]
            waiting += entries[name]["depends"]
    return dict(sorted(found.items()))


def _copy(source: str, name: str, checksum: str, target: Path) -> None:
    try:
        if source.lower().startswith(("http://", "https://")):
            with urlopen(f"{source.rstrip('/')}/{name}", timeout=60) as response:
                data = response.read()
        else:
            data = (Path(source).expanduser() / name).read_bytes()
    except (OSError, HTTPException, ValueError) as error:
        raise BookError(f"{name} could not be read from {source}: {error}\n{ADVICE}") from None
    if hashlib.sha256(data).hexdigest() != checksum:
        raise BookError(
            f"{name} from {source} has the wrong checksum, so it is damaged or belongs to "
            f"another version.\n{ADVICE}"
        )
    (target / name).write_bytes(data)
