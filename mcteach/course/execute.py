"""Run a notebook in this interpreter, and keep only the outputs that are worth storing."""

import importlib
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path

from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from mcteach.course.figures import shrink
from mcteach.course.source import CellError

CELL_SECONDS = 300
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")


class ThisInterpreter(KernelSpecManager):
    """Ignores installed kernelspecs, whose "python3" may be any environment at all."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return KernelSpec(**get_kernel_dict())


@contextmanager
def kernel_environment() -> Iterator[dict[str, str]]:
    """Environment variables for a kernel whose outputs don't depend on the user's settings."""
    # On first use Matplotlib announces its font cache on stderr. Let it do so here.
    importlib.import_module("matplotlib.font_manager")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        settings = Path(folder, "matplotlibrc")
        settings.touch()
        variables = {**os.environ, "IPYTHONDIR": folder, "MATPLOTLIBRC": str(settings)}
        variables.pop("MPLBACKEND", None)  # or figures are not drawn inline
        yield variables


def execute(source: NotebookNode, folder: Path) -> NotebookNode:
    """A copy of the notebook with its outputs, run from top to bottom in `folder`."""
    notebook = deepcopy(source)
    client = NotebookClient(
        notebook,
        km=AsyncKernelManager(kernel_spec_manager=ThisInterpreter()),
        timeout=CELL_SECONDS,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
    )
    with (
        kernel_environment() as variables,
        client.setup_kernel(
            cleanup_kc=True, cwd=str(folder), env=variables, stderr=subprocess.DEVNULL
        ),
    ):
        count = 0
        for index, cell in enumerate(notebook.cells):
            if cell.cell_type == "code":
                count += 1
                _run_cell(client, cell, index, count)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop(WIDGET_VIEW, None)  # dead without its kernel; the picture beside it stays
            if "image/png" in data:
                data["image/png"] = shrink(data["image/png"])
    notebook.metadata = deepcopy(source.metadata)
    return notebook


def _run_cell(client: NotebookClient, cell: NotebookNode, index: int, count: int) -> None:
    try:
        client.execute_cell(cell, index, execution_count=count)
    except CellExecutionError as error:
        trace = "\n".join(line for out in cell.outputs for line in out.get("traceback", []))
        cause = f"it raised {error.ename}: {error.evalue}\n{COLOUR_CODES.sub('', trace)}"
        raise CellError(cell, cause) from None
    except CellTimeoutError:
        raise CellError(cell, f"it ran for over {CELL_SECONDS} s. Give it less to do.") from None
    except DeadKernelError:
        raise CellError(cell, "the kernel died, perhaps for lack of memory.") from None
    for output in cell.outputs:
        if output.get("name") == "stderr":
            raise CellError(cell, f"it wrote to stderr. Remove the cause of:\n{output.text}")
        if WIDGET_VIEW in (data := output.get("data", {})) and "image/png" not in data:
            cause = "it shows a widget with no picture. Display the two as one bundle, as demos do."
            raise CellError(cell, cause)
