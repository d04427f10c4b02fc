"""Stop an answer that never ends in a browser, which has no threads and no processor clock."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .clock import Clock, OutOfTime

USUAL_SPEED = 10**7  # steps a second of the loop in `slowness`, outside a browser
STRIDE = 16  # reading the time is slow, so it is read at one event in this many
TOOL = 4  # an id that sys.monitoring reserves for nobody
UNWATCHED = frozenset({"numpy", "scipy", "pandas", "tqdm", *sys.stdlib_module_names})


def slowness() -> int:
    """How many times slower than usual Python is running at the moment, from 1 to 30."""
    start, steps, total = time.monotonic(), 0, 0.0
    while (elapsed := time.monotonic() - start) < 0.05:
        for step in range(1000):
            total += abs(step * 0.5)
        steps += 1000
    return min(max(round(USUAL_SPEED * elapsed / max(steps, 1)), 1), 30)


class BrowserClock(Clock):
    """Looks at the time whenever the answer goes round a loop or calls one of its own functions.

    Here `time.process_time` is the time on the wall, so the limits are stretched to suit a slow
    or busy device.
    """

    def __init__(self, one_call: float, in_all: float) -> None:
        stretch = slowness()
        super().__init__(stretch * one_call, stretch * in_all)
        self._events = 0
        self._latest: tuple[Any, list[Any]] = (None, [])

    def call(self, answer: Any, args: list[Any]) -> Any:
        if self._time_is_up():
            raise OutOfTime
        self._latest = answer, args
        return super().call(answer, args)

    def call_again(self) -> Any:
        """Repeat the latest call, to look into what went wrong."""
        return self.call(*self._latest)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Raise OutOfTime at every loop and call of the answer once time is up.

        A bare `except:` cannot hold that, since the jump back to its `try` raises again.
        """
        monitoring = vars(sys)["monitoring"]  # from Python 3.12, which every browser edition has

        def look(*_: object) -> object:
            self._events += 1
            if self._events % STRIDE and not self.expired:
                return None
            module = str(sys._getframe(1).f_globals.get("__name__"))
            if module.partition(".")[0] in UNWATCHED or module.startswith("mcteach.checks"):
                return monitoring.DISABLE  # so libraries run at full speed
            if self.calling and self._time_is_up():
                raise OutOfTime
            return None

        if monitoring.get_tool(TOOL):  # a check within a check: the outer clock is watching
            yield
            return
        monitoring.use_tool_id(TOOL, "mcteach")
        monitoring.register_callback(TOOL, monitoring.events.JUMP, look)
        monitoring.register_callback(TOOL, monitoring.events.PY_START, look)
        monitoring.set_events(TOOL, monitoring.events.JUMP | monitoring.events.PY_START)
        try:
            yield
        finally:
            monitoring.set_events(TOOL, 0)
            monitoring.free_tool_id(TOOL)
