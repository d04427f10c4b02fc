"""What a student wrote and what it was given by hand, so that a change can be noticed."""

from nbformat import NotebookNode
from nbgrader.api import MissingEntry

from mcteach.course.homework.folder import Assignment, digest
from mcteach.course.homework.personal import ID_LABEL, id_in, label_of, problem_checked


def hand_marks(assignment: Assignment, s: str) -> dict[str, float]:
    with assignment.gradebook() as gradebook:
        try:
            grades = gradebook.find_submission_notebook(assignment.name, assignment.name, s).grades
        except MissingEntry:
            return {}
        return {g.name: g.manual_score for g in grades if g.manual_score is not None}


def answers(notebook: NotebookNode) -> dict[str, list[str]]:
    """What each graded cell marks: the student's cells since the graded cell before it."""
    answers, since = {}, []
    for cell in notebook.cells:
        metadata = cell.metadata.get("nbgrader", {})
        if (metadata.get("solution") or not metadata) and label_of(cell) != ID_LABEL:
            since.append(cell.source)
        if problem_checked(cell):
            since.append(id_in(notebook))
        if metadata.get("grade"):
            answers[metadata["grade_id"]], since = since, []
    return answers


def attempts(notebook: NotebookNode, release: NotebookNode) -> dict[str, list[str]]:
    """The `answers` that are not blank, without what was handed out."""
    given = {"", id_in(notebook), *(cell.source for cell in release.cells)}
    own = {k: [t for t in texts if t not in given] for k, texts in answers(notebook).items()}
    return {label: texts for label, texts in own.items() if texts}


def work_digest(notebook: NotebookNode) -> str:
    theirs = [c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("solution", True)]
    return digest(repr([(cell.source, repr(cell.get("attachments"))) for cell in theirs]).encode())
