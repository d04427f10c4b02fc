"""Fit a student's work into a clean copy of the assignment."""

from collections import defaultdict
from copy import deepcopy
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell, new_markdown_cell
from nbgrader import utils

from mcteach.course.homework import HomeworkError
from mcteach.course.reading import UnreadableNotebook, read_notebook

LOOK_NEARBY = "*(This answer cell was {}. Look for the answer in the cells around it.)*"


def read(path: Path, release: NotebookNode) -> tuple[NotebookNode, list[str]]:
    """The released notebook with this student's answers and added cells, and notes on repairs."""
    cells = _cells(path, release.metadata.get("mcteach", {}).get("name"))
    ours = {_label(cell): cell for cell in release.cells if "nbgrader" in cell.metadata}
    labels = [_label(cell) for cell in cells]
    if not any(label in ours and utils.is_solution(ours[label]) for label in labels):
        raise HomeworkError("it has none of this assignment's answer cells")

    theirs, added, previous = {}, defaultdict(list), None
    for index, (cell, label) in enumerate(zip(cells, labels, strict=True)):
        if label in ours and label not in labels[index + 1 :]:  # as in nbgrader, the last counts
            theirs[previous := label] = cell
        elif cell["source"].strip():
            make = new_code_cell if cell.get("cell_type") == "code" else new_markdown_cell
            added[previous].append(_fill(make(id=f"added-{index}"), cell))

    notebook, notes, before = deepcopy(release), [], None
    notebook.cells = list(added[None])
    for label, original in ours.items():
        cell, handed_in = deepcopy(original), theirs.get(label)
        if not utils.is_solution(cell):
            if cell.cell_type == "code" and (handed_in or {}).get("source") != cell.source:
                notes.append(f"{label} was {'edited' if handed_in else 'deleted'}, and put back")
        elif handed_in is None:
            notes.append(f"{label} was missing")
            cell.source = "" if cell.cell_type == "code" else LOOK_NEARBY.format("missing")
        elif cell.cell_type == "code" or handed_in["source"].strip() not in ("", cell.source):
            _fill(cell, handed_in)
        elif any(near.cell_type == "markdown" for near in added[before] + added[label]):
            cell.source = LOOK_NEARBY.format("left blank")  # or nbgrader would give it 0 unseen
        notebook.cells += [cell, *added[label]]
        before = label
    return notebook, notes


def _cells(path: Path, name: str | None) -> list[dict[str, Any]]:
    try:
        content = read_notebook(path)
    except UnreadableNotebook as error:
        raise HomeworkError(f"it {error.fault}") from None
    named = _get(content, "metadata", "mcteach", "name")
    if name and named not in (None, name):
        raise HomeworkError(f"it is the assignment {named}, not {name}")
    return list(content["cells"])


def _label(cell: dict[str, Any]) -> str:
    """Some editors drop a cell's metadata and others its id, so either will do."""
    return str(_get(cell, "metadata", "nbgrader", "grade_id") or cell.get("id"))


def _get(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _fill(cell: NotebookNode, theirs: dict[str, Any]) -> NotebookNode:
    cell.source = theirs["source"]
    if cell.cell_type == "markdown" and isinstance(pasted := theirs.get("attachments"), dict):
        cell["attachments"] = from_dict({k: v for k, v in pasted.items() if isinstance(v, dict)})
    return cell
