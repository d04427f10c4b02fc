"""Run a submission for nbgrader, carrying on past a cell that hangs or kills the kernel."""

import logging
import subprocess
from typing import Any

from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output
from nbgrader import utils
from nbgrader.preprocessors import NbGraderPreprocessor
from traitlets import Integer

from mcteach.course.execute import ThisInterpreter, kernel_environment
from mcteach.course.homework import CELL_SECONDS, HomeworkError
from mcteach.course.homework.hidden import CONFIRMATION
from mcteach.course.homework.inert import make_inert

MOST_STOPS = 12
MOST_OUTPUT = 2_000_000  # characters for one cell, pictures included
STOPPED = "CellStopped"
# A stray exit() would end the kernel during the next cell, which would get the blame.
PRELUDE = "get_ipython().ask_exit = lambda: None; __import__('random').seed(0)"


class Runner(NbGraderPreprocessor):
    """Stands in for nbgrader's Execute, which gives up the whole notebook when a kernel dies."""

    timeout = Integer(CELL_SECONDS, help="Seconds for which one cell may run.").tag(config=True)

    def preprocess(self, nb: NotebookNode, resources: Any) -> Any:
        folder = resources.get("metadata", {}).get("path") or None
        fatal: set[int] = set()
        finished: set[int] = set()
        while (index := self._run(nb, folder, fatal | finished, finished)) is not None:
            fatal.add(index)
        for cell in nb.cells:
            make_inert(cell)
        return nb, resources

    def _run(
        self, nb: NotebookNode, folder: str | None, skip: set[int], finished: set[int]
    ) -> int | None:
        """Run the cells in a new kernel, adding tests to `finished`. Return one that ends it."""
        overran = f"It was stopped after {self.timeout} s."
        client = _Client(
            nb,
            km=AsyncKernelManager(kernel_spec_manager=ThisInterpreter()),
            timeout=self.timeout,
            interrupt_on_timeout=True,
            error_on_timeout={"ename": STOPPED, "evalue": overran, "traceback": []},
            raise_on_iopub_timeout=True,
            force_raise_errors=False,
            allow_errors=True,
            skip_cells_with_tag="",
            record_timing=False,
            store_widget_state=False,
            shutdown_kernel="immediate",
            log=logging.Logger("kernel", logging.CRITICAL),
        )
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with (
            kernel_environment() as variables,
            client.setup_kernel(
                cleanup_kc=True, cwd=folder, env={**variables, "PYTHONHASHSEED": "0"}, **silent
            ),
        ):
            first = nb.cells[0]
            client.execute_cell(new_code_cell(PRELUDE), 0, store_history=False)
            nb.cells[0] = first  # execute_cell stores the cell that it has run
            for index, cell in enumerate(nb.cells):
                if cell.cell_type != "code" or index in skip:
                    continue
                if _stops(nb) >= MOST_STOPS:
                    raise HomeworkError(f"{MOST_STOPS} of its cells hung or crashed the kernel")
                client.reply, client.size = {}, 0
                try:
                    client.execute_cell(cell, index)
                except (CellTimeoutError, DeadKernelError) as error:
                    died = isinstance(error, DeadKernelError)
                    cell.outputs = [_error(STOPPED, "It crashed the kernel." if died else overran)]
                    return index
                if client.reply.get("ename") == STOPPED:
                    cell.outputs = [_error(STOPPED, overran)]
                elif utils.is_grade(cell) and not utils.is_solution(cell):
                    _keep_verdict(cell, client.reply)
                if utils.is_grade(cell) and not utils.is_solution(cell):
                    finished.add(index)
        return None


class _Client(NotebookClient):
    """Keeps the kernel's reply, and no more output than fits in memory."""

    reply: dict[str, Any] = {}
    size = 0

    async def _check_raise_for_error(self, cell: NotebookNode, index: int, reply: Any) -> None:
        self.reply = reply["content"] if reply else {}

    def output(self, outs: Any, msg: dict[str, Any], display_id: Any, cell_index: int) -> Any:
        self.size += len(str(msg["content"]))
        if self.size > MOST_OUTPUT and msg["msg_type"] != "error":
            return None
        return super().output(outs, msg, None, cell_index)


def _stops(nb: NotebookNode) -> int:
    """How many cells have hung or crashed."""
    return sum(out.get("ename") == STOPPED for cell in nb.cells for out in cell.get("outputs", []))


def _keep_verdict(cell: NotebookNode, reply: dict[str, Any]) -> None:
    """Leave a test with only its verdict, which is what nbgrader scores.

    Otherwise a right answer that writes to stderr would lose its marks, a test that was kept from
    running would earn them, and a traceback would show the hidden seeds.
    """
    if reply.get("status") != "ok":
        if "mcteach" in cell.metadata:
            cell.outputs = []
        cell.outputs.append(_error(reply.get("ename", "Error"), reply.get("evalue", "")))
    elif "mcteach" in cell.metadata:
        printed = "".join(out.text for out in cell.outputs if out.get("name") == "stdout")
        if CONFIRMATION in printed:
            cell.outputs = [new_output("stream", text=printed[printed.rindex(CONFIRMATION) :])]
        else:
            cell.outputs = [_error(STOPPED, "The hidden checks gave no verdict.")]


def _error(name: str, message: str) -> NotebookNode:
    shown = message if name in (STOPPED, "AssertionError") else f"{name}: {message}"
    return new_output("error", ename=name, evalue=message, traceback=[shown])
