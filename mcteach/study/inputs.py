"""Checks on the arguments of a simulation study, and on what its functions return."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

from mcteach._core.inputs import Seed, as_count, as_generator, as_number
from mcteach._core.resources import require_memory

Generate: TypeAlias = Callable[[np.random.Generator], Any]
Methods: TypeAlias = Mapping[str, Callable[[Any], Mapping[str, Any]]]
Outcome: TypeAlias = dict[str, float] | str  # a method's numbers, or why it failed

RESERVED = ("replicate", "method", "error")
WORDS_PER_ROW = 50  # of 8 bytes, while a row is still Python objects


def check_generate(generate: Any) -> None:
    if not callable(generate):
        raise TypeError(
            "generate must be a function such as lambda rng: rng.normal(size=30), "
            f"not {type(generate).__name__}."
        )


def check_methods(methods: Any) -> None:
    example = '{"mean": lambda x: {"estimate": x.mean()}}'
    if not isinstance(methods, Mapping):
        raise TypeError(f"methods must be a dict such as {example}, not {type(methods).__name__}.")
    if not methods:
        raise ValueError(f"methods is empty. Give at least one, such as {example}.")
    for name, method in methods.items():
        if not callable(method):
            raise TypeError(
                f"methods[{name!r}] must be a function of the data, not {type(method).__name__}. "
                "Give the function itself, without calling it."
            )


def as_seed(rng: Seed, *, again: bool) -> int:
    """One whole number from which the study can be repeated."""
    if rng is None and again:
        raise ValueError(
            "rng is None, which gives new data every time. "
            'To repeat replicates of a study, give its seed: rng=table.attrs["seed"].'
        )
    generator = as_generator(rng)
    return int(rng if isinstance(rng, numbers.Integral) else generator.integers(2**63))


def as_replicate(number: Any, name: str, n: float = np.inf) -> int:
    """A replicate's number, from 0 to n - 1."""
    if isinstance(number, bool | np.bool_):
        raise TypeError(
            f'{name} must be a number, not True or False. Use table.loc[mask, "replicate"].'
        )
    value = as_number(number, name)
    if not (0 <= value < n and value.is_integer()):
        span = "from 0 up" if n == np.inf else f"from 0 to n - 1 = {n - 1:,}"
        raise ValueError(f"{name} is {number}, but must be a whole number {span}.")
    return int(number)


def as_replicates(replicates: Any, n: int, rows_each: int) -> Sequence[int]:
    """The replicates to run, in order. A table lists each once a method, so repeats count once."""
    n = as_count(n)
    if replicates is None:
        require_memory(n, WORDS_PER_ROW * rows_each)
        return range(n)
    if not isinstance(replicates, Iterable) or isinstance(replicates, str):
        raise TypeError(f"replicates must be a list such as [17], not {type(replicates).__name__}.")
    chosen = sorted({as_replicate(number, "An entry of replicates", n) for number in replicates})
    if not chosen:
        raise ValueError("replicates is empty. Give at least one, or leave it out to run them all.")
    return chosen


def as_jobs(n_jobs: Any) -> int | None:
    """n_jobs for joblib, to which None means one process unless it is configured otherwise."""
    value = as_number(n_jobs, "n_jobs")
    if value == 0 or not value.is_integer():
        raise ValueError(f"n_jobs is {n_jobs}, but must be 1, 2, 3, …, or -1 for every core.")
    return None if value == 1 else int(value)


def own_copy(data: Any) -> Any:
    if data is None:
        raise TypeError("generate returned None, not a data set. Is a return statement missing?")
    if type(data) is np.ndarray and not data.dtype.hasobject:
        return data.copy(order="K")  # what deepcopy would give, sooner
    try:
        return deepcopy(data)
    except Exception as error:
        raise TypeError(
            f"generate returned data that can't be copied for each method ({error}). "
            "Return arrays, lists, tuples, dicts or DataFrames."
        ) from error


def as_results(results: Any, name: str, replicate: int) -> dict[str, float]:
    """A method's results as plain Python numbers, in a dict that the method can't change later."""
    source = f"In replicate {replicate}, methods[{name!r}] returned"
    if not isinstance(results, Mapping):
        found = "None (is a return missing?)" if results is None else type(results).__name__
        raise TypeError(
            f'{source} {found}, but must return a dict of numbers, such as {{"estimate": 0.4}}.'
        )
    row: dict[str, float] = {}
    for key, value in results.items():
        if not isinstance(key, str):
            raise TypeError(f'{source} the key {key!r}, but keys must be text, such as "estimate".')
        if key in RESERVED:
            raise ValueError(
                f"{source} the key {key!r}, which is one of the table's own columns "
                f"({', '.join(RESERVED)}). Rename it."
            )
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = np.nan if np.ma.is_masked(value) else value.item()
        if isinstance(value, float):  # the usual case, and the quickest test
            row[key] = float(value)
        elif isinstance(value, bool | np.bool_):
            row[key] = bool(value)
        elif isinstance(value, int | np.integer) and abs(int(value)) < 2**63:
            row[key] = int(value)
        elif isinstance(value, numbers.Real | Decimal):
            row[key] = float(value)
        else:
            shape = f" of shape {value.shape}" if isinstance(value, np.ndarray) else ""
            raise TypeError(
                f"{source} {type(value).__name__}{shape} for {key!r}, but it must be one real "
                "number, True or False. Give each number its own key, and np.nan for a missing one."
            )
    return row
