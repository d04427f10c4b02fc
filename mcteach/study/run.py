"""Run a study's replicates through joblib, keep those that finish, and make the table."""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from mcteach._core import resources
from mcteach.study.inputs import Outcome, as_jobs

if TYPE_CHECKING:
    import pandas as pd

Arrival: TypeAlias = tuple[int, list[Outcome], bool]  # the last: does its use of rng look wrong?
Arrivals: TypeAlias = Generator[Arrival, None, None]
Run: TypeAlias = Callable[[Sequence[int]], Arrivals]
Finished: TypeAlias = dict[int, list[Outcome]]  # by replicate, then in the order of the methods

TRIAL = 20  # a method that fails this many times from the start is taken to be broken


def describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def run_all(
    run: Run, replicates: Sequence[int], names: list[str], n_jobs: int, *, give_up: bool
) -> tuple[Finished, bool]:
    """The outcomes of the replicates that finished, and whether any use of rng looked wrong."""
    from tqdm import tqdm

    progress = tqdm(
        total=len(replicates),
        unit=" replicates",
        delay=resources.PROGRESS_DELAY,
        leave=False,
        disable=not resources._interactive(),
    )
    finished: Finished = {}
    trial = replicates[:TRIAL]  # chosen by number, so the verdict is the same for any n_jobs
    awaited = set(trial)
    arrivals, cause, suspect = None, "was interrupted", False
    try:
        arrivals = _dispatch(run, replicates, as_jobs(n_jobs))
        for replicate, outcomes, odd in arrivals:
            suspect |= odd
            finished[replicate] = outcomes
            progress.update()
            if replicate in awaited:
                awaited.remove(replicate)
                if not awaited:
                    _check_start([finished[i] for i in trial], names, give_up)
    except KeyboardInterrupt:
        pass
    except BrokenExecutor:
        if not finished:
            raise
        cause = "lost a worker process, which crashed or ran out of memory,"
    finally:
        progress.close()
        if arrivals is not None:
            with warnings.catch_warnings(action="ignore"):  # joblib's, about cancelled tasks
                arrivals.close()

    if len(finished) < len(replicates):
        warnings.warn(
            f"The study {cause} after {len(finished):,} of {len(replicates):,} replicates, and the "
            "table holds only those. Slow replicates are the likeliest to be missing. To run the "
            'rest, give their numbers as replicates=, with rng=table.attrs["seed"].',
            stacklevel=3,
        )
    return finished, suspect


def _dispatch(run: Run, replicates: Sequence[int], n_jobs: int | None) -> Arrivals:
    """Run here, or on joblib's workers."""
    import joblib

    workers = joblib.effective_n_jobs(n_jobs)
    if workers == 1:
        return run(replicates)
    # joblib's own batching can stay at one replicate a message, which swamps quick ones. The trial
    # goes singly, to be judged at once, and the rest in batches of about 1% of a worker's share.
    size = max(1, len(replicates) // (100 * workers))
    starts = [*range(min(TRIAL, len(replicates))), *range(TRIAL, len(replicates), size)]
    batches = (replicates[a:b] for a, b in itertools.pairwise([*starts, len(replicates)]))
    task = partial(_run_batch, run)
    parallel = joblib.Parallel(n_jobs=n_jobs, batch_size=1, return_as="generator_unordered")
    return _one_by_one(parallel((task, (batch,), {}) for batch in batches))


def _run_batch(run: Run, replicates: Sequence[int]) -> list[Arrival]:
    return list(run(replicates))


def _one_by_one(batches: Generator[list[Arrival], None, None]) -> Arrivals:
    with contextlib.closing(batches):  # closing cancels the batches still to come
        for batch in batches:
            yield from batch


def _check_start(trial: list[list[Outcome]], names: list[str], give_up: bool) -> None:
    """Speak up now about methods that have only failed, rather than at the end of a long run."""
    broken = {
        name: outcomes[0]
        for name, outcomes in zip(names, zip(*trial, strict=True), strict=True)
        if all(isinstance(outcome, str) for outcome in outcomes)
    }
    if give_up and len(broken) == len(names):
        reasons = "".join(f"\n  {name}: {reason}" for name, reason in broken.items())
        raise RuntimeError(
            f"Every method failed in the first {len(trial)} replicate(s), so the study was "
            f"stopped. In replicate 0:{reasons}\nFor a traceback, call a method yourself on "
            "generate(np.random.default_rng()). To run regardless, give replicates=range(n)."
        )
    if len(trial) == TRIAL:
        for name, reason in broken.items():
            warnings.warn(
                f"Method {name!r} failed in all of the first {TRIAL} replicates, starting with "
                f"{reason}. The study goes on; interrupt it if that is a mistake.",
                stacklevel=4,
            )


def as_table(finished: Finished, names: list[str]) -> "pd.DataFrame":
    """A row for each replicate and method, in order."""
    import pandas as pd

    order = sorted(finished)
    outcomes = [outcome for replicate in order for outcome in finished[replicate]]
    rows = [{} if isinstance(outcome, str) else outcome for outcome in outcomes]
    table = {
        "replicate": np.repeat(np.array(order, dtype=np.int64), len(names)),
        "method": names * len(order),
    }
    for key in dict.fromkeys(key for row in rows for key in row):
        # Booleans and whole numbers stay so unless there are gaps; then they are floats, with NaN.
        table[key] = np.array([row.get(key, np.nan) for row in rows])
    errors = [outcome if isinstance(outcome, str) else None for outcome in outcomes]
    if any(errors):
        table["error"] = errors
    return pd.DataFrame(table)
