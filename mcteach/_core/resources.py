"""Keep a run within the computer's memory and the user's patience."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

BATCH = 2**16  # draws at a time: few enough to stay in the processor's cache
MOST_DRAWS = 10**11  # about an hour at best; more is taken for a slip of the keyboard
PROGRESS_DELAY = 3.0  # seconds before a progress bar appears

IN_BROWSER = sys.platform == "emscripten"  # Pyodide: no threads, and 32-bit addresses
BROWSER_MEMORY = 2 * 10**9  # of the 4 GB that it can address, a device may grant only half

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

if IN_BROWSER:
    import tqdm

    tqdm.tqdm.monitor_interval = 0  # or the first bar warns that it cannot start a thread


def total_memory() -> int:
    """Bytes of memory in this computer, or in its container (as on a JupyterHub) if fewer."""
    limits = [BROWSER_MEMORY] if IN_BROWSER else []
    if sys.platform == "win32":
        import ctypes

        kilobytes = ctypes.c_ulonglong()
        if ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes)):
            limits.append(1024 * kilobytes.value)
    else:
        with suppress(OSError, ValueError):
            limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        for path in _CONTAINER_LIMITS:
            with suppress(OSError, ValueError):
                limits.append(int(Path(path).read_text()))
    return min((limit for limit in limits if limit > 0), default=16 * 10**9)


def require_memory(n: int, numbers_per_draw: int) -> None:
    """Refuse an n that can't fit. Trying it is no test: Linux and macOS grant memory on credit."""
    needed, available = 8 * numbers_per_draw * n, total_memory()
    if needed > available:
        holder = "Python in a browser" if IN_BROWSER else "this computer"
        raise ValueError(
            f"n = {n:,} needs about {needed // 10**9:,} GB of memory, and {holder} has "
            f"{available / 1e9:.0f} GB. Use a smaller n."
        )


def batch_sizes(n: int, dimension: int = 1) -> Iterator[int]:
    """Split n draws into batches, with a progress bar if it takes long and someone is watching."""
    if n > MOST_DRAWS:
        raise ValueError(
            f"n = {n:,} would take hours at the least. Use a smaller n, at most {MOST_DRAWS:,}."
        )
    batch = max(1, min(BATCH, 16 * BATCH // dimension))
    if n <= batch:
        yield n
        return

    from tqdm import tqdm

    hidden = not _interactive()
    with tqdm(
        total=n, unit=" draws", unit_scale=True, delay=PROGRESS_DELAY, leave=False, disable=hidden
    ) as progress:
        for start in range(0, n, batch):
            size = min(batch, n - start)
            yield size
            progress.update(size)


def _interactive() -> bool:
    """True at a terminal or in a live notebook; false where a program runs the notebook."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    kernel = getattr(shell, "kernel", None)
    if kernel is not None:  # JupyterLab offers to answer input(); nbclient and nbval do not
        return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()
