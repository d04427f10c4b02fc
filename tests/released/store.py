"""Write a work folder and a graded course folder with the release, into stored.tar.xz."""

import json
import subprocess
import sys
import tarfile
from pathlib import Path

RIGHT = {
    "shortest_piece": """def shortest_piece(n, rng):
    cuts = np.sort(rng.random((n, 2)), axis=1)
    shortest = np.diff(cuts, prepend=0, append=1, axis=1).min(axis=1)
    return shortest.mean(), shortest.std(ddof=1) / np.sqrt(n)""",
    "mean_square": """def mean_square(width, n, rng):
    terms = (width * rng.random(n)) ** 2
    return terms.mean(), terms.std(ddof=1) / np.sqrt(n)""",
}
WORDS = "Neither is wrong. Choosing a seed by its result hides the error."
COMMENT = "Say what to do with the extra runs."


def mcteach(*arguments, folder):
    command = [sys.executable, "-m", "mcteach", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def answer(source, target, wrong=None):
    """Fill in a notebook. The function named `wrong` leaves the √n out of its MCSE."""
    notebook = json.loads(source.read_bytes())
    for cell in notebook["cells"]:
        text = "".join(cell["source"])
        if "Write your answer here" in text:
            cell["source"] = WORDS
        for name, code in RIGHT.items():
            if text.startswith(f"def {name}("):
                cell["source"] = code.replace(" / np.sqrt(n)", "") if name == wrong else code
    target.parent.mkdir(exist_ok=True)
    target.write_text(json.dumps(notebook, indent=1), encoding="utf-8")


def write_work(folder):
    mcteach("init", "work", folder=folder)
    for path in (folder / "work").glob("*.ipynb"):
        if path.name[:2] not in ("00", "09"):  # the two smallest
            path.unlink()
    answer(*[folder / "work" / "00_start_here.ipynb"] * 2)


def write_course(folder, release):
    from nbgrader.api import Gradebook

    manual = (release / "docs" / "homework.md").read_text(encoding="utf-8")
    private = manual.split("```python\n")[1].split("```")[0]
    (folder / "mine.py").write_text(private, encoding="utf-8")
    mcteach("assign", "quiz", "0.1", "0.2", "90.1", "--private", "mine.py", folder=folder)
    handed_out = folder / "course" / "release" / "quiz" / "quiz.ipynb"
    answer(handed_out, folder / "downloads" / "s1_quiz.ipynb")
    answer(handed_out, folder / "downloads" / "s2_quiz.ipynb", wrong="mean_square")
    mcteach("grade", "quiz", "downloads", "--jobs", "1", folder=folder)
    with Gradebook(f"sqlite:///{folder}/course/gradebook.db") as gradebook:  # as Formgrader does
        marked = gradebook.find_submission_notebook("quiz", "quiz", "s1")
        (grade,) = [grade for grade in marked.grades if grade.auto_score is None]
        grade.manual_score, grade.needs_manual_grade = 1.5, False
        gradebook.find_comment(grade.name, "quiz", "quiz", "s1").manual_comment = COMMENT
        gradebook.db.commit()
    mcteach("grade", "quiz", folder=folder)


def anonymous(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


if __name__ == "__main__":
    release, folder = (Path(argument).resolve() for argument in sys.argv[1:])
    folder.mkdir()
    write_work(folder)
    write_course(folder, release)
    with tarfile.open(Path(__file__).with_name("stored.tar.xz"), "w:xz") as archive:
        for name in ("work", "course", "downloads", "mine.py"):
            archive.add(folder / name, name, filter=anonymous)
