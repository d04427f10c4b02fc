"""`mcteach grade`: copy submissions into the course, have nbgrader score them, and report."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import nbformat
from joblib import Parallel, delayed
from nbformat import NotebookNode
from nbformat.v4 import new_notebook
from nbgrader.api import MissingEntry
from nbgrader.converters import Autograde, GenerateFeedback

from mcteach.course.authoring.pairs import ipynb_text
from mcteach.course.files import write_atomically
from mcteach.course.homework import HomeworkError, marks, submissions
from mcteach.course.homework.downloads import plain
from mcteach.course.homework.folder import Assignment, read_record, write_record
from mcteach.course.homework.marks import Student
from mcteach.course.homework.personal import ID_LABEL, id_in, label_of, problem_checked
from mcteach.course.homework.review import review
from mcteach.course.homework.runner import STOPPED
from mcteach.course.homework.verdicts import verdicts


def grade(
    assignment: Assignment,
    folder: Path | None,
    *,
    pattern: re.Pattern[str] | None,
    again: bool,
    jobs: int,
) -> bool:
    """Write the marks and the feedback pages. Return whether every student has been graded."""
    name, root = assignment.name, assignment.root
    if not assignment.notebook("release").exists():
        raise HomeworkError(
            f"there is no assignment {name} in {root}. Make it with `mcteach assign`, "
            "or give its course folder with --course."
        )
    assignment.keep_out_of_git()
    record, table = root / "records" / f"{name}.json", root / "marks" / f"{name}.csv"
    students, written = {}, ""
    if record.exists():
        students = {s: Student(**kept) for s, kept in read_record(record, "students").items()}
        written = read_record(record, "table")

    def save() -> None:
        kept = {s: asdict(student) for s, student in students.items()}
        write_record(record, {"table": written, "students": kept})

    taken = set(students)
    if folder is not None:
        taken = _collect(assignment, folder, pattern, students, again)
    afresh = taken if again else set()
    version = _version(assignment)
    due = [
        s
        for s, student in students.items()
        if student.versions and (student.graded_with != version or s in afresh)
    ]
    save()
    if due:
        print(f"Running {len(due)} submissions with your rights.", flush=True)
    workers = Parallel(max(1, min(jobs, len(due))), return_as="generator")
    results = workers(delayed(_autograde)(assignment, s, s in afresh) for s in due)
    for s, (graded, notes) in zip(due, results, strict=True):
        students[s].graded_with, students[s].run_notes = version * graded, notes
        save()
        print(f"  {s}: {'graded' if graded else 'NOT GRADED'}", flush=True)

    review(assignment, students)
    save()
    rows = marks.rows(assignment, students)
    _write_feedback(assignment, rows)
    if table.exists() and _digest(table.read_bytes()) != written:
        print(f"{table.name} had been edited, so it is kept as {assignment.set_aside(table)}")
    try:
        write_atomically(table, content := marks.as_csv(rows))
    except PermissionError:  # Windows can't replace a file that is open
        raise HomeworkError(
            f"{table} can't be replaced. Close it if it is open in a spreadsheet, or else make its "
            "folder writable, and run this command again. The marks are safe in the gradebook."
        ) from None
    written = _digest(content)
    save()

    for row in rows:
        if row["notes"]:
            print(f"{row['student']} ({row['status']}): {row['notes']}")
    statuses = [row["status"] for row in rows]
    counted = [*marks.STATUSES, *{marks.FLAGGED} & set(statuses)]
    print(", ".join(f"{statuses.count(status)} {status}" for status in counted) + ".")
    if marks.FLAGGED in statuses:
        print("To settle a flag, type a mark for that cell in Formgrader, and run this again.")
    print(f"Marks: {table}\nFeedback: {assignment.notebook('feedback', 'STUDENT').parent}")
    return marks.NOT_GRADED not in statuses


def _collect(
    assignment: Assignment,
    folder: Path,
    pattern: re.Pattern[str] | None,
    students: dict[str, Student],
    again: bool,
) -> set[str]:
    """Copy each student's latest readable file into submitted/, if it is new. Return whose."""
    if not folder.is_dir():
        raise HomeworkError(f"{folder} is not a folder. Put the submissions in one, unzipped.")
    for step in ("submitted", "autograded", "feedback"):
        ours = assignment.notebook(step, "STUDENT").parents[2].resolve()
        if ours.is_relative_to(folder) or folder.is_relative_to(ours):
            raise HomeworkError(
                f"grading writes to {ours}, which overlaps {folder}. "
                "Keep the submissions in a folder of their own."
            )
    if not (found := plain.find(folder, assignment.name, pattern)):
        raise HomeworkError(f"there are no files in {folder}. Put the submissions there.")
    for s in [s for s, old in students.items() if not old.versions and old.folder == str(folder)]:
        del students[s]  # its file may have been renamed or removed since
    release = nbformat.read(assignment.notebook("release"), 4)

    taken = set()
    for s, paths in found.items():
        student = students.setdefault(s, Student())
        readable, student.file_notes = [], []
        for path in paths:
            file = path.relative_to(folder).as_posix()
            try:
                readable.append((file, *submissions.read(path, release)))
            except HomeworkError as error:
                student.file_notes.append(f"{file} was not graded: {error}")
        student.folder = str(folder)
        if not student.versions:
            student.file = paths[0].relative_to(folder).as_posix()
        if not readable:
            continue
        (file, notebook, repairs), *others = readable
        student.file_notes += [f"{other[0]} was passed over for {file}" for other in others]
        if pattern and not pattern.search(file):
            student.file_notes.append("--student-pattern does not match the file's name")
        work = _digest(repr(_work(notebook)).encode())
        if work in student.versions and not again:
            if work != student.versions[-1]:
                student.file_notes.append(f"{file} is an earlier version, so it was not used")
            continue
        try:
            _store(assignment, s, student, notebook)
        except OSError as error:
            student.file_notes.append(f"{file} was not graded: {error.strerror}")
            continue
        student.versions = [v for v in student.versions if v != work] + [work]
        student.file, student.repairs, student.graded_with = file, repairs, ""
        taken.add(s)
    return taken


