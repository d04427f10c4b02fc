"""Feedback on exercises: `check` an answer, or ask for a `hint`.

`engine` runs a check as an `attempt`, against a `clock`, and `feedback` shows the result. `answers`
calls a student's function safely. `compare`, `runs`, `samplers` and `shuffles` judge what it
returned, and `effort` how it got there. `chapters` and `problems` hold the judges themselves.
"""

from .engine import check, hint
from .feedback import Feedback, Hint

__all__ = ["Feedback", "Hint", "check", "hint"]
