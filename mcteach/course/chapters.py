"""Find the chapters in a folder, and pick those that a user names."""

import re
from collections.abc import Sequence
from pathlib import Path


class ChapterError(ValueError):
    """There is no such chapter. The message lists those that there are."""


def chapter_files(folder: Path, suffix: str) -> list[Path]:
    """The files named like 02_topic.py, or with another suffix, in course order."""
    return sorted(folder.glob(f"[0-9][0-9]_*{suffix}"))


def select_chapters(available: Sequence[Path], names: Sequence[str]) -> list[Path]:
    """The chapters given by number, such as 2 or 02, or by file name; all, if none is given."""
    chosen = set()
    for name in names:
        stem = re.sub(r"\.(py|ipynb)$", "", Path(name).name)
        matches = [p for p in available if stem and stem.zfill(2) in (p.name[:2], p.stem)]
        if not matches:
            numbers = ", ".join(path.name[:2] for path in available)
            raise ChapterError(f"There is no chapter {name!r}. Choose from {numbers}.")
        chosen.update(matches)
    return sorted(chosen or available)
