"""Simulation studies: many simulated data sets, each analysed by every method."""

import pickle
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mcteach._core.inputs import Seed
from mcteach.study.inputs import (
    Generate,
    Methods,
    Outcome,
    as_replicate,
    as_replicates,
    as_results,
    as_seed,
    check_generate,
    check_methods,
    own_copy,
)
from mcteach.study.run import Arrivals, as_table, describe, run_all

if TYPE_CHECKING:
    import pandas as pd

STREAMS_AT_ONCE = 64  # in a row, they take far less time than one between every two replicates


def simulate(
    generate: Generate,
    methods: Methods,
    n: int,
    *,
    rng: Seed = None,
    n_jobs: int = 1,
    replicates: Iterable[int] | None = None,
) -> "pd.DataFrame":
    """Run a simulation study: generate n data sets, and apply every method to each.

    Replicate i has a random stream of its own, which depends only on the seed and on i. So the
    table is the same for any `n_jobs`, a larger n extends a smaller one, and any replicate can
    be run again alone.

    Parameters
    ----------
    generate : callable
        ``generate(rng)`` returns one data set, in any form. It must take all its random numbers
        from that generator (in SciPy, ``random_state=rng``); a study that does not is warned.
    methods : dict
        ``{name: function}``. Each function is given its own copy of the data set, and returns a
        dict of numbers or booleans, such as ``{"estimate": 0.4, "se": 0.1}``.
    n : int
        The number of replicates.
    rng : int, Generator or None
        The seed. From a Generator or None, one is drawn. It is kept in ``table.attrs["seed"]``.
    n_jobs : int
        The number of processes; -1 is one for each core. The default, 1, runs in this process
        unless ``joblib.parallel_config`` says otherwise: with ``backend="dask"`` the whole
        cluster is used.
    replicates : list of int, optional
        Run only these replicates of the study, such as ``[17]``. For the same data as before,
        give ``rng=table.attrs["seed"]``.

    Returns
    -------
    pandas.DataFrame
        A row for each replicate and method, with columns "replicate" (from 0), "method" and the
        methods' keys. If anything raised an exception, its row has NaN for numbers, and the
        reason in a further column, "error". After an interrupt (Ctrl-C) the table holds the
        replicates that finished, and ``table.attrs["interrupted"]`` is True.

    Raises
    ------
    RuntimeError
        If everything fails in the first 20 replicates, unless `replicates` is given.

    Examples
    --------
    >>> def generate(rng):
    ...     return rng.normal(size=20)
    >>> methods = {
    ...     "mean": lambda x: {"estimate": np.mean(x)},
    ...     "median": lambda x: {"estimate": np.median(x)},
    ... }
    >>> simulate(generate, methods, 2, rng=1).round(2)
       replicate  method  estimate
    0          0    mean     -0.20
    1          0  median     -0.37
    2          1    mean     -0.13
    3          1  median     -0.24
    """
    check_generate(generate)
    check_methods(methods)
    chosen = as_replicates(replicates, n, len(methods))
    seed = as_seed(rng, again=replicates is not None)

    run = partial(_run_replicates, generate, dict(methods), seed, chosen[0])
    finished, suspect = run_all(run, chosen, list(methods), n_jobs, give_up=replicates is None)

    table = as_table(finished, list(methods))
    table.attrs.update(seed=seed, interrupted=len(finished) < len(chosen))
    if suspect and len(finished) == len(chosen) and (fault := _seed_fault(generate, methods, seed)):
        table.attrs["warnings"] = (fault,)
        warnings.warn(fault, stacklevel=2)
    return table


def replicate_data(generate: Generate, replicate: int, *, rng: Seed) -> Any:
    """The data set that `simulate` gave the methods in one replicate, to find out what went wrong.

    Parameters
    ----------
    generate : callable
        The study's ``generate(rng)``.
    replicate : int
        A number from the table's "replicate" column.
    rng : int
        The study's seed, ``table.attrs["seed"]``, whatever form of `rng` the study was given.

    Returns
    -------
    object
        What `generate` returns. If it raises an exception, so does this function.

    Examples
    --------
    >>> def generate(rng):
    ...     return rng.normal(size=20)
    >>> table = simulate(generate, {"max": lambda x: {"value": x.max()}}, 50)
    >>> data = replicate_data(generate, 17, rng=table.attrs["seed"])
    >>> print(data.max() == table["value"][17])
    True
    """
    check_generate(generate)
    return generate(_stream(as_seed(rng, again=True), as_replicate(replicate, "replicate")))


def _stream(seed: int, replicate: int) -> np.random.Generator:
    """The stream of SeedSequence(seed).spawn(n)[replicate], without making the other n - 1."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(replicate,)))


def _run_replicates(
    generate: Generate, methods: Methods, seed: int, watched: int, replicates: Sequence[int]
) -> Arrivals:
    for start in range(0, len(replicates), STREAMS_AT_ONCE):
        streams = {i: _stream(seed, i) for i in replicates[start : start + STREAMS_AT_ONCE]}
        for replicate, rng in streams.items():
            before = _states(rng) if replicate == watched else ()
            outcomes = _run_replicate(generate, methods, rng, replicate)
            after = before and _states(rng)
            # It looks wrong if rng has not moved on, or if NumPy's global generator has.
            yield (
                replicate,
                outcomes,
                bool(before) and (before[0] == after[0] or before[1] != after[1]),
            )


def _states(rng: np.random.Generator) -> tuple[Any, ...]:
    shared: Any = np.random.get_state(legacy=False)  # noqa: NPY002
    return rng.bit_generator.state, pickle.dumps(shared)


def _seed_fault(generate: Generate, methods: Methods, seed: int) -> str:
    """Why the seed does not govern the study, if so: found by running replicates again."""
    import joblib

    fix = "Take every random number from generate's rng (in SciPy, random_state=rng)."
    with suppress(Exception):  # a failure is already in the table
        first, again, second = (joblib.hash(generate(_stream(seed, i))) for i in (0, 0, 1))
        if first != again:
            return f"generate gives new data from the same seed, so this can't be repeated. {fix}"
        if first == second:
            return f"generate ignores rng, and gives every replicate the same data. {fix}"
        one, other = (repr(_run_replicate(generate, methods, _stream(seed, 0), 0)) for _ in "12")
        if one != other:
            return (
                "A method gives new results from the same seed, so this can't be repeated. If it "
                "needs random numbers, return (data, rng) from generate, and use that rng."
            )
    return ""


def _run_replicate(
    generate: Generate, methods: Methods, rng: np.random.Generator, replicate: int
) -> list[Outcome]:
    """Make one data set. For each method, give its numbers, or the reason why there are none."""
    try:
        data = generate(rng)
    except Exception as error:
        return [f"{describe(error)} (in generate)"] * len(methods)

    outcomes: list[Outcome] = []
    for name, method in methods.items():
        copy = own_copy(data)  # a method that sorts or trims its data must not affect the next
        try:
            results = method(copy)
        except Exception as error:
            outcomes.append(describe(error))
        else:
            outcomes.append(as_results(results, name, replicate))
    return outcomes
