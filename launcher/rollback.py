"""Set a folder's contents aside while their replacement is made, and put them back if it fails.

A virtual environment works only where it was made, so the old one moves and the new one is built
in place. Moving takes no disk space. The name of the subfolder that holds the old contents says
how far things got, so `recover` can finish after a kill at any point.
"""

import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

MOVING = "old-moving"  # some of the old contents; the rest are in their places
ASIDE = "old-aside"  # all of them; whatever else is in the folder is new and unfinished
REPLACED = "old-replaced"  # rubbish


@contextmanager
def replacing(folder: Path, keep: Collection[str]) -> Iterator[None]:
    """Run the block with only `keep` in the folder. If it raises, restore what was there."""
    try:
        (folder / MOVING).mkdir()
        for path in entries(folder, but={*keep, MOVING, REPLACED}):
            path.rename(folder / MOVING / path.name)
        (folder / MOVING).rename(folder / ASIDE)
        yield
        shutil.rmtree(folder / REPLACED, ignore_errors=True)
        (folder / ASIDE).rename(folder / REPLACED)
    finally:
        recover(folder, keep)


def unfinished(folder: Path) -> bool:
    return (folder / MOVING).exists() or (folder / ASIDE).exists()


def recover(folder: Path, keep: Collection[str]) -> None:
    """Undo a replacement that did not finish, or tidy up after one that did."""
    if (folder / ASIDE).exists():
        for path in entries(folder, but={*keep, ASIDE, REPLACED}):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()
        (folder / ASIDE).rename(folder / MOVING)
    if (folder / MOVING).exists():
        for path in entries(folder / MOVING):
            path.replace(folder / path.name)
        (folder / MOVING).rmdir()
    shutil.rmtree(folder / REPLACED, ignore_errors=True)


def entries(folder: Path, but: Collection[str] = ()) -> list[Path]:
    return [path for path in folder.iterdir() if path.name not in but]
