"""Personal problems for a large class: does each worked answer pass, and does a copied one?

python run.py bench checks/personal [V1 ...] [--students 200]

Each student's worked answer is checked on their own problem, and on the next student's.
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

import mcteach as mc
from mcteach.checks.personal import NAMES

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from model_answers import personal_answer  # noqa: E402


def measure(name: str, students: int) -> bool:
    problems = [mc.problem(name, f"s{i}", assignment="sweep") for i in range(students)]
    failures, copies, slowest = 0, 0, 0.0
    for seed, problem in enumerate(problems):
        answer, start = personal_answer(problem), time.process_time()
        if not (result := problem.check(answer, rng=seed)):
            failures += 1
            print(f"  {problem.student} {problem.form} {problem.parameters}: {result.message}")
        slowest = max(slowest, time.process_time() - start)
        copies += problems[(seed + 1) % students].check(answer, rng=seed).passed
    forms = ", ".join(f"{n} {form}" for form, n in Counter(p.form for p in problems).items())
    print(
        f"{name}: {failures} of {students} worked answers fail, {copies} copied ones pass, "
        f"slowest check {slowest:.1f} s ({forms})",
        flush=True,
    )
    return not failures and copies < 0.05 * students


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=NAMES)
    parser.add_argument("--students", type=int, default=200)
    options = parser.parse_args()
    sys.exit(not all([measure(name, options.students) for name in options.families]))
