"""The two files of a Jupytext pair."""

from copy import deepcopy

import jupytext
import nbformat
from nbformat import NotebookNode


def ipynb_text(notebook: NotebookNode) -> str:
    """The contents of the .ipynb file."""
    return str(nbformat.writes(notebook)) + "\n"


def py_text(notebook: NotebookNode) -> str:
    """The contents of the .py file."""
    notebook = deepcopy(notebook)
    notebook.metadata.jupytext.notebook_metadata_filter = "-jupytext.text_representation,-jupytext.notebook_metadata_filter"
    return str(jupytext.writes(notebook, fmt="py:percent"))
