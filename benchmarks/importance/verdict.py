"""How often the verdict warns, beside the ESS rule, on problems with known answers.

python run.py bench importance/verdict [--set tuning|fresh] [--runs 200] [--n 10000] [--callable]
"""

import argparse
from typing import NamedTuple

import numpy as np
from held_out import held_out
from problem import Problem
from scipy import special
from tuning_extremes_and_poles import extremes_and_poles
from tuning_gamma_and_posteriors import gamma_and_posteriors
from tuning_normal_and_t import normal_and_t

import mcteach as mc
from mcteach._core.distributions import draw, is_distribution, log_density

BAD, GOOD = 0.85, 0.93  # coverage under BAD needs a warning; from GOOD up it is as promised
CLOSE_CALL = 2000  # fresh runs for a coverage that is too near either of those


class Row(NamedTuple):
    """Fractions of runs that cover the truth, draw a warning, and have ESS under 0.1 n."""

    name: str
    covers: float
    warns: float
    low_ess: float


def measure(problem: Problem, runs: int, n: int, seed: int) -> Row:
    """Repeat one estimate."""
    name, h, target, proposal, truth, self_normalize = problem
    rng, outcomes = np.random.default_rng(seed), []
    for _ in range(runs):
        run = mc.importance_sample(h, target, proposal, n, self_normalize=self_normalize, rng=rng)
        low, high = run.interval()
        slack = 1e-11 * abs(truth) if run.mcse == 0 else 0  # a perfect proposal is still rounded
        outcomes.append((low - slack <= truth <= high + slack, not run.reliable, run.ess < 0.1 * n))
    covers, warns, low_ess = np.mean(outcomes, axis=0)
    # Whether a problem meets its goal must not turn on the Monte Carlo error of its coverage.
    margin = 2.5 * np.sqrt(0.1 * 0.9 / runs)
    if meets_goal(covers - margin, warns) != meets_goal(covers + margin, warns):
        covers = np.mean([bare_run_covers(problem, n, rng) for _ in range(CLOSE_CALL)])
    return Row(name + (", self-normalised" if self_normalize else ""), covers, warns, low_ess)


def bare_run_covers(problem: Problem, n: int, rng: np.random.Generator) -> bool:
    """The same interval with no diagnostics, which is several times quicker."""
    x = draw(problem.proposal, n, rng)
    log_w = log_density(problem.target, x, "target") - log_density(problem.proposal, x, "proposal")
    if problem.self_normalize:
        w = n * special.softmax(log_w)
        value = np.mean(w * problem.h(x))
        terms = w * (problem.h(x) - value)
    else:
        terms = np.exp(log_w) * problem.h(x)
        value = terms.mean()
    return bool(abs(value - problem.truth) <= 1.96 * terms.std(ddof=1) / np.sqrt(n))


def with_callable_target(problem: Problem) -> Problem:
    """The same problem with its target given as a log-density, which can't be drawn from."""
    if not is_distribution(problem.target):
        return problem
    return problem._replace(target=lambda x: log_density(problem.target, x, "target"))


def meets_goal(covers: float, warns: float) -> bool:
    return warns >= 0.9 if covers < BAD else warns <= 0.05 or covers < GOOD


def report(rows: list[Row]) -> None:
    print("| Problem | Covers | Verdict warns | ESS < 0.1 n | |\n| --- | --: | --: | --: | --- |")
    for name, covers, warns, low_ess in sorted(rows, key=lambda row: row.covers):
        note = "" if meets_goal(covers, warns) else "misses the goal"
        name = name.replace("|", "\\|")
        print(f"| {name} | {covers:.1%} | {warns:.1%} | {low_ess:.1%} | {note} |")

    print("\n| Coverage | Problems | Verdict: goal met, runs warned | ESS rule: the same |")
    print("| --- | --: | --: | --: |")
    for label, low, high in [("under 85%", 0, BAD), ("85% to 93%", BAD, GOOD), ("93% up", GOOD, 2)]:
        group = [row for row in rows if low <= row.covers < high]
        cells = []
        for rates in ([row.warns for row in group], [row.low_ess for row in group]):
            met = sum(meets_goal(row.covers, rate) for row, rate in zip(group, rates, strict=True))
            cells.append(
                f"{'no goal' if low == BAD else met}, {sum(rates) / (len(rates) or 1):.1%}"
            )
        print(f"| {label} | {len(group)} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", choices=["tuning", "fresh"], default="fresh")
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--n", type=int, default=10_000)
    parser.add_argument("--callable", action="store_true", help="give targets as log-densities")
    options = parser.parse_args()

    tuning = normal_and_t() + gamma_and_posteriors() + extremes_and_poles()
    problems = tuning if options.set == "tuning" else held_out()
    if options.callable:
        problems = [with_callable_target(problem) for problem in problems]
    report([measure(p, options.runs, options.n, seed) for seed, p in enumerate(problems)])


if __name__ == "__main__":
    main()
