"""How often each check would fail the course's own solution. The goal is under 1 in 10,000.

python benchmarks/checks/false_alarms.py [exercise ...] [--seeds 30] [--replays 30000]

That many real checks would take days. So each check is run for a few dozen seeds, and the runs that
it hands to its statistical bounds are pooled by input. A replay resamples those pools, and applies
the same bounds. No failure in 30,000 replays puts the rate under 1 in 10,000, with 95% confidence.
"""

import argparse
import runpy
import sys
from collections import defaultdict
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import joblib
import numpy as np

import mcteach as mc
from mcteach.checks import compare
from mcteach.checks.engine import exercises
from mcteach.checks.feedback import Mistake

# Each bound, and how many of its first arguments hold a number for each run.
BOUNDS = {"expect_mean": 1, "expect_precision": 1, "expect_honest_mcse": 2}


class Use(NamedTuple):
    """One call of a bound, in one check."""

    bound: Any
    runs: np.ndarray
    args: tuple[Any, ...]
    options: dict[str, Any]

    @property
    def inputs(self) -> str:
        return repr((self.bound.__name__, self.args, self.options))


def recorded_check(name: str, answer: Any, seed: int) -> tuple[bool, list[Use]]:
    """Whether the check passes, and the bounds that it applied."""
    uses = []

    def record(bound: Any, *args: Any, **options: Any) -> None:
        split = BOUNDS[bound.__name__]
        uses.append(Use(bound, np.array(args[:split]), args[split:], options))
        bound(*args, **options)

    judge = exercises()[name].judge
    recorders = {bound: partial(record, getattr(compare, bound)) for bound in BOUNDS}
    with ExitStack() as patches:
        for module in (compare, sys.modules[judge.__module__]):
            patches.enter_context(mock.patch.multiple(module, create=True, **recorders))
        return mc.check(name, answer, rng=seed).passed, uses


def measure(name: str, seeds: int, replays: int) -> str:
    tests = runpy.run_path(str(Path(__file__).parents[2] / "tests/checks/test_exercises.py"))
    answer = tests["solution"](name)
    passes, checks = zip(
        *(recorded_check(name, answer, seed) for seed in range(seeds)), strict=True
    )
    row = f"{name:5} {passes.count(False)} of {seeds} checks fail"
    if not checks[0]:
        return row  # its bounds are exact, or hold by an inequality

    parts = defaultdict(list)
    for use in (use for uses in checks for use in uses):
        parts[use.inputs].append(use.runs)
    pools = {inputs: np.hstack(runs) for inputs, runs in parts.items()}
    plans = [[(use, pools[use.inputs]) for use in uses] for uses in checks]
    rng, survived = np.random.default_rng(0), 0
    for replay in range(replays):
        with suppress(Mistake):
            for use, pool in plans[replay % seeds]:
                runs = pool[:, rng.integers(pool.shape[1], size=use.runs.shape[1])]
                use.bound(*runs, *use.args, **use.options)
            survived += 1
    return f"{row}, and {replays - survived} of {replays:,} replays"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    coded = [name for name, exercise in exercises().items() if exercise.judge]
    parser.add_argument("exercises", nargs="*", default=coded)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--replays", type=int, default=30_000)
    options = parser.parse_args()
    tasks = [joblib.delayed(measure)(n, options.seeds, options.replays) for n in options.exercises]
    for line in joblib.Parallel(n_jobs=-1, return_as="generator")(tasks):
        print(line, flush=True)
