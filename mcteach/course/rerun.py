"""Run a student's cells to the end, whatever they do to the kernel."""

import queue
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.manager import KernelManager

from mcteach.course.execute import COLOUR_CODES, ThisInterpreter, kernel_environment

START_SECONDS = 120
INTERRUPT_SECONDS = 5.0  # a cell that ignores an interrupt for this long loses its kernel
KEPT_CHARACTERS = 100_000  # an endless loop may print without end


@dataclass
class Outcome:
    """The text that a cell showed, and what went wrong in it, if anything."""

    shown: str = ""
    fault: str | None = None
    fatal: bool = False  # the kernel is of no more use


def run_cells(cells: dict[int, str], folder: Path, seconds: float) -> dict[int, Outcome]:
    """The outcome of each cell. When one ends the kernel, start again without that cell."""
    outcomes: dict[int, Outcome] = {}
    fatal: set[int] = set()
    while len(outcomes) < len(cells):
        with _kernel(folder) as (manager, client):
            for index, code in cells.items():
                if index in fatal:
                    continue
                outcome = _run(manager, client, code, seconds)
                outcomes.setdefault(index, outcome)
                if outcome.fatal:
                    fatal.add(index)
                    break
    return outcomes


@contextmanager
def _kernel(folder: Path) -> Iterator[tuple[KernelManager, BlockingKernelClient]]:
    manager = KernelManager(kernel_spec_manager=ThisInterpreter())
    with kernel_environment() as variables:
        quiet = subprocess.DEVNULL
        manager.start_kernel(cwd=str(folder), env=variables, stdout=quiet, stderr=quiet)
        client = manager.blocking_client()
        try:
            client.start_channels(hb=False)
            client.wait_for_ready(START_SECONDS)
            yield manager, client
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)


def _run(
    manager: KernelManager, client: BlockingKernelClient, code: str, seconds: float
) -> Outcome:
    request = client.execute(code, allow_stdin=False, stop_on_error=False)
    outcome, deadline, interrupted = Outcome(), time.monotonic() + seconds, False
    while True:
        if time.monotonic() > deadline:
            outcome.fault = (
                f"was stopped after {seconds:g} s. Look for a loop that never ends, "
                "or allow longer with --timeout."
            )
            if interrupted:
                outcome.fatal = True
                return outcome
            manager.interrupt_kernel()
            deadline, interrupted = time.monotonic() + INTERRUPT_SECONDS, True
        try:
            message = client.get_iopub_msg(timeout=0.1)
        except queue.Empty:
            if manager.is_alive():
                continue
            return Outcome(fault="crashed the kernel, perhaps for lack of memory.", fatal=True)
        if message["parent_header"].get("msg_id") != request:
            continue
        content = message["content"]
        if content.get("execution_state") == "idle":
            break
        if message["msg_type"] == "error" and not interrupted:
            outcome.fault = COLOUR_CODES.sub("", f"raised {content['ename']}: {content['evalue']}")
        text = content.get("text") or content.get("evalue") or ""
        if "text/plain" in content.get("data", {}):
            text = f"\n{content['data']['text/plain']}\n"
        outcome.shown = (outcome.shown + text)[-KEPT_CHARACTERS:]
    if _asked_to_exit(client, request):
        return Outcome(outcome.shown, "shut the kernel down. Remove `exit()` or `quit()`.", True)
    return outcome


def _asked_to_exit(client: BlockingKernelClient, request: str) -> bool:
    """After `exit()` the kernel lives a moment longer, so a later cell would get the blame."""
    try:
        while (reply := client.get_shell_msg(timeout=INTERRUPT_SECONDS)) is not None:
            if reply["parent_header"].get("msg_id") == request:
                payloads = reply["content"].get("payload", [])
                return any(payload.get("source") == "ask_exit" for payload in payloads)
    except queue.Empty:  # an interrupt can land while the kernel is replying
        pass
    return False
