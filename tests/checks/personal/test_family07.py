"""V7: the judge's enumeration against plain re-enactments of each design, and usual mistakes."""

import functools

import numpy as np
import pytest
from model_answers import personal_answer

import mcteach as mc


@functools.cache
def students(form):
    return [p for i in range(400) if (p := mc.problem("V7", f"student{i}")).form == form]


def ponds(sizes, north, south):
    def treated(chosen):
        return [pond in chosen for pond, size in enumerate(sizes) for _ in range(size)]

    return treated(north + south), lambda rng: treated(
        [*rng.permutation(4)[:2], *4 + rng.permutation(5)[: len(south)]]
    )


def wards(months, starts):
    def treated(order):
        return [month >= start for start in order for month in range(months)]

    return treated(starts), lambda rng: treated(rng.permutation(starts).tolist())


def strip(plots, count, layout):
    def draw(rng):
        plan = list(layout)
        rng.shuffle(plan)
        return draw(rng) if "TTT" in "".join(plan) or "CCC" in "".join(plan) else treated(plan)

    def treated(plan):
        return [plot == "T" for plot in plan]

    return treated(layout), draw


def coin(count, bias, order):
    def draw(rng):
        so_far = []
        for i in range(count):
            level, behind = 2 * sum(so_far) == i, 2 * sum(so_far) < i
            so_far.append(rng.random() < (0.5 if level else bias if behind else 1 - bias))
        return so_far

    return [casting == "T" for casting in order], draw


def enact(problem):
    design = {name: value for name, value in problem.parameters.items() if name != "side"}
    return globals()[problem.form](**design)


@pytest.mark.parametrize("form", ["ponds", "wards", "strip", "coin"])
def test_a_plain_enactment_of_the_design_passes(form):
    problem = students(form)[2]
    (real, draw), sign = enact(problem), 1 if problem.parameters["side"] == "large" else -1

    def answer(y, n, rng):
        treated = np.array([real] + [draw(rng) for _ in range(n)])
        size, excess = treated.sum(axis=1), treated @ (y - y.mean())
        null = sign * (excess if form == "coin" else excess / size + excess / (y.size - size))
        p = np.mean(null >= null[0] - 1e-9)
        return p, np.sqrt(p * (1 - p) / n)

    result = problem.check(answer, rng=3)
    assert result.passed, result.message


@pytest.mark.parametrize(
    "form, old, new, phrase",
    [
        ("ponds", "np.split(shaded, [4])", "[shaded]", "between the valleys"),
        ("ponds", "(drawn)", "(rng.permuted(np.tile(real, (n, 1)), axis=1))", "freely"),
        (
            "wards",
            "(months >= dealt[:, :, None])",
            "rng.permuted(months >= dealt[:, :, None], axis=1)",
            "each month",
        ),
        ("wards", "1e-9", "0", "ties"),
        ("strip", "threes % 3 > 0", "threes < 3", "untreated plots"),
        ("strip", "threes % 3 > 0", "threes < 4", "freely"),
        ("coin", "np.sign(lead)", "0", "coin fair"),
        ("coin", "treated @", "-1 * treated @", "other tail"),
    ],
)
def test_usual_mistakes_are_named(form, old, new, phrase):
    problem = students(form)[0]
    result = problem.check(personal_answer(problem, old, new))
    assert not result.passed and phrase in result.message, result.message


@pytest.mark.parametrize("form", ["ponds", "wards", "strip", "coin"])
def test_every_design_can_reject_and_has_few_enough_values_to_read(form):
    """The real assignment has a chance under 1/20, and there are 9 to 42 outcomes."""
    for problem in students(form):
        real, _ = enact(problem)
        assert 9 <= len(real) <= 42 and 0 < sum(real) < len(real)
        # These outcomes make the real assignment the most extreme, so p estimates its chance.
        y = np.array(real) * (1.0 if problem.parameters["side"] == "large" else -1.0)
        assert personal_answer(problem)(y, 1999, np.random.default_rng(0))[0] < 0.05


def test_a_mean_of_ponds_means_is_named():
    problem = students("ponds")[1]
    sizes = np.array(problem.parameters["sizes"])
    shaded = np.isin(range(9), problem.parameters["north"] + problem.parameters["south"])
    sign = 1 if problem.parameters["side"] == "large" else -1

    def answer(y, n, rng):
        means = sign * np.add.reduceat(y, sizes.cumsum() - sizes) / sizes
        drawn = [rng.permuted(np.tile(part, (n, 1)), axis=1) for part in np.split(shaded, [4])]
        p = (np.sum(np.hstack(drawn) @ means >= shaded @ means - 1e-9) + 1) / (n + 1)
        return p, np.sqrt(p * (1 - p) / n)

    assert "counts equally" in problem.check(answer).message
