"""What under_pyodide.py runs inside Pyodide. Each job returns a list of texts, to be compared."""

import json
import runpy
import sys
import time
import traceback
from importlib.resources import files
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import mcteach as mc


def notebook(cells: list[str]) -> list[str]:
    """The text that each cell shows, in a fresh namespace. Figures are drawn too."""
    import matplotlib as mpl
    import pandas as pd
    from IPython.core.interactiveshell import InteractiveShell
    from IPython.core.pylabtools import select_figure_formats
    from IPython.utils.capture import capture_output
    from matplotlib_inline.backend_inline import flush_figures

    shell = InteractiveShell.instance()
    shell.reset()
    mpl.use("module://matplotlib_inline.backend_inline")
    select_figure_formats(shell, {"png"})
    pd.set_option("display.max_columns", 20)  # as in a notebook, where this is not a terminal
    texts = []
    with mpl.rc_context({"interactive": True}):
        for cell in cells:
            with capture_output() as shown:
                quiet = cell.rstrip().endswith(";")
                shell.display_trap.hook = (lambda result: None) if quiet else sys.displayhook
                shell.run_cell(cell)
                flush_figures()
            results = [output.data.get("text/plain", "") + "\n" for output in shown.outputs]
            texts.append(shown.stdout + shown.stderr + "".join(results))
    return texts


def demo(name: str) -> list[str]:
    """A demo's captions as it opens, and with each slider in turn at either end."""
    from mcteach import demos

    shown = getattr(demos, name)()
    opening = {key: slider.value for key, slider in shown.sliders.items()}
    ends = [{key: s.options[end][1]} for key, s in shown.sliders.items() for end in (0, -1)]
    texts = []
    for moved in [{}, *ends]:
        shown.draw(figure := Figure(), **opening | moved)
        texts.append("\n".join([str(moved), *(text.get_text() for text in figure.texts)]))
    slider = next(iter(shown.sliders.values()))
    before = bytes(shown.image.value)
    slider.index = 1 if slider.index == 0 else 0
    return [*texts, f"redrawn: {bytes(shown.image.value) != before} {shown.error.value}"]


def personal(name: str, answers: dict[str, str]) -> list[str]:
    """Each student's statement, and the verdict on the worked answer to it."""
    texts = []
    for student, code in answers.items():
        namespace: dict[str, Any] = {}
        exec(code, namespace)
        problem = mc.problem(name, student)
        texts += [problem.statement, _verdict(problem.check(namespace["answer"]))]
    return texts


def answers(name: str, file: str) -> list[str]:
    """The verdict on each of the other right answers that the tests keep for an exercise."""
    right = runpy.run_path(str(Path(str(files(mc))).parent / file))["RIGHT"][name]
    return [_verdict(mc.check(name, answer)) for answer in right]


def _verdict(feedback: Any) -> str:
    return "passed" if feedback.passed else str(feedback)


if __name__ == "__main__":
    for job, *args in json.loads(Path("/folder1/jobs.json").read_text("utf-8")):
        start = time.monotonic()
        try:
            texts = globals()[job](*args)
        except Exception:
            texts = [traceback.format_exc()]
        print(json.dumps([texts, time.monotonic() - start]), file=sys.__stdout__, flush=True)
