"""Find an exercise, run its check on an answer, and turn the outcome into feedback."""

import contextlib
import ctypes
import importlib
import io
import pkgutil
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import chapters
from .feedback import Feedback, Hint, Mistake, NotAttempted

# A judge tries an answer on inputs drawn from the generator. It raises Mistake, or returns a
# sentence on what it has confirmed.
Judge = Callable[[Any, np.random.Generator], str]

# Seconds of processor time, so that a busy computer does not change a verdict. It is several times
# what a right answer needs, even one written as a loop.
TIME_LIMIT = 10.0


@dataclass(frozen=True)
class Exercise:
    """An exercise's hints, and its judge unless it is answered in words."""

    hints: tuple[str, ...]
    judge: Judge | None


_EXERCISES: dict[str, Exercise] = {}


def exercise(name: str, *, hints: Sequence[str]) -> Callable[[Judge], Judge]:
    """Register the decorated function as the judge of a coded exercise."""

    def register(judge: Judge) -> Judge:
        _EXERCISES[name] = Exercise(tuple(hints), judge)
        return judge

    return register


def written(name: str, *, hints: Sequence[str]) -> None:
    """Register an exercise that is answered in words."""
    _EXERCISES[name] = Exercise(tuple(hints), None)


def exercises() -> dict[str, Exercise]:
    """Every exercise in the course, by id."""
    for module in pkgutil.iter_modules(chapters.__path__, f"{chapters.__name__}."):
        importlib.import_module(module.name)
    return dict(_EXERCISES)


def check(exercise: str, answer: Any, *, rng: int | np.random.Generator | None = 0) -> Feedback:
    """Try an answer on inputs it has not seen, and say whether it is right, or what is wrong.

    Parameters
    ----------
    exercise : str
        The exercise's id, such as "2.3".
    answer : function
        The function that the exercise asks for: its name, with no brackets after it.
    rng : seed, Generator or None
        Chooses the inputs and the draws. The default is fixed, so that repeated checks agree.

    Examples
    --------
    >>> import mcteach as mc
    >>> mc.check("0.1", lambda n, rng: (0.11, 0.01)).passed
    False
    """
    name, judge = str(exercise), _find(exercise).judge
    if judge is None:
        raise ValueError(
            f"Exercise {name} is answered in words, so there is nothing to run. "
            f'Try mc.hint("{name}"), or see the model answer in the course\'s solutions folder.'
        )
    generator = np.random.default_rng(rng)
    try:
        with _quiet(), _time_limit():
            confirmed = judge(answer, generator)
        return Feedback(name, True, confirmed)
    except NotAttempted as gap:
        return Feedback(name, False, f'{gap} For help, run `mc.hint("{name}")`.', attempted=False)
    except Mistake as mistake:
        return Feedback(name, False, str(mistake))
    except _OutOfTime:
        return Feedback(
            name,
            False,
            f"Your function was stopped after {TIME_LIMIT:g} seconds. Look for a loop that never "
            "ends, or one that calls SciPy once for each draw: work on whole arrays instead.",
        )


def hint(exercise: str, number: int = 1) -> Hint:
    """A hint for an exercise. Higher numbers give more away.

    Examples
    --------
    >>> import mcteach as mc
    >>> mc.hint("0.1", 2).heading
    'Exercise 0.1, hint 2 of 2.'
    """
    hints = _find(exercise).hints
    if number not in range(1, len(hints) + 1):
        raise ValueError(
            f"number is {number!r}, but exercise {exercise} has {len(hints)} hints. "
            f"Choose a whole number from 1 to {len(hints)}."
        )
    number = int(number)
    more = f' For the next, run `mc.hint("{exercise}", {number + 1})`.' * (number < len(hints))
    return Hint(f"Exercise {exercise}, hint {number} of {len(hints)}.", hints[number - 1] + more)


def _find(exercise: str) -> Exercise:
    known = exercises()
    if str(exercise) not in known:
        chapter = str(exercise).partition(".")[0]
        near = [name for name in known if name.partition(".")[0] == chapter]
        raise ValueError(
            f"There is no exercise {exercise!r}. Give the id in the exercise's heading, in quotes"
            + (f": one of {', '.join(near)}." if near else ', such as "1.1".')
        )
    return known[str(exercise)]


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """An answer is called hundreds of times, so hide what it prints and warns about."""
    with (
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
    ):
        yield


class _OutOfTime(BaseException):
    """Not an Exception, so that an answer's own `except Exception` cannot swallow it."""


@contextlib.contextmanager
def _time_limit() -> Iterator[None]:
    """Raise _OutOfTime in this thread when time is up. Unlike a signal, this works on Windows."""
    arguments = ctypes.c_ulong(threading.get_ident()), ctypes.py_object(_OutOfTime)
    done, start, clock = threading.Event(), time.process_time(), time.monotonic()

    def watch() -> None:
        while not done.wait(0.05):
            asleep = time.monotonic() - clock > 5 * TIME_LIMIT  # waiting uses no processor time
            if asleep or time.process_time() - start > TIME_LIMIT:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(*arguments)
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
