"""What the demos show at the settings of the chapters' "Things to try", against closed forms."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import integrate, stats

from mcteach import demos

NUMBER = r"(-?\d[\d.]*(?:e-\d+)?)"


def drawn(make, **settings):
    """The demo's figure at these settings, each of which must be a stop of its slider."""
    demo, fig = make(), Figure()
    for name, value in settings.items():
        assert value in dict(demo.sliders[name].options).values(), name
    demo.draw(fig, **{name: slider.value for name, slider in demo.sliders.items()} | settings)
    return fig


def caption(make, **settings):
    return drawn(make, **settings).texts[0].get_text()


def estimate(words, label):
    """The value and the MCSE that follow `label` in a caption."""
    return tuple(map(float, re.search(f"{label} {NUMBER} ± {NUMBER}", words).groups()))


def assert_near(words, label, exact):
    value, mcse = estimate(words, label)
    assert abs(value - exact) < 4 * mcse, words


def test_a_hundred_times_the_sticks_give_a_tenth_of_the_mcse():
    for n in [100, 10_000]:
        mcse = re.search(r"MCSE is (0\.\d+)", caption(demos.error_bars, n=n))[1]
        assert float(mcse) == pytest.approx(np.sqrt(0.25 * 0.75 / n), rel=0.05)


def test_small_islands_lose_the_allele_seven_times_in_ten():
    words = caption(demos.genetic_drift, size=10)
    assert "Exact probability: 0.697." in words
    assert_near(words, "Estimate", 0.697)


@pytest.mark.parametrize("gamma", [1.5, 3, 4])
def test_a_shift_to_the_threshold_has_the_exact_mcse(gamma):
    words, truth = caption(demos.tail_probability, gamma=gamma, delta=gamma), stats.norm.sf(gamma)
    variance = np.exp(gamma**2) * stats.norm.sf(2 * gamma) - truth**2
    assert_near(words, "sampling:", truth)
    assert estimate(words, "sampling:")[1] == pytest.approx(np.sqrt(variance / 1000), rel=0.2)


def test_a_defensive_share_rescues_a_narrow_proposal():
    assert "not to be trusted" in caption(demos.light_tails, scale=0.3)
    words = caption(demos.light_tails, scale=0.3, share=0.05)
    assert "not to be trusted" not in words
    assert_near(words, "Estimate:", 1)


@pytest.mark.parametrize(("rate", "multiple"), [(1, 1), (1, 2), (0.6, 1), (1.6, 1), (1, 0.5)])
def test_the_share_accepted_is_the_area_under_both_curves(rate, multiple):
    x = np.linspace(0, 10, 10_001)
    target, proposal = stats.halfnorm.pdf(x), stats.expon.pdf(x, scale=1 / rate)
    bound = multiple * np.max(target / proposal)
    exact = integrate.trapezoid(np.minimum(target / bound, proposal), x)
    assert_near(caption(demos.envelope, rate=rate, multiple=multiple, n=10_000), "Accepted:", exact)


def test_ignoring_the_pairing_of_an_even_function_understates_the_mcse():
    words = caption(demos.antithetic_pairs, shift=0)
    assert "ρ = 1.00 and the variance ratio is 0.50" in words
    assert estimate(words, "pairing:")[1] < estimate(words, "means:")[1]


@pytest.mark.parametrize("epsilon", [0.1, 0.5, 2])
def test_the_abc_posterior_is_a_normal_plus_a_uniform(epsilon):
    words = caption(demos.abc_tolerance, epsilon=epsilon, n=300_000)
    variance, kept = 0.01 + epsilon**2 / 3, 300_000 * epsilon / 5
    kurtosis = 3 - 1.2 * (epsilon**2 / 3 / variance) ** 2
    assert_near(words, "mean", 1.3)
    assert_near(words, "SD", np.sqrt(variance))
    mcse = np.sqrt(variance * (kurtosis - 1) / (4 * kept))
    assert estimate(words, "SD")[1] == pytest.approx(mcse, rel=0.15)


@pytest.mark.parametrize("n", [19, 9_999])
def test_a_large_shift_gives_the_smallest_p_value(n):
    assert estimate(caption(demos.shuffling, shift=2, n=n), "p =")[0] == 1 / (n + 1)


def test_with_no_shift_each_power_is_a_size():
    words = caption(demos.power_study, shift=0, n=3_000)
    assert_near(words, "Welch", 0.0387)
    assert_near(words, "Wilcoxon", 0.04962)


def test_the_audit_finds_the_real_coverage():
    words, exact = caption(demos.audit, factor=1.4, runs=1_000), 2 * stats.norm.cdf(1.96 / 1.4) - 1
    coverage = float(re.search(r"Coverage ([\d.]+)%", words)[1]) / 100
    assert abs(coverage - exact) < 4 * np.sqrt(exact * (1 - exact) / 1000)
    assert "Caught" in words


@pytest.mark.parametrize(("dimension", "empty"), [(2, 0), (30, 0.75)])
def test_late_sobol_coordinates_leave_cells_empty(dimension, empty):
    (points,) = drawn(demos.even_points, dimension=dimension, n=1024).axes[0].lines
    counts = np.histogram2d(*points.get_data(), 32, [(0, 1), (0, 1)])[0]
    assert np.mean(counts == 0) == empty


@pytest.mark.parametrize("step", [0.03, 1, 2.4, 5, 30])
def test_the_walk_accepts_at_the_exact_rate(step):
    percent = re.search(r"(\d+)%", caption(demos.random_walk, step=step, n=10_000))[1]
    assert int(percent) == pytest.approx(200 / np.pi * np.arctan(2 / step), abs=2.5)


@pytest.mark.parametrize("multiplier", [10, 65])
def test_a_full_period_fills_every_bar_equally(multiplier):
    bars = drawn(demos.lattice, multiplier=multiplier, n=1_020).axes[0].patches
    assert [bar.get_height() for bar in bars] == [102] * 10


@pytest.mark.parametrize("n", [5, 200])
def test_many_resamples_reach_the_plug_in_standard_error(n):
    words = caption(demos.resampling, n=n, resamples=3_000)
    assert_near(words, "3,000 resamples:", float(re.search(f"data: {NUMBER}", words)[1]))


def test_more_particles_do_not_replace_resampling():
    assert estimate(caption(demos.particle_cloud, n=1_000, threshold=0), "filters:")[0] < -10
    assert abs(estimate(caption(demos.particle_cloud, n=1_000), "filters:")[0]) < 1
