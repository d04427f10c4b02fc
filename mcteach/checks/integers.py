"""Say when an answer may have failed only because NumPy's integers have 32 bits in a browser."""

import sys
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Any

import numpy as np

LARGEST_CUBED = 1290  # the cube of anything larger wraps round
NARROW = "In a browser, NumPy's own integers have 32 bits, and end at 2.1 billion."
AS_COUNTS = (
    "In a browser, `np.repeat` and a few others need counts of 32 bits, and a generator's have 64. "
    "Your code may be right on a desktop. Add `.astype(int)` to the counts, and it works on both."
)
TOO_LARGE = ("too large to convert to C long", "out of bounds for int32")


def advice(message: str, call_again: Callable[[], Any]) -> str:
    """What to add to the message about a mistake, if there is a sign that 32 bits are to blame."""
    if "from dtype('int64') to dtype('int32')" in message:
        return AS_COUNTS
    if any(sign in message for sign in TOO_LARGE):
        return f"{NARROW} Convert yours with `int(...)` or `.astype(np.int64)` first."
    if message.startswith("Your function raised") or not (name := _large_integer(call_again)):
        return ""
    return (
        f"{NARROW} Beyond that they wrap round with no warning, so if you take products or powers "
        f"of `{name}`, convert it to float first."
    )


def _large_integer(call: Callable[[], Any]) -> str:
    """The name of one of the answer's variables that holds a large integer in 32 bits."""
    names: list[str] = []

    def note(frame: FrameType, event: str, arg: Any) -> None:
        library = str(frame.f_globals.get("__name__")).partition(".")[0]
        if event == "return" and library not in ("mcteach", "numpy", "scipy", "pandas"):
            names.extend(name for name, value in frame.f_locals.items() if _is_large(value))

    before = sys.getprofile()
    sys.setprofile(note)
    with suppress(Exception):
        try:
            call()
        finally:
            sys.setprofile(before)
    return names[0] if names else ""


def _is_large(value: Any) -> bool:
    narrow = isinstance(value, np.ndarray | np.generic) and value.dtype == np.int32
    return narrow and bool(np.any(np.abs(value) > LARGEST_CUBED))
