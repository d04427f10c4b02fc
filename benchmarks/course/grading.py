"""How long a class takes to grade. The goal is 30 submissions in 5 minutes on two cores.

python run.py bench course/grading [--students N] [--assignment hw1] [--jobs N]

One student in ten has an endless loop in one function, and one in ten has left one unattempted.
The peer is running the model answers' notebook alone, with no grading.
"""

import argparse
import csv
import os
import tempfile
import time
from pathlib import Path

import nbformat

from mcteach.course import cli
from mcteach.course.authoring.execute import execute


def make_class(course: Path, name: str, folder: Path, size: int) -> None:
    source = nbformat.read(course / "source" / name / f"{name}.ipynb", 4)
    models = {c.id: c.source for c in source.cells if c.id.startswith(("starter", "written"))}
    first = next(label for label in models if label.startswith("starter"))
    endless = models[first].partition("\n")[0] + "\n    while True:\n        pass"
    folder.mkdir()
    for student in range(size):
        answers = dict(models)
        if student % 10 == 4:
            del answers[first]
        if student % 10 == 9:
            answers[first] = endless
        notebook = nbformat.read(course / "release" / name / f"{name}.ipynb", 4)
        for cell in notebook.cells:
            cell.source = answers.get(cell.id, cell.source)
        nbformat.write(notebook, folder / f"id_{student:04}_{name}.ipynb")


def main(name: str, size: int, jobs: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        course, folder = Path(scratch, "course"), Path(scratch, "submissions")
        if cli.main(["assign", name, "--course", str(course)]):
            raise SystemExit(1)
        make_class(course, name, folder, size)
        start = time.perf_counter()
        execute(nbformat.read(course / "source" / name / f"{name}.ipynb", 4), Path(scratch))
        alone = time.perf_counter() - start
        start = time.perf_counter()
        status = cli.main(["grade", name, str(folder), f"--course={course}", f"--jobs={jobs}"])
        seconds = time.perf_counter() - start
        with open(course / "marks" / f"{name}.csv", encoding="utf-8-sig") as file:
            marks = [float(row["so far"] or "nan") for row in csv.DictReader(file)]
    full = [student for student, mark in enumerate(marks) if mark == max(marks)]
    if status or full != [student for student in range(size) if student % 5 != 4]:
        raise SystemExit(f"The marks are wrong: {marks}")
    print(
        f"{size} submissions of {name}, {jobs} at a time on {os.cpu_count()} cores: "
        f"{seconds:.0f} s (goal: {10 * size} s), {seconds / (size * alone):.2f} × running them "
        "one after another with no grading."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=30)
    parser.add_argument("--assignment", default="hw1")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    main(options.assignment, options.students, options.jobs)
