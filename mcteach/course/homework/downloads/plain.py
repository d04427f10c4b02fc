"""Work out whose a file is from its path."""

import os
import re
import sys
import unicodedata
from collections import defaultdict
from pathlib import Path

CLUTTER = {".ipynb_checkpoints", "__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini", ".git"}
ENDING = re.compile(r"(\.ipynb)(\s*\(\d+\))?(\.\w+)?$|\.[A-Za-z]\w{0,4}$", re.I)
COPY = re.compile(r"(\s*\(\d+\)|-Copy\d+|\s+(- )?copy( \d+)?)+$", re.I)
DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]")  # no folder on Windows has these names


def find(folder: Path, name: str, pattern: re.Pattern[str] | None) -> dict[str, list[Path]]:
    """Each student's files, the latest first. Order comes from names, as file times get lost."""
    found = defaultdict(list)
    for path in folder.rglob("*"):
        within = path.relative_to(folder)
        searched = path.is_dir() and not path.is_symlink() and os.access(path, os.R_OK)
        if not (searched or CLUTTER & set(within.parts) or path.name.startswith("._")):
            found[student_id(within, name, pattern)].append(path)
    return {student: sorted(found[student], key=_age, reverse=True) for student in sorted(found)}


def student_id(path: Path, name: str, pattern: re.Pattern[str] | None = None) -> str:
    """The path without the assignment's name and copy numbers, made safe as a folder's name.

    >>> student_id(Path("id_1234_hw1 (1).ipynb"), "hw1")
    'id_1234'
    """
    text = unicodedata.normalize("NFC", path.as_posix())
    if pattern and (found := pattern.search(text)):
        student = found[min(pattern.groups, 1)] or ""
    else:
        student = COPY.sub("", ENDING.sub("", text)).replace("_LATE_", "_")
        noise = rf"(?<![^\W_])({re.escape(name)}(-\d$)?|assignsubmission_file)(?![^\W_])"
        student = re.sub(noise, "", student, flags=re.I)
    # Files that name nobody, such as hw1.ipynb and hw1 (1).ipynb, may be different people's.
    return _safe(student) or _safe(f"unnamed {ENDING.sub('', text)}")


def _safe(text: str) -> str:
    kept = "".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in text.lower())
    name = "_".join(kept.split())
    return f"{name}_" if sys.platform == "win32" and DEVICE.fullmatch(name) else name


def _age(path: Path) -> tuple[list[int], str]:
    return [int(number) for number in re.findall(r"\d+", path.name, re.ASCII)], str(path)
