"""How often each check would fail the course's own solution. The goal is under 1 in 10,000.

python run.py bench checks/false_alarms [ID or CHAPTER ...] [--seeds 10] [--replays 30000]

That many real checks would take days. So each check is run for a few seeds, and for each input that
it gives to `Runs`, a pool of further runs is made. A replay draws its runs from those pools, and
applies the same bounds. No failure in 30,000 replays puts the rate under 1 in 10,000, with 95%
confidence. A pool's own error counts against the check, so the rate is if anything too high.
"""

import argparse
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import mcteach as mc
from mcteach.checks.feedback import Mistake
from mcteach.checks.runs import Floats, Runs

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from model_answers import chosen, solution  # noqa: E402

POOL = 6  # times the most runs that a check may make
POOLED_SEEDS = 2


@dataclass
class Record:
    """One set of runs in one check, and the bounds that were applied to it."""

    runs: Runs
    times: int
    bounds: list[tuple[Callable[..., None], Any, Any]] = field(default_factory=list)

    def replay(self, pool: Floats, rng: np.random.Generator) -> None:
        def more(count: int) -> Floats:
            return pool[:, rng.integers(pool.shape[1], size=count)]

        runs = Runs.of(more(self.times), self.runs.what)
        runs.more, runs.most = more, self.runs.most
        for bound, args, options in self.bounds:
            bound(runs, *args, **options)


def recorded_check(name: str, seed: int) -> tuple[bool, list[Record]]:
    """Whether the check passes, and the bounds that it applied."""
    records: dict[Runs, Record] = {}

    def recording(bound: Callable[..., None]) -> Callable[..., None]:
        def record(runs: Runs, *args: Any, **options: Any) -> None:
            if runs.most:
                entry = records.setdefault(runs, Record(runs, runs.values.shape[1]))
                entry.bounds.append((bound, args, options))
            bound(runs, *args, **options)

        return record

    with ExitStack() as patches:
        for bound in ("expect_mean", "expect_sd", "expect_mcse"):
            patches.enter_context(mock.patch.object(Runs, bound, recording(getattr(Runs, bound))))
        return mc.check(name, solution(name), rng=seed).passed, list(records.values())


def measure(name: str, seeds: int, replays: int) -> str:
    start = time.process_time()
    passes, checks = zip(*(recorded_check(name, seed) for seed in range(seeds)), strict=True)
    each = (time.process_time() - start) / seeds
    row = f"{name:6} {each:.1f} s a check; {passes.count(False)} of {seeds} checks fail"
    if not (checks[0] and replays):
        return row
    with np.errstate(all="ignore"):
        plans = [
            [(record, record.runs.more(POOL * record.runs.most)) for record in records]
            for records in checks[:POOLED_SEEDS]
        ]
        rng, failures = np.random.default_rng(0), []
        for replay in range(replays):
            try:
                for record, pool in plans[replay % len(plans)]:
                    record.replay(pool, rng)
            except Mistake as mistake:
                failures.append(f"\n       {mistake}")
    return f"{row}, and {len(failures)} of {replays:,} replays{''.join(failures[:2])}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("exercises", nargs="*")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--replays", type=int, default=30_000)
    options = parser.parse_args()
    for name in chosen(options.exercises):
        print(measure(name, options.seeds, options.replays), flush=True)
