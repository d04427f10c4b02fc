"""What a check or a hint says, and how it looks in a notebook."""

import html
import re
from dataclasses import dataclass


class Mistake(Exception):
    """Raised inside a check: the answer is wrong, and the message says how."""


class NotAttempted(Exception):
    """Raised inside a check: the starter has not been filled in."""


@dataclass(frozen=True, repr=False)
class Feedback:
    """The result of checking one answer. It is true if the answer passed."""

    exercise: str
    passed: bool
    message: str
    attempted: bool = True

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{self._heading} {self.message}"

    def _repr_html_(self) -> str:
        colour = "#009e73" if self.passed else "#d55e00" if self.attempted else "#999999"
        return _box(self._heading, self.message, colour)

    @property
    def _heading(self) -> str:
        failed = "not yet right" if self.attempted else "not attempted yet"
        return f"Exercise {self.exercise}: {'passed' if self.passed else failed}."


@dataclass(frozen=True, repr=False)
class Hint:
    """One hint, shown like feedback."""

    heading: str
    message: str

    def __repr__(self) -> str:
        return f"{self.heading} {self.message}"

    def _repr_html_(self) -> str:
        return _box(self.heading, self.message, "#0072b2")


def _box(heading: str, message: str, colour: str) -> str:
    # Only the border is coloured, so that the text suits both light and dark themes.
    body = re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(message))
    return (
        f'<div style="border-left: 4px solid {colour}; padding: 0.3em 0.8em">'
        f"<strong>{html.escape(heading)}</strong> {body}</div>"
    )
