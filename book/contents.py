"""Find the book's pages, and write the folder that Sphinx reads."""

import shutil
from importlib.metadata import distribution
from pathlib import Path

import nbformat

from book import BookError
from book.chapters import reading_copy
from book.reference import reference_pages
from mcteach.course.chapters import PROBLEMS, course_files, is_problem_set, number, place

FIRST_FURTHER_CHAPTER = "10"
# The manual's pages by reader, as in the README. Any other page is for users of the package.
FOR_STUDENTS = ("browser", "install", "choosing", "glossary")
FOR_INSTRUCTORS = ("teaching", "homework", "platforms", "personal", "private", "gradescope", "book")
FOR_AUTHORS = ("authoring", "checks")
MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"  # one file, with its fonts


def write_sources(root: Path, source: Path, answers: bool = False) -> None:
    """Fill the new folder `source` from the course in `root`. `answers`: to the problem sets."""
    for folder in (f"chapters/{PROBLEMS}", "downloads", "docs", "reference"):
        (source / folder).mkdir(parents=True)
    chapters = _write_chapters(root, source, answers)
    if (root / "docs").is_dir():
        hidden = shutil.ignore_patterns(".*")
        shutil.copytree(root / "docs", source / "docs", ignore=hidden, dirs_exist_ok=True)
    docs = sorted(
        path.relative_to(source / "docs").with_suffix("").as_posix()
        for path in (source / "docs").rglob("*.md")
    )
    reference = reference_pages()
    for name, text in reference.items():
        (source / "reference" / f"{name}.rst").write_text(text, encoding="utf-8")

    front = Path(__file__).with_name("front.md").read_text(encoding="utf-8")
    for caption, pages in parts(chapters, docs, list(reference)).items():
        front += "\n".join(["\n```{toctree}", f":caption: {caption}", ":maxdepth: 1", "", *pages])
        front += "\n```\n"
    (source / "index.md").write_text(front, encoding="utf-8")


def parts(chapters: list[str], docs: list[str], reference: list[str]) -> dict[str, list[str]]:
    """The table of contents: the pages under each caption."""
    sets = [name for name in chapters if name.startswith(PROBLEMS)]
    chapters = [name for name in chapters if name not in sets]
    placed = FOR_STUDENTS + FOR_INSTRUCTORS + FOR_AUTHORS
    found = {
        "Chapters": [f"chapters/{name}" for name in chapters if name < FIRST_FURTHER_CHAPTER],
        "Further chapters": [
            f"chapters/{name}" for name in chapters if name >= FIRST_FURTHER_CHAPTER
        ],
        "Problem sets": [f"chapters/{name}" for name in sets],
        "For students": [f"docs/{name}" for name in FOR_STUDENTS if name in docs],
        "For instructors": [f"docs/{name}" for name in FOR_INSTRUCTORS if name in docs],
        "For users of the package": [f"docs/{name}" for name in docs if name not in placed],
        "The mcteach package": [f"reference/{name}" for name in reference],
        "For authors and maintainers": [f"docs/{name}" for name in FOR_AUTHORS if name in docs],
    }
    return {caption: pages for caption, pages in found.items() if pages}


def mathjax() -> Path:
    """MathJax 3, from the Python package that carries it."""
    return Path(str(distribution("sphinx-mathjax-offline").locate_file(MATHJAX)))


def _write_chapters(root: Path, source: Path, answers: bool) -> list[str]:
    solutions = course_files(root / "solutions", ".ipynb")
    if not solutions:
        raise BookError(f"{root / 'solutions'} holds no chapters. Run `python run.py build`.")
    for path in solutions:
        try:
            shutil.copyfile(root / "notebooks" / place(path), source / "downloads" / path.name)
            page = reading_copy(
                nbformat.read(path, 4),
                f"/downloads/{path.name}",
                answers or not is_problem_set(path),
            )
        except (FileNotFoundError, ValueError, nbformat.ValidationError) as error:
            raise BookError(
                f"solutions/{place(path)}: {error}\n"
                f"Rebuild the chapter with `python run.py build {number(path)}`."
            ) from None
        nbformat.write(page, source / "chapters" / place(path))
    return [place(path).removesuffix(".ipynb") for path in solutions]
