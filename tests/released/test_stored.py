"""What users stored with the release opens whole. Only the command line is used."""

import csv
import json
import shutil
import tarfile
from pathlib import Path

import pytest
from released.interface import CLONE
from released.store import COMMENT, WORDS, answer, mcteach

EDITED, UNEDITED = "00_start_here.ipynb", "09_auditing_monte_carlo_code.ipynb"
COLUMNS = ["status", "ex 0.1", "ex 0.2", "ex 90.1", "total", "out of"]
MARKS = {
    "s1": ["complete", "3", "1.5", "5", "9.5", "10"],  # 1.5 was given by hand
    "s2": ["to mark by hand", "3", "unmarked", "0", "unmarked", "10"],
}


@pytest.fixture
def stored(tmp_path):
    with tarfile.open(Path(__file__).with_name("stored.tar.xz")) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(tmp_path)
    return tmp_path


@pytest.fixture
def course(stored):
    pytest.importorskip("nbgrader")
    return stored / "course"


def marks(course):
    with open(course / "marks" / "quiz.csv", encoding="utf-8-sig", newline="") as file:
        return {row["student"]: [row[c] for c in COLUMNS] for row in csv.DictReader(file)}


def grade(course, *arguments):
    (course / "marks" / "quiz.csv").unlink()  # so that the marks read are today's
    return mcteach("grade", "quiz", *arguments, "--jobs", "1", folder=course.parent)


def feedback(course, student):
    return (course / "feedback" / student / "quiz" / "quiz.html").read_text(encoding="utf-8")


def test_an_update_keeps_the_edit_and_replaces_the_unedited_chapter(stored):
    later, work = stored / "later", stored / "work"
    shutil.copytree(CLONE / "mcteach", later / "mcteach")
    (later / "notebooks").mkdir()
    for name in (EDITED, UNEDITED):
        notebook = json.loads((CLONE / "notebooks" / name).read_bytes())
        notebook["cells"][0]["source"] = "# A later edition"
        (later / "notebooks" / name).write_text(json.dumps(notebook), encoding="utf-8")
    edited = (work / EDITED).read_bytes()
    assert WORDS.encode() in edited

    mcteach("init", str(work), folder=later)

    assert (work / EDITED).read_bytes() == edited
    updated = {p.name for p in work.glob("*.ipynb") if b"A later edition" in p.read_bytes()}
    assert updated == {"00_start_here.new.ipynb", UNEDITED}  # only the record can tell them apart


def test_the_edited_notebook_still_runs_and_passes(stored):
    report = mcteach("check", f"work/{EDITED}", folder=stored)
    assert any("0.1" in line and "passed" in line for line in report.splitlines()), report


def test_a_new_submission_is_graded_beside_the_stored_marks(course):
    assert marks(course) == MARKS
    secret = json.loads((course / "mcteach.json").read_bytes())["secret"]
    graded = {path: path.read_bytes() for path in course.glob("autograded/*/quiz/quiz.ipynb")}
    handed_out = course / "release" / "quiz" / "quiz.ipynb"
    answer(handed_out, course.parent / "downloads" / "s3_quiz.ipynb", wrong="shortest_piece")

    grade(course, "downloads")

    assert marks(course) == MARKS | {
        "s3": ["to mark by hand", "0", "unmarked", "5", "unmarked", "10"]
    }
    assert len(graded) == 2
    assert {path: path.read_bytes() for path in graded} == graded  # known work is not run again
    assert secret in (course / "mcteach.json").read_text(encoding="utf-8")


def test_grading_again_gives_the_same_marks_and_keeps_the_hand_mark(course):
    shutil.rmtree(course / "feedback")
    graded = {path: path.stat().st_mtime for path in course.glob("autograded/*/quiz/quiz.ipynb")}

    grade(course, "--again")

    assert [path.stat().st_mtime != before for path, before in graded.items()] == [True, True]
    assert marks(course) == MARKS
    assert COMMENT in feedback(course, "s1")


