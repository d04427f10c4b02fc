"""What a family of personal problems is made of."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from ..engine import HELPERS, Judge
from .dice import Dice


@dataclass(frozen=True)
class Task:
    """One student's problem. The statement is Markdown that also reads well as plain text."""

    statement: str
    judge: Judge
    hints: Sequence[str]


@dataclass(frozen=True)
class Family:
    """Forms that need different working, and share one `starter`: a signature and a docstring.

    Once released, the forms keep their names and their order.
    """

    title: str
    minutes: int
    starter: str
    forms: Sequence[Callable[[Dice], Task]]
    forbids: Collection[str] = HELPERS
