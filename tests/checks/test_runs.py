"""The statistical bounds: what they must pass, what they must fail, and what they may blame."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mcteach as mc
from mcteach.checks import compare
from mcteach.checks.answers import numbers
from mcteach.checks.effort import Counted, words_drawn
from mcteach.checks.engine import HELPERS, run_judge
from mcteach.checks.feedback import Mistake
from mcteach.checks.runs import MOST_RUNS, Runs


def complaint(rng, bias=0.0, mcse=1.0, sd=1.0, usual=()):
    """What the bounds say of runs with a skewness of 0.4, whose SD should be 1 and mean 0."""

    def more(count):
        return np.array([bias + sd * (rng.gamma(25, size=count) - 25) / 5, np.full(count, mcse)])

    runs = Runs.of(more(200), "it")
    runs.more, runs.most = more, MOST_RUNS
    try:
        runs.expect_mean(0, usual)
        runs.expect_sd(1, 1)
        runs.expect_mcse(100)
    except Mistake as mistake:
        return str(mistake)
    return ""


def test_a_right_answer_passes_even_when_skewed():
    """No rejection in 30,000 tries puts the rate below 1 in 10,000, with 95% confidence."""
    rng = np.random.default_rng(0)
    assert not any(complaint(rng) for _ in range(30_000))


@pytest.mark.parametrize(
    "fault",
    [{"mcse": 0.8}, {"mcse": 1.25}, {"bias": 0.35}, {"sd": 0.8, "mcse": 0.8}, {"sd": 1.25}],
    ids=str,
)
def test_a_slight_fault_fails(fault):
    rng = np.random.default_rng(1)
    assert np.mean([bool(complaint(rng, **fault)) for _ in range(1000)]) > 0.99


def test_a_mistake_is_named_only_where_the_numbers_fit_it():
    rng = np.random.default_rng(2)

    def share(phrase, **fault):
        return np.mean([phrase in complaint(rng, **fault) for _ in range(300)])

    assert share("1.96", mcse=1.96) > 0.99
    assert share("1.96", mcse=1.45) == share("1.96", mcse=2.7) == 0
    assert share("The usual.", bias=1, usual=[(1, "The usual.")]) > 0.98
    assert share("The usual.", bias=0.6, usual=[(1, "The usual.")]) == 0


def judged(answer, **options):
    """Feedback on an estimate of the integral of x² over (0, 1), and then of 2x²."""

    def judge(answer, rng):
        for c in (1, 2):
            f = Counted(lambda x, c=c: c * x**2)
            compare.expect_estimator(
                answer, (f,), 200, rng, truth=c / 3, sd=c * 0.298, what="it", **options
            )
        return "Right."

    return run_judge("0.1", judge, answer, np.random.default_rng(3), HELPERS | {"scipy.sem"})


def crude(f, n, rng):
    terms = f(rng.random(n))
    return terms.mean(), terms.std() / np.sqrt(n)


def paired(f, n, rng):
    return crude(lambda u: (f(u) + f(1 - u)) / 2, n // 2, rng)


@pytest.mark.parametrize(
    "wrap",
    [
        pd.Series,
        np.array,
        iter,
        lambda pair: pd.Series({"mcse": pair[1], "estimate": pair[0]}),
        lambda pair: {"mean": pair[0], "se": pair[1]},
        lambda pair: mc.Estimate(*pair, 200),
    ],
)
def test_a_pair_may_come_in_any_container(wrap):
    assert judged(lambda *args: wrap(crude(*args))).passed


def test_an_estimate_gives_its_value_where_one_number_is_wanted():
    assert numbers(mc.Estimate(2.5, 0.1, 200), ["standard error"]).tolist() == [2.5]
    with pytest.raises(Mistake, match="returned 2 in all"):
        numbers((2.5, 0.1), ["standard error"])


def test_a_named_method_is_bounded_on_both_sides():
    assert judged(paired).passed
    assert "asks for plain draws" in judged(paired, named="plain draws").message
    assert judged(crude, named="plain draws").passed


def test_evaluations_are_counted():
    assert "at 400 points" in judged(lambda f, n, rng: paired(f, 2 * n, rng)).message
    assert "at 100 points" in judged(lambda f, n, rng: crude(f, n // 2, rng)).message


def test_a_forbidden_function_is_found_under_any_name_but_not_inside_an_allowed_one():
    alias = mc.integrate
    assert "`mc.integrate`" in judged(lambda f, n, rng: alias(f, 0, 1, n, rng=rng)).message
    assert "`sem`" in judged(lambda f, n, rng: (0.3, stats.sem(rng.random(n)))).message

    def judge(answer, rng):
        compare.expect_estimator(answer, (), 100, rng, truth=0.5, sd=0.3, what="it")
        return "Right."

    def answer(n, rng):
        return mc.integrate(abs, 0, 1, n, rng=rng)

    forbids = HELPERS - {"mc.integrate"}  # which calls some of the others
    assert run_judge("0.1", judge, answer, np.random.default_rng(0), forbids).passed


def test_a_formula_with_noise_fails_but_a_generator_of_ones_own_does_not():
    def formula(f, n, rng):
        scale = f(np.ones(n))[0]
        return rng.normal(scale / 3, scale * 0.298 / n**0.5), scale * 0.298 / n**0.5

    assert "is to simulate" in judged(formula, draws=True).message
    for own in (lambda rng: rng.spawn(1)[0], lambda rng: np.random.default_rng(rng.integers(1e9))):
        assert judged(lambda f, n, rng, own=own: crude(f, n, own(rng)), draws=True).passed


@pytest.mark.parametrize("n", [0, 1, 4, 5, 1001])
def test_draws_are_counted_exactly(n):
    assert words_drawn(lambda rng: rng.random(n), (), np.random.default_rng(0)) == n


def test_only_the_mcse_is_blamed_if_the_estimate_is_right_on_every_input():
    def half_width(f, n, rng):
        return crude(f, n, rng) * np.array([1, 1.96])

    result = judged(half_width)
    assert not result.passed and result.only_mcse and "1.96" in result.mistake
    result = judged(lambda f, n, rng: half_width(lambda x: f(x) / f.function(1), n, rng))
    assert not result.only_mcse and result.mistake == "a biased estimate"


def test_a_judge_may_make_a_fixed_number_of_runs_itself():
    estimates = np.random.default_rng(4).normal(size=200)
    compare.expect_runs(estimates, np.ones(200), 100, 0, 10, "it")
    for truth, sd, mcse in [(0.75, 10, 1), (0, 2, 1), (0, 10, 1.7)]:
        with pytest.raises(Mistake):
            compare.expect_runs(estimates, np.full(200, mcse), 100, truth, sd, "it")
