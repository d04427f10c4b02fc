"""Read the cells of a notebook as a student may have saved it."""

import json
from pathlib import Path
from typing import NamedTuple

FIX = "Give the .ipynb file that JupyterLab saves (File > Download, if it is on a server)."


class NotebookError(ValueError):
    """A notebook can't be checked. The message gives the cause and the fix."""


class Cell(NamedTuple):
    kind: str  # "code", "markdown" or "raw"
    text: str
    locked: bool  # by nbgrader, so not the student's writing


def read_cells(path: Path) -> list[Cell]:
    """Faults outside the cells' kinds and text are forgiven, as nothing else is needed."""
    if path.is_dir():
        raise NotebookError(f"{path} is a folder. Name one notebook (.ipynb) in it.")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise NotebookError(
            f"Can't read {path}: {error.strerror}. Check the name, and quote it if it has spaces."
        ) from None
    try:
        notebook = json.loads(content)  # which allows for byte-order marks and UTF-16
        if "worksheets" in notebook:
            raise NotebookError(f"{path} is in an old format. Open it in JupyterLab and save it.")
        return [
            Cell(cell["cell_type"], "".join(cell["source"]).replace("\r\n", "\n"), _locked(cell))
            for cell in notebook["cells"]
        ]
    except (UnicodeDecodeError, json.JSONDecodeError, KeyError, TypeError, RecursionError) as error:
        raise NotebookError(f"{path} {_diagnose(content, error)} {FIX}") from None


def _locked(cell: object) -> bool:
    match cell:
        case {"metadata": {"nbgrader": {"locked": True}}}:
            return True
    return False


def _diagnose(content: bytes, error: Exception) -> str:
    start = content.lstrip(b"\xef\xbb\xbf \t\r\n")
    if not start:
        return "is empty."
    kinds = {b"<": "a web page", b"%PDF": "a PDF", b"PK\x03\x04": "a zip archive or Word file"}
    for mark, kind in kinds.items():
        if start.startswith(mark):
            return f"is {kind}, not a notebook."
    if start.startswith(b"{") and isinstance(error, UnicodeDecodeError):
        line = content.count(b"\n", 0, error.start) + 1
        return f"is not UTF-8 (line {line}), so another editor may have saved it."
    if start.startswith(b"{") and isinstance(error, json.JSONDecodeError):
        return f"is damaged or cut short (line {error.lineno}: {error.msg})."
    return "is not a notebook."