def _store(assignment: Assignment, s: str, student: Student, notebook: NotebookNode) -> None:
    """Keep any earlier submission, and note the hand marks that were given to other words."""
    path, content = assignment.notebook("submitted", s), ipynb_text(notebook).encode()
    if path.exists() and path.read_bytes() != content:
        assignment.set_aside(path)
        if student.versions:
            old, new = _answers(nbformat.read(path, 4)), _answers(notebook)
            for label, mark in _hand_marks(assignment, s).items():
                if old.get(label) != new.get(label):
                    student.outdated[label] = mark
    write_atomically(path, content)


def _autograde(assignment: Assignment, s: str, afresh: bool) -> tuple[bool, list[str]]:
    """Whether nbgrader scored the submission, and what went wrong on the way."""
    by_hand = _hand_marks(assignment, s)
    # nbgrader deletes the graded notebook first, so a copy is held until a run has succeeded.
    previous = assignment.root / "records" / assignment.name / f"{s}.ipynb"
    if (graded := assignment.notebook("autograded", s)).exists() and not previous.exists():
        write_atomically(previous, graded.read_bytes())
    before = nbformat.read(previous, 4) if previous.exists() else new_notebook()
    old = _answers(before)
    with assignment.gradebook() as gradebook:
        settled = [
            label
            for label in by_hand
            if not gradebook.find_grade(label, *[assignment.name] * 2, s).needs_manual_grade
        ]
    try:
        assignment.convert(Autograde, s, verdicts={} if afresh else verdicts(before))
    except HomeworkError as error:
        return False, [str(error)]
    notebook = nbformat.read(graded, 4)
    with assignment.gradebook() as gradebook:
        for label in settled:  # nbgrader asks for every hand mark to be looked at again
            if old.get(label) == _answers(notebook).get(label):
                gradebook.find_grade(label, *[assignment.name] * 2, s).needs_manual_grade = False
        gradebook.db.commit()
    previous.unlink(missing_ok=True)
    return True, list(_mishaps(notebook))


def _mishaps(notebook: NotebookNode) -> Iterator[str]:
    """Errors that are not simply wrong answers."""
    for cell in notebook.cells:
        label = cell.metadata.get("nbgrader", {}).get("grade_id", "an added cell")
        for error in (out for out in cell.get("outputs", []) if out.output_type == "error"):
            if error.ename == STOPPED:
                yield f"{label}: {error.evalue}"
            elif "Your function was stopped after" in error.evalue:
                yield f"{label}: The check stopped the function, as it ran for too long."
            elif label.startswith("setup"):
                yield f"{label}: This set-up cell raised {error.ename}."


def _write_feedback(assignment: Assignment, rows: list[dict[str, Any]]) -> None:
    try:
        assignment.convert(GenerateFeedback)  # it carries on past a page that fails
    except HomeworkError as error:
        for row in rows:
            page = assignment.notebook("feedback", row["student"]).with_suffix(".html")
            if row["status"] != marks.NOT_GRADED and not page.exists():
                row["notes"] = f"no feedback page: {error}; {row['notes']}".removesuffix("; ")


def _hand_marks(assignment: Assignment, s: str) -> dict[str, float]:
    with assignment.gradebook() as gradebook:
        try:
            grades = gradebook.find_submission_notebook(assignment.name, assignment.name, s).grades
        except MissingEntry:
            return {}
        return {g.name: g.manual_score for g in grades if g.manual_score is not None}


def _answers(notebook: NotebookNode) -> dict[str, list[str]]:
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


def _work(notebook: NotebookNode) -> list[tuple[str, str]]:
    theirs = [c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("solution", True)]
    return [(cell.source, repr(cell.get("attachments"))) for cell in theirs]


def _version(assignment: Assignment) -> str:
    """Changes with the tests or their points, after which everyone's marks are worked out again."""
    with assignment.gradebook() as gradebook:
        try:
            cells = gradebook.find_notebook(assignment.name, assignment.name).source_cells
        except MissingEntry:
            raise HomeworkError(
                f"{assignment.name} is not in the gradebook. Restore gradebook.db, or make the "
                "assignment again with --force."
            ) from None
        return _digest(repr(sorted((cell.id, cell.checksum) for cell in cells)).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
