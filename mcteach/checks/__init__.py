"""Feedback on exercises: `check` an answer, or ask for a `hint`.

`engine` runs a check and `feedback` shows the result. `answers` calls a student's function
safely, `compare` judges what it returned, and `chapters` holds the exercises themselves.
"""

from .engine import check, hint
from .feedback import Feedback, Hint

__all__ = ["Feedback", "Hint", "check", "hint"]
