"""Make a student's notebook say what to do when its kernel does not have the course."""

import re
import textwrap

from nbformat import NotebookNode

from mcteach.course.authoring.source import tag

COURSE_IMPORT = re.compile(r"^(?:import|from) mcteach\b(?:[^(#\n]*\([^)]*\))?.*\n?", re.MULTILINE)
GUARD = """\
try:
{imports}
except ImportError as error:
    raise ImportError(
        "Wrong kernel. Choose the Python that has mcteach (Kernel > Change Kernel), "
        "or start again from a terminal with `python run.py lab` or `mcteach lab`."
    ) from error"""


def add_kernel_advice(notebook: NotebookNode) -> None:
    """Import mcteach before anything else, since the wrong kernel may lack NumPy too."""
    lessons = [cell for cell in notebook.cells if cell.cell_type == "code" and tag(cell) is None]
    if not any(COURSE_IMPORT.search(cell.source) for cell in lessons):
        return
    first = lessons[0]
    imports = "".join(COURSE_IMPORT.findall(first.source)).strip() or "import mcteach"
    before, *after = COURSE_IMPORT.split(first.source)
    rest = (before.rstrip("\n") + "\n" + "".join(after)).strip("\n")
    guard = GUARD.format(imports=textwrap.indent(imports, "    "))
    first.source = f"{guard}\n\n{rest}".rstrip("\n")