def test_the_private_exercise_makes_another_assignment(course):
    mcteach("assign", "resit", "90.1", "--private", "mine.py", folder=course.parent)
    handed_out = (course / "release" / "resit" / "resit.ipynb").read_text(encoding="utf-8")
    assert "def mean_square" in handed_out
    assert "rng.uniform(0, width" not in handed_out


def cells(course):
    notebook = json.loads((course / "release" / "quiz" / "quiz.ipynb").read_bytes())
    return [(cell["id"], "".join(cell["source"])) for cell in notebook["cells"]]


def test_marks_outlast_stricter_checks_and_rewritten_chapters(course, monkeypatch):
    later = course.parent  # commands run here, so they import this copy
    shutil.copytree(CLONE / "mcteach", later / "mcteach")
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(later))  # and so do their kernels
    with open(later / "mcteach" / "checks" / "engine.py", "a", encoding="utf-8") as file:
        file.write("\ndef run_judge(name, *_):\n    return Feedback(name, False, 'Stricter.')\n")
    (later / "solutions").mkdir()
    chapter = (CLONE / "solutions" / "00_start_here.py").read_text(encoding="utf-8")
    chapter = chapter.replace("# %%", "# %% [markdown]\n# A new cell.\n\n# %%", 1)
    (later / "solutions" / "00_start_here.py").write_text(chapter, encoding="utf-8")
    given = cells(course)

    mcteach("assign", "quiz", "0.1=4", "0.2", "90.1", "--private=mine.py", "--force", folder=later)
    resubmitted = later / "downloads" / "s2_quiz.ipynb"
    resubmitted.write_bytes(resubmitted.read_bytes().replace(b"Neither is", b"Nobody is"))
    grade(course, "downloads")

    assert cells(course) == [
        (label, text.replace("**3 points", "**4 points").replace("worth 10", "worth 11"))
        for label, text in given
    ]
    assert marks(course) == {
        "s1": ["complete", "4", "1.5", "5", "10.5", "11"],
        "s2": ["to mark by hand", "4", "unmarked", "0", "unmarked", "11"],
    }
    page = feedback(course, "s2")
    assert "Nobody is" in page and "the spread of one draw" in page and "Stricter" not in page
    assert "put back" not in (course / "marks" / "quiz.csv").read_text(encoding="utf-8")

    resubmitted.unlink()
    grade(course, "downloads", "--again")

    assert [marks(course)[s][1] for s in ("s1", "s2")] == ["0", "4"]
    assert "Stricter" in feedback(course, "s1")


# What the release recorded for the notebook that `mangled` writes.
MANGLED_DIGEST = "39c64adc38ba1632bc7b4715138a56069f0eaad4674e80992f20beabf26e0144"


def mangled(course, folder):
    """s2's work, with a spare copy of an answer cell and words typed into a question."""
    notebook = json.loads((course.parent / "downloads" / "s2_quiz.ipynb").read_bytes())
    by_id = {cell["id"]: cell for cell in notebook["cells"]}
    by_id["exercise-0-2"]["source"] = "".join(by_id["exercise-0-2"]["source"]) + "\n\nMy view."
    notebook["cells"].append(by_id["starter-0-1"] | {"id": "spare", "source": "trial = 1"})
    folder.mkdir()
    (folder / "s2_quiz.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    return folder / "s2_quiz.ipynb"


@pytest.mark.parametrize(("place", "note"), [(0, "an earlier version"), (1, "keeps its marks")])
def test_a_mangled_file_that_the_release_graded_is_not_a_resubmission(course, place, note):
    record = json.loads((path := course / "records" / "quiz.json").read_bytes())
    record["students"]["s2"]["versions"].insert(place, MANGLED_DIGEST)
    path.write_text(json.dumps(record), encoding="utf-8")
    mangled(course, course.parent / "once_more")

    assert note in grade(course, "once_more")
    assert marks(course) == MARKS
    assert "My view" not in (course / "submitted/s2/quiz/quiz.ipynb").read_text(encoding="utf-8")
